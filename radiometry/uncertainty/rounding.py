"""Rounding for display, done once and at the end (GUM 7.2.6)."""

from decimal import ROUND_HALF_UP, Context, Decimal
from math import isfinite
from typing import NamedTuple

_TWO_DIGITS = Context(prec=2, rounding=ROUND_HALF_UP)
_ANY_LENGTH = Context(prec=700, rounding=ROUND_HALF_UP)


class Rounded(NamedTuple):
    """As text, because trailing zeros count."""

    value: str
    uncertainty: str


def round_to_uncertainty(value: float, uncertainty: float) -> Rounded:
    """The uncertainty to two significant digits and the value to the same place. Halves round up.

    An uncertainty of zero gives no place to round to, and raises ValueError.
    """
    if not (isfinite(value) and isfinite(uncertainty) and uncertainty > 0):
        raise ValueError(f"{value} ± {uncertainty} cannot be rounded: it needs a positive uncertainty.")
    rounded = _TWO_DIGITS.create_decimal(str(uncertainty))
    place = Decimal(1).scaleb(rounded.adjusted() - 1)
    matched = _ANY_LENGTH.quantize(Decimal(str(value)), place)
    return Rounded(f"{matched if matched else abs(matched):f}", f"{rounded.quantize(place):f}")
