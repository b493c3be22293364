import json
import sys
from argparse import Namespace

from radiometry import __version__
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from radiometry.errors import InputError
from radiometry.results import Result, Status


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
        print(
            json.dumps(
                {**document, "results": [result.model_dump(mode="json") for result in results]}, indent=2
            )
        )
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
    rows = [(f"{name.upper()} factor", f"{factor:.4f}") for name, factor in (result.factors or {}).items()]
    if result.responsivity is not None:
        rows.append(("responsivity", f"{result.responsivity:.4f} µV/(W/m²), {result.scale}"))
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
    return [f"{label:<14}{value}" for label, value in rows]
