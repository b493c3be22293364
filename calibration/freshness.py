"""Whether a result still follows from the campaign's records."""

from collections.abc import Iterable
from typing import Any

from calibration.models import Result, Run
from campaigns.models import Campaign
from campaigns.snapshot import Snapshot, take_snapshot
from radiometry.campaign import spec
from radiometry.quantities import IRRADIANCES, Quantity

_WORDS = {"name", "note", "reason", "comment", "files", "manufacturer", "calibrated_by"}


def bearing_on(snapshot: Snapshot, keys: Iterable[str]) -> dict[str, Any]:
    """The inputs that can change a number of a calibration among these instruments; words cannot."""
    campaign, involved = snapshot.campaign, {None, *keys}
    own = (*IRRADIANCES, Quantity.SENSOR_TEMPERATURE, Quantity.SHADED, Quantity.SERIES_NUMBER)

    def matters(channel: spec.Channel) -> bool:
        is_weather = channel.quantity not in own
        return channel.quantity != Quantity.CLEANING_BUTTON and (is_weather or channel.instrument in involved)

    def plain(parts: Iterable[spec.Part], *left_out: str) -> list[dict[str, Any]]:
        return [
            part.model_dump(mode="json", exclude={*_WORDS, *left_out}, exclude_defaults=True)
            for part in parts
        ]

    sources = []
    for source in campaign.sources:
        if channels := [channel for channel in source.channels if matters(channel)]:
            involved |= {channel.instrument for channel in channels}
            tables = sorted(file.parquet_sha256 for file in snapshot.files[source.title])
            sources.append({**plain([source], "channels")[0], "channels": plain(channels), "tables": tables})
    return {
        "site": plain([campaign.site]),
        "instruments": plain(
            sorted((i for i in campaign.instruments if i.key in involved), key=lambda i: i.key)
        ),
        "sources": sources,
        "cleanings": plain(cleaning for cleaning in campaign.cleanings if cleaning.instrument in involved),
        "exclusions": plain(
            exclusion for exclusion in campaign.exclusions if exclusion.instrument in involved
        ),
        "days": plain(day for day in campaign.days if not day.used),
    }


def out_of_date(campaign: Campaign, results: Iterable[Result]) -> set[int]:
    """The ids of those of a campaign's results whose inputs have changed since."""
    results = list(results)
    if not results:
        return set()
    snapshot = take_snapshot(campaign)
    # Both sides are worked out now, so that a release that adds an input outdates nothing by itself.
    runs = Run.objects.in_bulk({result.run_id for result in results})
    stale = set()
    for result in results:
        run = runs[result.run_id]
        keys = [result.document["instrument"], *run.calibration.references]
        if bearing_on(snapshot, keys) != bearing_on(run.snapshot, keys):
            stale.add(result.pk)
    return stale
