"""The list's columns, and the names that labs give them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from radiometry.errors import InputError

# Our heading first. Others are compared without case, spaces, punctuation or a unit in brackets.
HEADINGS = {
    "serial": ("Serial number", "serial", "serial no", "serial nr", "sn"),
    "model": ("Model", "type", "instrument model"),
    "kind": ("Kind", "instrument kind", "instrument type", "category"),
    "manufacturer": ("Manufacturer", "maker", "make"),
    "owner": ("Owner", "customer", "partner", "organisation", "organization"),
    "value": ("Responsivity (µV/(W/m²))", "sensitivity", "calibration constant"),
    "uncertainty_percent": ("Uncertainty (%, k = 2)", "uncertainty percent", "u"),
    "scale": ("Scale",),
    "calibrated_on": ("Calibrated on", "date", "calibration date", "date of calibration", "cal date", "year"),
    "calibrated_by": ("Calibrated by", "by", "laboratory", "lab"),
    "certificate_number": ("Certificate", "certificate number", "certificate no"),
    "notes": ("Notes", "note", "comment", "comments", "remarks"),
}
_BRACKETED = re.compile(r"\s*[(\[]|\s+in\s")
_MICROVOLTS = re.compile(r"[uμ]v")
_OTHER_VOLTS = re.compile(r"(?<![a-zμ])m?v(?![a-z])")


@dataclass(frozen=True)
class Header:
    row_number: int
    positions: dict[str, int]  # by our field's name
    ignored: list[str]


def find_header(rows: Sequence[tuple[int, list[str]]]) -> Header:
    """The first row that names the serial number and the model; title rows may stand above it."""
    fields = {_folded(spelling): name for name, spellings in HEADINGS.items() for spelling in spellings}
    for row_number, cells in rows[:50]:
        named = [(fields.get(_folded(cell)), position) for position, cell in enumerate(cells) if cell]
        positions = {name: position for name, position in named if name}
        if not {"serial", "model"} <= positions.keys():
            continue
        for name, position in named:
            if name and positions[name] != position:
                raise InputError(
                    f'"{cells[position]}" and "{cells[positions[name]]}" mean the same. Rename one.'
                )
        if "value" in positions:
            _check_responsivity_unit(cells[positions["value"]])
        if "uncertainty_percent" in positions:
            _check_uncertainty_unit(cells[positions["uncertainty_percent"]])
        return Header(row_number, positions, [cells[position] for name, position in named if not name])
    raise InputError('No row names the columns. The list needs at least "Serial number" and "Model".')


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", _BRACKETED.split(_plain(heading))[0])


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _check_responsivity_unit(heading: str) -> None:
    if _OTHER_VOLTS.search(_plain(heading)) and "kw" not in _plain(heading):  # mV/(kW/m²) is the same unit
        raise InputError(f'"{heading}" is in another unit. Give responsivities in µV/(W/m²).')


def _check_uncertainty_unit(heading: str) -> None:
    if _MICROVOLTS.search(_plain(heading)) or re.search(r"k\s*=\s*(?!\s|2\b)", _plain(heading)):
        raise InputError(f'"{heading}" is in another unit. Give uncertainties in percent, at k = 2.')
