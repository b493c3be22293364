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
# Other volts, per kW, a photodiode's current, or the inverse: W/m² per µV.
_OTHER_UNITS = re.compile(r"(?<![a-zμ])(m?v|kw|[uμm]a)(?![a-z])|\bw\W*m.*[uμ]v")
_NEVER_GUESSED = ("value", "uncertainty_percent")


@dataclass(frozen=True)
class Header:
    row_number: int
    positions: dict[str, int]  # by our field's name
    ignored: list[str]
    cells: list[str]


def find_header(rows: Sequence[tuple[int, list[str]]]) -> Header:
    """The first row that names the serial number and the model; title rows may stand above it."""
    fields = {_folded(spelling): name for name, spellings in HEADINGS.items() for spelling in spellings}
    for row_number, cells in rows[:50]:
        named: dict[str, list[int]] = {}
        for position, cell in enumerate(cells):
            if name := fields.get(_folded(cell)):
                named.setdefault(name, []).append(position)
        if {"serial", "model"} <= named.keys():
            positions = {name: _chosen(name, places, cells) for name, places in named.items()}
            ignored = [cell for at, cell in enumerate(cells) if cell and at not in positions.values()]
            header = Header(row_number, positions, ignored, cells)
            check_units(header, cells)
            return header
    raise InputError('No row names the columns. The list needs at least "Serial number" and "Model".')


def check_units(header: Header, cells: Sequence[str]) -> None:
    """Refuse headings, or a row of units below them, that state another unit than ours."""
    if (at := header.positions.get("value")) is not None:
        text = re.sub(r"mv(\W|per)*kw", "uv/w", _plain(cells[at]))  # the same unit
        if _OTHER_UNITS.search(text):
            raise InputError(f'"{cells[at]}" is in another unit. Give responsivities in µV/(W/m²).')
    if (at := header.positions.get("uncertainty_percent")) is not None:
        text = _plain(cells[at])
        if _MICROVOLTS.search(text) or re.search(r"k\s*=\s*(?!\s|2\b)", text):
            raise InputError(f'"{cells[at]}" is in another unit. Give uncertainties in percent, at k = 2.')


def _chosen(name: str, places: Sequence[int], cells: Sequence[str]) -> int:
    """Of several columns for one field, the one under our own heading: "Model" beside "Type"."""
    ours = [at for at in places if _folded(cells[at]) == _folded(HEADINGS[name][0])]
    if len(places) > 1 and (len(ours) != 1 or name in _NEVER_GUESSED):
        raise InputError(f'"{cells[places[0]]}" and "{cells[places[1]]}" mean the same. Rename one.')
    return (ours or places)[0]


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", _BRACKETED.split(_plain(heading))[0])


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
