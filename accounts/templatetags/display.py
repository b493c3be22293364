"""How numbers and times are written on every page. Loaded as a builtin."""

from datetime import UTC, datetime, tzinfo

from django import template

from radiometry import quantities
from radiometry.clocks import offset_text

register = template.Library()
NOTHING = "–"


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
