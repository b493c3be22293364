"""The kinds of value that a campaign's keys take."""

import re
import unicodedata
from datetime import UTC, date, datetime
from typing import Annotated

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field

from radiometry import clocks
from radiometry.errors import InputError
from radiometry.readers.table import ColumnKey


def _text(text: str) -> str:
    if "\0" in text:
        raise InputError("must not hold a NUL character.")
    return unicodedata.normalize("NFC", text).strip()


def _column_key(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, int | str) or (isinstance(value, int) and value < 1):
        raise InputError("must be a column's name in quotes, or its number counted from 1.")
    return value


def _zone_name(name: str) -> str:
    clocks.zone_named(name)
    return name


def _not_a_number(value: object) -> object:
    """Pydantic would take 20250603, with or without quotes, for seconds since 1970."""
    if isinstance(value, int | float) or (isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]+", value)):
        raise InputError("must be written like 2025-06-03 or 2025-06-03T09:14:00+01:00, not as a number.")
    return value


def _in_utc(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2200:
        raise InputError(f"the year {moment.year} is not plausible.")
    return moment.astimezone(UTC)


Text = Annotated[str, AfterValidator(_text)]
ShortText = Annotated[Text, Field(max_length=200)]
Name = Annotated[ShortText, Field(min_length=1)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Moment = Annotated[AwareDatetime, BeforeValidator(_not_a_number), AfterValidator(_in_utc)]
Date = Annotated[date, BeforeValidator(_not_a_number)]
Key = Annotated[ColumnKey, BeforeValidator(_column_key)]
ZoneName = Annotated[str, AfterValidator(_zone_name)]
Offset = Annotated[str, AfterValidator(lambda text: clocks.offset_text(clocks.offset_minutes(text)))]
