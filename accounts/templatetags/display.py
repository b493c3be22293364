"""How numbers and times are written on every page. Loaded as a builtin."""

from datetime import UTC, datetime, tzinfo

from django import template

from radiometry import quantities
from radiometry.clocks import offset_text

register = template.Library()
NOTHING = "–"
_DATE_ORDER, _TIME_COLUMNS, _ARRAY = "the order in a date", "“Time columns”", "“Array id”"
# Whole phrases, as a key alone could be part of a file's or a column's name.
_KEYS_AS_FIELDS = {
    "Say which: day_first = true or false.": "Say which.",
    "Set day_first if": f"Choose {_DATE_ORDER} if",
    "Correct day_first,": f"Correct {_DATE_ORDER},",
    'decimal mark: decimal = "." or ",".': "decimal mark.",
    "The time_columns of": "The time columns of",
    " with time_columns": f" under {_TIME_COLUMNS}",
    ", set time_columns.": f", fill in {_TIME_COLUMNS}.",
    "Set array_id to": f"Set {_ARRAY} to",
    " with array_id.": f" under {_ARRAY}.",
    "Choose one with sheet.": "Name one under “Sheet”.",
    "(repeated_stamps: first, last or mean)": "in the logger's mapping",
}


@register.filter
def number(value: float | str | None, decimals: int = 0) -> str:
    """Fixed decimals, a real minus sign, and thin spaces in five digits or more."""
    if value is None or isinstance(value, str):
        return NOTHING
    text = f"{value:z,.{decimals}f}"
    return text.replace(",", "\u202f" if abs(value) >= 10_000 else "").replace("-", "−")


@register.filter
def signed(value: float | str | None, decimals: int = 2) -> str:
    text = number(value, decimals)
    return f"+{text}" if text[0].isdigit() and text.strip("0.") else text


@register.filter
def exact(value: float | str | None) -> str:
    """A number that someone entered, with the digits that they gave."""
    return NOTHING if value is None or isinstance(value, str) else f"{value:.12g}".replace("-", "−")


@register.filter
def zone_label(zone: tzinfo, moment: datetime | None = None) -> str:
    """UTC+01:00; for a zone with daylight saving and no moment, its name."""
    offset = zone.utcoffset(moment.astimezone(zone) if moment else None)
    if offset is None:
        return str(zone)
    return f"UTC{offset_text(round(offset.total_seconds() / 60))}".replace("-", "−") if offset else "UTC"


@register.filter
def when(moment: datetime | None, zone: tzinfo | None = None) -> str:
    """A time to the minute, with its zone."""
    zone = zone or UTC
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}\u00a0{zone_label(zone, moment)}" if moment else NOTHING


@register.filter
def unit(spelling: str) -> str:
    return quantities.unit_symbol(spelling)


@register.filter
def quantity(name: str) -> str:
    return quantities.QUANTITIES[quantities.Quantity(name)].title


@register.filter
def as_on_forms(message: str) -> str:
    """A reader's message names the keys of a campaign file. On a page, the remedy is a field of a form."""
    for keys, fields in _KEYS_AS_FIELDS.items():
        message = message.replace(keys, fields)
    return message
