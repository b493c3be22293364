"""From a list's cells to checked rows. Nothing is stored here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db.models import Model

from accounts.spreadsheets import from_csv_cell
from instruments.forms import not_in_the_future
from instruments.lists.columns import HEADINGS, Header, check_units, find_header
from instruments.models import Instrument, InstrumentModel, Responsivity
from radiometry import readers
from radiometry.errors import InputError, suggest
from radiometry.quantities import KIND_TITLES, Scale

MAX_ROWS = 100_000
_KINDS = {word.casefold(): kind.value for kind, title in KIND_TITLES.items() for word in (kind.value, title)}
_OF_A_CALIBRATION = ("uncertainty_percent", "calibrated_on", "calibrated_by", "certificate_number")
_EMPTY = {"-", "–", "n/a"}
_MANGLED_SERIAL = re.compile(r"\d[.,]\d+E\+\d+")


@dataclass
class Row:
    number: int
    cells: dict[str, str]  # by our field's name; absent columns are empty
    kind: str = ""
    calibration: dict[str, Any] | None = None  # fields of Responsivity
    errors: list[str] = field(default_factory=list)


def read_list(table: Sequence[tuple[int, list[str]]], day_first: bool | None) -> tuple[list[Row], list[str]]:
    """The rows, each with its own errors, and the headings that are not read."""
    header = find_header(table)
    body = [
        (number, cells) for number, cells in table if number > header.row_number and cells != header.cells
    ]
    if body and _is_row_of_units(header, body[0][1]):
        check_units(header, body.pop(0)[1])
    if not body:
        raise InputError("The list has its headings but no rows.")
    if len(body) > MAX_ROWS:
        raise InputError(f"The list has more than {MAX_ROWS:,} rows. Split it.")
    rows = [
        Row(
            number,
            dict.fromkeys(HEADINGS, "") | {name: _text(cells[at]) for name, at in header.positions.items()},
        )
        for number, cells in body
    ]
    dates = readers.parse_dates([row.cells["calibrated_on"] for row in rows], day_first, name="the list")
    for row, day in zip(rows, dates, strict=True):
        _check_instrument(row)
        _read_calibration(row, day)
    return rows, header.ignored


def _is_row_of_units(header: Header, cells: Sequence[str]) -> bool:
    texts = {name: _text(cells[at].strip("[]()")) for name, at in header.positions.items()}
    has_number = any(readers.parse_number(text.replace(",", ".")) for text in texts.values())
    return not (texts["serial"] or texts["model"] or has_number)


def _text(cell: str) -> str:
    return (
        ""
        if cell.casefold() in _EMPTY
        else from_csv_cell(cell).replace("\0", "").replace("\u00a0", " ").strip()
    )


def _check_instrument(row: Row) -> None:
    cells = row.cells
    row.errors += [f"{HEADINGS[name][0]} is empty." for name in ("serial", "model") if not cells[name]]
    if _MANGLED_SERIAL.fullmatch(cells["serial"]):
        row.errors.append(
            f'A spreadsheet has turned the serial into the number "{cells["serial"]}". Type it as text.'
        )
    if kind := cells["kind"].casefold().rstrip("."):
        row.kind = _KINDS.get(kind, "")
        if not row.kind:
            row.errors.append(f'"{cells["kind"]}" is not a kind. {suggest(kind, set(_KINDS.values()))}')
    if len(cells["owner"]) > 200:
        row.errors.append("Owner is longer than 200 characters.")
    _validate(row, Instrument, {"serial": cells["serial"], "notes": cells["notes"]})
    _validate(row, InstrumentModel, {"name": cells["model"], "manufacturer": cells["manufacturer"]})


def _read_calibration(row: Row, day: date | None) -> None:
    cells = row.cells
    if not cells["value"]:
        if any(cells[name] for name in _OF_A_CALIBRATION):
            row.errors.append("It describes a calibration but gives no responsivity.")
        return
    only_year = bool(re.fullmatch(r"(19|20)\d\d", cells["calibrated_on"]))
    day = date(int(cells["calibrated_on"]), 1, 1) if only_year else day
    if cells["calibrated_on"] and day is None:
        row.errors.append(f'"{cells["calibrated_on"]}" is not a date.')
    try:
        if day:
            not_in_the_future(day)
    except ValidationError as error:
        row.errors += error.messages
    row.calibration = {
        "value": _number(row, cells["value"]),
        "uncertainty_percent": _number(row, cells["uncertainty_percent"].removesuffix("%").removeprefix("±")),
        "scale": cells["scale"].upper() or Scale.WRR.value,
        "calibrated_on": day,
        "only_year_known": only_year,
        "calibrated_by": cells["calibrated_by"],
        "certificate_number": cells["certificate_number"],
    }
    _validate(row, Responsivity, row.calibration)


def _number(row: Row, text: str) -> float | None:
    """Neither a responsivity nor a percentage reaches 1000, so any mark in one is its decimal mark."""
    mark: Literal[".", ","] = "," if "," in text else "."
    value = readers.parse_number(text, mark)
    if text and (value is None or value >= 1000):
        row.errors.append(f'"{text}" is not a number below 1000.')
        return None
    return value


def _validate(row: Row, model: type[Model], values: dict[str, Any]) -> None:
    for name, value in values.items():
        model_field: Any = model._meta.get_field(name)
        try:
            if value not in (None, ""):
                model_field.clean(value, None)
        except ValidationError as error:
            row.errors += [f"{str(model_field.verbose_name).capitalize()}: {text}" for text in error.messages]
