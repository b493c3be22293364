import sys
from argparse import Namespace

from heliocal.commands.output import print_json
from radiometry import __version__
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from radiometry.errors import InputError
from radiometry.methods import factor_title
from radiometry.results import Result, SensorAccount, Status
from radiometry.uncertainty.budget import Budget


def run(options: Namespace) -> int:
    campaign = read_campaign(options.file)
    if not campaign.calibrations:
        raise InputError(f"{options.file.name} has no [[calibrations]], so there is nothing to compute.")
    measurements = measurements_beside(campaign, options.file.parent)
    for source in campaign.sources:
        if sys.stderr.isatty():
            print(f"Reading {source.title}", file=sys.stderr)
        measurements.timeline(source)
    results = [outcome.result for job in campaign.calibrations for outcome in calibrate(measurements, job)]

    for result in results:
        for text in filter(None, [result.message, *result.warnings]):
            print(f"{result.instrument}: {text}", file=sys.stderr)
    if options.json:
        document = {"campaign": campaign.name, "simulated": campaign.simulated, "version": __version__}
        print_json(document | {"results": [result.model_dump(mode="json") for result in results]})
    else:
        print(campaign.name + (" (simulated data)" if campaign.simulated else ""))
        for result in results:
            print(
                f"\n{result.instrument}, {result.method}", *(f"  {line}" for line in _lines(result)), sep="\n"
            )
    return 0 if all(result.status == Status.OK for result in results) else 1


def _lines(result: Result) -> list[str]:
    if result.status != Status.OK:
        return [f"{result.status}: {result.message}"]
    rows = [
        (factor_title(name, result.method), f"{factor:.4f}{_expanded(result.factor_budgets.get(name))}")
        for name, factor in (result.factors or {}).items()
    ]
    if result.responsivity is not None:
        value = f"{result.responsivity:.4f} µV/(W/m²), {result.scale}"
        rows.append(("responsivity", value + _expanded(result.budget)))
    causes = dict.fromkeys(cause for budget in result.budgets for cause in budget.incomplete_because)
    rows += [("no U, because", cause) for cause in causes]
    if result.correction:
        rows.append(("corrections", result.correction.name))
    if result.std is not None:
        rows.append(("std, rsd", f"{result.std:.4f} µV/(W/m²), {result.rsd_percent:.3f} %"))
    if result.deviation_percent is not None:
        rows.append(
            ("previous", f"{result.previous_responsivity:.4f} µV/(W/m²), {result.deviation_percent:+.2f} %")
        )
    rows.append(
        ("data", f"{result.points} points" + (f" in {result.series} series" if result.series else ""))
    )
    if result.not_tested:
        rows.append(("not tested", ", ".join(result.not_tested)))
    rows += [(f"sensor {each.sensor}", _rmsds(each)) for each in result.sensors]
    rows += [(f"step {number}", step) for number, step in enumerate(result.application, 1)]
    width = max(12, *(len(label) for label, _ in rows))
    return [f"{label:<{width}}  {value}" for label, value in rows]


def _expanded(budget: Budget | None) -> str:
    if budget is None or not budget.complete:
        return ""
    return f", U = {budget.expanded_percent:.2f} % (k = {budget.coverage_factor:.3g})"


def _rmsds(account: SensorAccount) -> str:
    return "RMSD of " + ", ".join(
        f"{quantity.upper()} {component.agreement['calibrated'].rmsd_percent:.2f} %"
        for quantity, component in account.components.items()
        if "calibrated" in component.agreement
    )
