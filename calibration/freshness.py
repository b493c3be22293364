"""Whether a result still follows from the campaign's records."""

from collections.abc import Iterable, Sequence
from typing import Any

from calibration.corrections.sets import runs_on_withdrawn_sets
from calibration.models import Result, Run
from campaigns.models import Campaign
from campaigns.snapshot import Snapshot, take_snapshot
from radiometry.campaign import spec
from radiometry.campaign.buttons import is_button
from radiometry.campaign.measurements import is_voltage
from radiometry.quantities import IRRADIANCES, Quantity
from radiometry.readers.table import ReadOptions

_WORDS = {"name", "note", "reason", "comment", "files", "manufacturer", "calibrated_by"}
_OF_ONE_INSTRUMENT = (*IRRADIANCES, Quantity.SENSOR_TEMPERATURE, Quantity.SHADED, Quantity.SERIES_NUMBER)


def bearing_on(snapshot: Snapshot, keys: Iterable[str]) -> dict[str, Any]:
    """The inputs that can change the result of a calibration among these instruments; words cannot."""
    campaign, compared = snapshot.campaign, {None, *keys}

    def matters(channel: spec.Channel) -> bool:
        is_weather = channel.quantity not in _OF_ONE_INSTRUMENT
        return not is_button(channel) and (is_weather or channel.instrument in compared)

    sources, read = [], []
    for source in campaign.sources:
        if channels := [channel for channel in source.channels if matters(channel)]:
            read += channels
            # A logger's read options are for its next files; the stored tables are read already.
            clock = _plain(source, "channels", *ReadOptions.__dataclass_fields__)
            tables = sorted(file.parquet_sha256 for file in snapshot.files[source.title])
            sources.append({**clock, "channels": _unordered(map(_plain, channels)), "tables": tables})
    # Of an instrument that only lends its weather, the standing counts where it converts a voltage.
    converting = compared | {channel.instrument for channel in read if is_voltage(channel)}
    instruments = [instrument for instrument in campaign.instruments if instrument.key in converting]
    return {
        "simulated": campaign.simulated,
        "site": _plain(campaign.site),
        "instruments": {
            each.key: (_plain(each, "changes"), [_plain(change) for change in each.changes])
            for each in instruments
        },
        "sources": sources,
        "cleanings": _unordered(_plain(each) for each in campaign.cleanings if each.instrument in compared),
        "exclusions": {
            (each.instrument, each.quantity, period)
            for each in campaign.exclusions
            if any(
                each.instrument in (None, c.instrument) and each.quantity in (None, c.quantity) for c in read
            )
            for period in each.all_periods
        },
        "days": {day.date for day in campaign.days if not day.used},
    }


def out_of_date(campaign: Campaign, results: Iterable[Result]) -> set[int]:
    """The ids of those of a campaign's results whose inputs have changed since."""
    results = list(results)
    if not results:
        return set()
    snapshot = take_snapshot(campaign)
    # Both sides are worked out now, so that a release that adds an input outdates nothing by itself.
    runs = Run.objects.in_bulk({result.run_id for result in results})
    withdrawn = runs_on_withdrawn_sets(runs.values())
    stale = {result.pk for result in results if result.run_id in withdrawn}
    for result in results:
        run = runs[result.run_id]
        keys = [result.document["instrument"], *run.calibration.references]
        now, then = (bearing_on(_as_tested(each, result), keys) for each in (snapshot, run.snapshot))
        if now != then:
            stale.add(result.pk)
    return stale


def stale_among(results: Sequence[Result]) -> set[int]:
    """The ids of those that are out of date, of any campaigns."""
    return {
        pk
        for campaign in {result.run.campaign for result in results}
        for pk in out_of_date(campaign, [each for each in results if each.run.campaign_id == campaign.pk])
    }


def _as_tested(snapshot: Snapshot, result: Result) -> Snapshot:
    """An instrument logged in volts owes nothing to its own later calibrations, such as its certificate."""
    campaign, key = snapshot.campaign, result.document["instrument"]
    tested = next((each for each in campaign.instruments if each.key == key and each.changes), None)
    irradiances = [channel for _, channel in campaign.channels_of(key) if channel.quantity in IRRADIANCES]
    if tested is None or (start := result.data.start) is None or not all(map(is_voltage, irradiances)):
        return snapshot
    trimmed = tested.model_copy(update={"changes": [each for each in tested.changes if each.since <= start]})
    instruments = [trimmed if each is tested else each for each in campaign.instruments]
    return snapshot.model_copy(update={"campaign": campaign.model_copy(update={"instruments": instruments})})


def _plain(part: spec.Part, *left_out: str) -> dict[str, Any]:
    return part.model_dump(mode="json", exclude={*_WORDS, *left_out}, exclude_defaults=True)


def _unordered(parts: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(parts, key=repr)
