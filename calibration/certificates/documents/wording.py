"""Phrases and numbers as the PDF, the DCC and the pages all write them."""

from decimal import Decimal

from accounts.templatetags.display import exact, number, when, zone_label
from calibration.certificates.content import Application, Content, Measurement, Reference, Site, Value

COVERAGE_PROBABILITY = 0.9545
FOR_INFORMATION = "For information: the stated uncertainty is not that of these values."
_UNCERTAINTY = (
    "The uncertainty stated is the expanded uncertainty U: the combined standard uncertainty, evaluated "
    "by the GUM, times the coverage factor k. It covers about 95 %."
)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def significant(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if int(exponent) < -6:
        return f"{mantissa} × 10{str(int(exponent)).translate(_RAISED)}".replace("-", "−")
    return f"{Decimal(f'{mantissa}e{exponent}'):f}".replace("-", "−")


def uncertainty_text(content: Content) -> str:
    lacks = any(budget.not_recorded for budget in content.budgets)
    return _UNCERTAINTY + (
        " It leaves out the inputs that the budget lists as without a record." if lacks else ""
    )


def unit_text(unit: str) -> str:
    return "" if unit == "1" else unit


def decimals_of(value: Value) -> int:
    return len(value.value.partition(".")[2])


def value_text(value: Value) -> str:
    both = f"{value.value} ± {value.expanded_uncertainty}"
    return f"({both}) {value.unit}" if unit_text(value.unit) else both


def previous_text(value: Value) -> str:
    """With the digits that it was recorded with, unless a change of scale has left it with many."""
    assert value.previous is not None
    digits = exact(value.previous)
    is_recorded = len(digits) < 9 and not value.previous_converted_from
    text = digits if is_recorded else number(value.previous, decimals_of(value) + 1)
    return f"{text} {unit_text(value.unit)}".strip() + previous_source(value)


def previous_source(value: Value) -> str:
    dated = f" of {value.previous_date}" if value.previous_date else ""
    scale = value.previous_converted_from
    return f"{dated}, converted from the {scale} scale" if scale else dated


def correction_texts(application: Application) -> list[str]:
    if not application.correction_set:
        return []
    origin = (application.correction_origin or "").rstrip(".")
    named = (
        f"The result holds only with this correction set: {application.correction_set}. Its origin: {origin}."
    )
    return [named, *application.correction_notes]


def place_text(site: Site) -> str:
    latitude = f"{exact(round(abs(site.latitude_deg), 5))}° {'S' if site.latitude_deg < 0 else 'N'}"
    longitude = f"{exact(round(abs(site.longitude_deg), 5))}° {'W' if site.longitude_deg < 0 else 'E'}"
    return f"{latitude}, {longitude}, {number(site.altitude_m)} m above sea level"


def dates_text(measurement: Measurement) -> str:
    first, last = measurement.start.date(), measurement.end.date()
    return str(first) if first == last else f"{first} to {last}"


def period_text(measurement: Measurement) -> str:
    start, end = measurement.start, measurement.end
    if start.tzinfo and zone_label(start.tzinfo, start) == zone_label(end.tzinfo or start.tzinfo, end):
        return f"{start:%Y-%m-%d %H:%M} to {when(end, end.tzinfo)}"
    return f"{when(start, start.tzinfo)} to {when(end, end.tzinfo)}"


def calibration_text(reference: Reference) -> str:
    by = f" by {reference.calibrated_by}" if reference.calibrated_by else ""
    return f"{reference.source_text}{by}, {reference.calibrated_on or 'undated'}"


def reference_values(reference: Reference) -> list[str]:
    texts = [f"{exact(reference.responsivity)} µV/(W/m²)"] if reference.responsivity else []
    return texts + ([f"WRR factor {exact(reference.wrr_factor)}"] if reference.wrr_factor else [])


def replacement_text(content: Content) -> str:
    old = content.replaces
    return (
        f"This certificate replaces {old.number}, which is no longer valid. Reason: {old.reason}"
        if old
        else ""
    )


def recalibration_text(content: Content) -> str:
    return f"{content.recalibration_due}, at the customer's request" if content.recalibration_due else ""
