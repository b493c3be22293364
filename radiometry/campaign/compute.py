"""The one function that both the command line and the workers call."""

from collections.abc import Iterator

from radiometry.campaign.measurements import Measurements
from radiometry.campaign.plan import Plan, plan_calibration
from radiometry.campaign.spec import Calibration
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.references import References
from radiometry.results import Outcome, Result, Status
from radiometry.uncertainty.factors import factor_budgets


def calibrate(measurements: Measurements, calibration: Calibration) -> Iterator[Outcome]:
    """One outcome for each instrument, in order.

    A fault in the files or the references raises InputError. A fault of one instrument under test becomes
    its result, and the others go on.
    """
    plan = plan_calibration(measurements.campaign, calibration)
    for key in plan.instruments:
        for source, _ in measurements.campaign.channels_of(key):
            measurements.timeline(source)
    references = References(measurements, plan.standards, plan.method.reference_quantities, plan.settings)
    for key in plan.instruments:
        yield _calibrate_one(measurements, references, plan, key)


def _calibrate_one(measurements: Measurements, references: References, plan: Plan, key: str) -> Outcome:
    comparison = Comparison(measurements, references, key, plan.method.name, plan.settings)
    try:
        outcome = plan.method.calibrate(comparison, plan.settings)
    except InputError as error:
        outcome = Outcome(
            Result(instrument=key, method=plan.method.name, status=Status.FAILED, message=str(error))
        )
    result = outcome.result
    result.factor_budgets = factor_budgets(comparison, outcome, plan.settings)
    result.simulated = measurements.campaign.simulated
    result.settings = plan.settings.model_dump(mode="json")
    result.departures = plan.settings.departures()
    result.soiling = references.soiling
    result.clock_findings = comparison.clock_findings()
    from_files = measurements.warnings_about([key, *plan.references, None])
    from_clocks = [finding.message for finding in result.clock_findings]
    result.warnings = list(dict.fromkeys([*from_clocks, *result.warnings, *references.warnings, *from_files]))
    return outcome
