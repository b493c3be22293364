"""How the frozen inputs of two runs differ, in words."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime, tzinfo
from typing import Any

from pydantic import BaseModel

from accounts.templatetags.display import exact, when
from calibration.models import Run
from radiometry.campaign import spec
from radiometry.methods import METHODS
from radiometry.quantities import QUANTITIES

_TITLES = {
    "responsivity": "responsivity (µV/(W/m²))",
    "uncertainty_percent": "uncertainty (%)",
    "wrr_factor": "WRR factor",
    "wrr_uncertainty_percent": "uncertainty of the WRR factor (%)",
    "levelling_deg": "levelling (°)",
    "utc_offset": "UTC offset",
    "timezone": "time zone",
    "interval_seconds": "interval (s)",
    "reading_accuracy_percent": "voltage accuracy (% of reading)",
    "offset_accuracy_uv": "voltage accuracy (µV)",
    "offset_uv": "offset (µV)",
    "logged_with": "logged with (µV/(W/m²))",
    "latitude": "latitude (°)",
    "longitude": "longitude (°)",
    "altitude": "altitude (m)",
}


def input_differences(before: Run, after: Run) -> dict[str, list[str]]:
    """Sentences by topic. A topic with none is the same in both."""
    zone = after.campaign.zone
    old, new = before.snapshot.campaign, after.snapshot.campaign

    def listed(describe: Callable[[Run, tzinfo], Iterable[tuple[object, str]]]) -> list[str]:
        return _added_and_removed(list(describe(before, zone)), list(describe(after, zone)))

    return {
        "Method and roles": listed(_roles),
        "Settings": list(_settings(before, after)),
        "Files": listed(_files),
        "Loggers and mapping": _changed(
            _loggers(old), _loggers(new), zone, "files", "channels", "clock_corrections"
        ),
        "Clock corrections": listed(_clock_corrections),
        "Instruments and standings": _changed(_standings(old, zone), _standings(new, zone), zone, "changes"),
        "Correction set": listed(_correction_set),
        "Cleanings": listed(_cleanings),
        "Exclusions": listed(_exclusions),
        "Days not used": listed(_unused_days),
        "Site": _changed({"The site": old.site}, {"The site": new.site}, zone),
        "Software": [f"Heliocal {before.software_version} became {after.software_version}."]
        if before.software_version != after.software_version
        and before.software_version
        and after.software_version
        else [],
    }


def _added_and_removed(old: list[tuple[object, str]], new: list[tuple[object, str]]) -> list[str]:
    """Each comes with what tells it apart, since two may read the same."""
    earlier, later = Counter(old), Counter(new)
    return [
        f"{verb}: {words}."
        for verb, parts in (("Added", later - earlier), ("Removed", earlier - later))
        for _, words in parts.elements()
    ]


def _changed(
    old: Mapping[str, BaseModel], new: Mapping[str, BaseModel], zone: tzinfo, *left_out: str
) -> list[str]:
    sentences = [f"Added: {name}." for name in new if name not in old]
    sentences += [f"Removed: {name}." for name in old if name not in new]
    for name in [name for name in new if name in old]:
        earlier, later = dict(old[name]), dict(new[name])
        sentences += [
            f"{name}: {_TITLES.get(field, field.replace('_', ' '))} went from "
            f"{_value(earlier[field], zone)} to {_value(later[field], zone)}."
            for field in later
            if field not in left_out and earlier[field] != later[field]
        ]
    return sentences


def _value(value: Any, zone: tzinfo) -> str:
    if value is None or value in ("", []):
        return "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, datetime):
        return when(value, zone)
    return exact(value) if isinstance(value, float) else str(value)


def _roles(run: Run, zone: tzinfo) -> Iterator[tuple[object, str]]:
    yield None, f"the method {run.method_title}"
    yield from ((None, f"{key} as a reference") for key in run.calibration.references)


def _settings(before: Run, after: Run) -> Iterator[str]:
    """Of two methods, the settings that both have."""
    old, new, zone = before.calibration.settings, after.calibration.settings, after.campaign.zone
    for info in METHODS[after.method].settings.describe():
        earlier, later = old.get(info.name), new.get(info.name)
        if earlier != later and (info.name in old or before.method == after.method):
            unit = f" {info.unit}" if info.unit else ""
            if isinstance(earlier, dict) or isinstance(later, dict):
                yield f'"{info.title}" is another.'
            else:
                yield f'"{info.title}" went from {_value(earlier, zone)} to {_value(later, zone)}{unit}.'


def _files(run: Run, zone: tzinfo) -> Iterator[tuple[object, str]]:
    for logger, files in sorted(run.snapshot.files.items()):
        for file in files:
            hashes = f"SHA-256 {file.sha256[:8]}…, as read {file.parquet_sha256[:8]}…"
            yield file.parquet_sha256, f"{file.name} of {logger} ({hashes})"


def _loggers(campaign: spec.Campaign) -> dict[str, BaseModel]:
    parts: dict[str, BaseModel] = {}
    for source in campaign.sources:
        parts[source.title] = source
        for channel in source.channels:
            meaning = QUANTITIES[channel.quantity].title + (
                f" of {channel.instrument}" if channel.instrument else ""
            )
            parts[f'{source.title}, column "{channel.column}" as {meaning}'] = channel
    return parts


def _standings(campaign: spec.Campaign, zone: tzinfo) -> dict[str, BaseModel]:
    parts: dict[str, BaseModel] = {}
    for instrument in campaign.instruments:
        parts[instrument.key] = instrument
        parts |= {
            f"{instrument.key} as calibrated since {when(c.since, zone)}": c for c in instrument.changes
        }
    return parts


def _clock_corrections(run: Run, zone: tzinfo) -> Iterator[tuple[object, str]]:
    for source in run.snapshot.campaign.sources:
        for each in source.clock_corrections:
            words = f"a {'drift' if each.drift else 'shift'} of {each.shift_seconds:+g} s for {source.title}"
            words += f" from {when(each.start, zone)}" if each.start else ""
            yield (each.start, each.end), words + (f" until {when(each.end, zone)}" if each.end else "")


def _correction_set(run: Run, zone: tzinfo) -> Iterator[tuple[object, str]]:
    if name := run.calibration.correction_set:
        each = run.snapshot.campaign.correction_set(name)
        content = json.dumps(each.model_dump(mode="json"), sort_keys=True)
        fingerprint = hashlib.sha256(content.encode()).hexdigest()[:8]
        yield content, f'"{each.name}" ({each.label}; fingerprint {fingerprint})'


def _cleanings(run: Run, zone: tzinfo) -> Iterator[tuple[object, str]]:
    for each in run.snapshot.campaign.cleanings:
        step = f", with an entered step of {100 * (each.step - 1):+.2f} %" if each.step else ""
        yield (
            (each.time, each.step),
            f"{each.instrument or 'all instruments'} at {when(each.time, zone)}{step}",
        )


def _exclusions(run: Run, zone: tzinfo) -> Iterator[tuple[object, str]]:
    for each in run.snapshot.campaign.exclusions:
        periods = each.all_periods
        what = (f"{QUANTITIES[each.quantity].title} of " if each.quantity else "") + (
            each.instrument or "all instruments"
        )
        count = f" in {len(periods)} periods" if len(periods) > 1 else ""
        start, end = when(min(periods)[0], zone), when(max(end for _, end in periods), zone)
        yield tuple(periods), f'{what}{count} from {start} to {end}, "{each.reason}"'


def _unused_days(run: Run, zone: tzinfo) -> Iterator[tuple[object, str]]:
    yield from ((None, str(day.date)) for day in run.snapshot.campaign.days if not day.used)
