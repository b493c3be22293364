"""The campaign file: TOML on disk, with logger files beside it."""

import glob
import os
import re
import tomllib
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

import tomli_w

from radiometry import readers
from radiometry.campaign.buttons import all_presses
from radiometry.campaign.consistency import check_as_written
from radiometry.campaign.measurements import Measurements
from radiometry.campaign.plan import plan_calibration
from radiometry.campaign.spec import Campaign, Source
from radiometry.errors import InputError, suggest
from radiometry.readers.archive import is_litter
from radiometry.readers.report import excerpt
from radiometry.readers.table import Table
from radiometry.validation import validated

MAX_CAMPAIGN_FILE_BYTES = 20_000_000
# What people write that TOML forbids. The first that fits the line is named.
_TOML_SLIPS = (
    (r"[“”„‘’]", 'Use straight quotes (").'),
    (r'"[^"]*\\', "Write a path with / in place of \\."),
    (r"=\s*0\d+\s*(#|$)|\[\s*0\d+\s*[],]", "A serial is text: put it in quotes."),
    (r"\d{4}-\d\d-\d\d[T ]\d\d?:\d\d(?!:)", "A time needs its seconds, as in 2025-06-03T09:14:00+01:00."),
    (r"^[^{[]*=\s*-?\d+,\d", "Write the number with a decimal point."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"^\s*\w+\s*=\s*([^\W\d]|[-+]\d\d:)", "Text needs quotes."),
)


def read_campaign(path: Path) -> Campaign:
    """The campaign in a file, with every key, name and setting checked."""
    try:
        if path.stat().st_size > MAX_CAMPAIGN_FILE_BYTES:
            raise InputError("it is over 20 MB, too large for a campaign file. Is it a logger file?")
        campaign = validated(Campaign, _parsed(readers.decode_text(path.read_bytes())))
        check_as_written(campaign)
        for number, calibration in enumerate(campaign.calibrations, 1):
            plan_calibration(campaign, calibration, place=f"calibrations[{number}]")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return campaign


def campaign_toml(campaign: Campaign) -> str:
    """The text of a campaign file that reads back as this campaign."""
    return tomli_w.dumps(_plain(campaign.model_dump(exclude_defaults=True)))


def source_paths(source: Source, folder: Path) -> list[Path]:
    """The files that a source's globs match, with / or \\ between folders on any system."""
    paths: dict[Path, None] = {}
    for pattern in source.files:
        matches = _matches(pattern, folder) or _matches(pattern.replace("\\", "/"), folder)
        if not matches:
            raise InputError(
                f'No file matches "{excerpt(pattern, 200)}" in {folder.absolute()}.{_hint(pattern, folder)}'
            )
        paths.update(dict.fromkeys(matches))
    return list(paths)


def measurements_beside(campaign: Campaign, folder: Path) -> Measurements:
    """The campaign's measurements, read from logger files relative to `folder`.

    The presses of a cleaning button join its cleanings, as they do in a lab.
    """

    def tables(source: Source) -> Iterator[Table]:
        columns = [channel.column for channel in source.channels]
        try:
            for path in source_paths(source, folder):
                with readers.unpack(path) as members:
                    for name, member in members:
                        yield readers.read_table(member, source.read_options, columns=columns, name=name)
        except InputError as error:
            raise InputError(f"sources[{campaign.sources.index(source) + 1}]: {error}") from None

    measurements = Measurements(campaign, tables)
    if presses := all_presses(measurements):
        measurements.campaign = campaign.model_copy(update={"cleanings": [*campaign.cleanings, *presses]})
    return measurements


def _parsed(text: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError("the file is empty.")
    text = text.replace("\u00a0", " ")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        shown = f": {excerpt(line, 80)}" if line else ""
        remedy = next((f" {remedy}" for slip, remedy in _TOML_SLIPS if re.search(slip, line[:500])), "")
        if "\0" in text or "=" not in text:
            shown, remedy = "", " Is it a logger file? A campaign file describes those."
        raise InputError(f"it is not valid TOML: {error}{shown}.{remedy}") from None
    except (ValueError, RecursionError):
        raise InputError("it is not valid TOML: a number is too long, or brackets nest too deep.") from None


def _matches(pattern: str, folder: Path) -> list[Path]:
    """A name that exists as written is not read as a glob. A glob passes over what is never a logger's."""
    if os.path.isfile(folder / pattern):
        return [folder / pattern]
    if "\0" in pattern:
        return []
    paths = sorted(folder / name for name in glob.glob(pattern, root_dir=folder, recursive=True))
    return [path for path in paths if path.is_file() and path.suffix != ".toml" and not is_litter(path.name)]


def _hint(pattern: str, folder: Path) -> str:
    if not pattern.isprintable():
        return " In double quotes, \\ starts an escape: write the path with /."
    path = folder / pattern.replace("\\", "/")
    if pattern and os.path.isdir(path):
        return f' It is a folder: write "{pattern.rstrip("/")}/*" for the files in it.'
    if not os.path.isdir(path.parent):
        return "" if glob.has_magic(os.path.dirname(pattern)) else f" There is no folder {path.parent}."
    names = sorted(each.name for each in path.parent.iterdir() if each.is_file() and each.suffix != ".toml")
    return " " + suggest(path.name, names, listed_at_most=5)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.value if isinstance(value, Enum) else value
