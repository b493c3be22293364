"""The one function that both the command line and the workers call."""

from collections.abc import Iterator

from radiometry.campaign.measurements import Measurements
from radiometry.campaign.plan import Plan, plan_calibration
from radiometry.campaign.spec import Calibration
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.references import References
from radiometry.results import Outcome, Result, Status
from radiometry.rsi.models import model_warnings
from radiometry.rsi.twin import average_sensors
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
    comparisons = [
        Comparison(
            measurements,
            references,
            key,
            plan.method.name,
            plan.settings,
            sensor=sensor,
            correction_set=plan.correction_set,
        )
        for sensor in measurements.campaign.sensors_of(key) or (None,)
    ]
    outcomes = [_calibrate_sensor(comparison, plan) for comparison in comparisons]
    numbered = {each.sensor: found for each, found in zip(comparisons, outcomes, strict=True) if each.sensor}
    outcome = average_sensors(numbered) if numbered else outcomes[0]
    result = outcome.result
    result.warnings += model_warnings(measurements.campaign, key)
    result.simulated = measurements.campaign.simulated
    result.settings = plan.settings.model_dump(mode="json")
    result.departures = plan.settings.departures()
    result.soiling = references.soiling
    result.clock_findings = comparisons[0].clock_findings()
    from_files = measurements.warnings_about([key, *plan.references, None])
    from_clocks = [finding.message for finding in result.clock_findings]
    result.warnings = list(dict.fromkeys([*from_clocks, *result.warnings, *references.warnings, *from_files]))
    return outcome


def _calibrate_sensor(comparison: Comparison, plan: Plan) -> Outcome:
    method = plan.method
    try:
        outcome = method.calibrate(comparison, plan.settings)
    except InputError as error:
        return Outcome(
            Result(instrument=comparison.key, method=method.name, status=Status.FAILED, message=str(error))
        )
    result = outcome.result
    result.factor_budgets = factor_budgets(comparison, outcome, plan.settings, method.factors)
    result.application += method.application(result.factors or {}, plan.settings)
    return outcome
