"""The campaign file: TOML on disk, with logger files beside it."""

import glob
import re
import tomllib
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

import tomli_w

from radiometry import readers
from radiometry.campaign.measurements import Measurements
from radiometry.campaign.plan import plan_calibration
from radiometry.campaign.spec import Campaign, Source
from radiometry.errors import InputError
from radiometry.readers.table import Table
from radiometry.validation import validated

MAX_CAMPAIGN_FILE_BYTES = 20_000_000


def read_campaign(path: Path) -> Campaign:
    """The campaign in a file, with every key, name and setting checked."""
    try:
        if path.stat().st_size > MAX_CAMPAIGN_FILE_BYTES:
            raise InputError("it is over 20 MB, too large for a campaign file. Is it a logger file?")
        text = re.sub(r"\r\n?", "\n", readers.decode_text(path.read_bytes())).replace("\u00a0", " ")
        if not text.strip():
            raise InputError("the file is empty.")
        campaign = validated(Campaign, tomllib.loads(text))
        for number, calibration in enumerate(campaign.calibrations, 1):
            plan_calibration(campaign, calibration, place=f"calibrations[{number}]")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return campaign


def campaign_toml(campaign: Campaign) -> str:
    """The text of a campaign file that reads back as this campaign."""
    return tomli_w.dumps(_plain(campaign.model_dump(exclude_defaults=True)))


def source_paths(source: Source, folder: Path) -> list[Path]:
    """The files that a source's globs match. A name that exists as written is not read as a glob."""
    paths: dict[Path, None] = {}
    for pattern in source.files:
        names = (
            [pattern] if (folder / pattern).is_file() else glob.glob(pattern, root_dir=folder, recursive=True)
        )
        matches = sorted(folder / name for name in names if (folder / name).is_file())
        if not matches:
            raise InputError(f'No file matches "{pattern}" in {folder}.')
        paths.update(dict.fromkeys(matches))
    return list(paths)


def measurements_beside(campaign: Campaign, folder: Path) -> Measurements:
    """The campaign's measurements, read from logger files relative to `folder`."""

    def tables(source: Source) -> Iterator[Table]:
        columns = [channel.column for channel in source.channels]
        for path in source_paths(source, folder):
            with readers.unpack(path) as members:
                for name, member in members:
                    yield readers.read_table(member, source.read_options, columns=columns, name=name)

    return Measurements(campaign, tables)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.value if isinstance(value, Enum) else value
