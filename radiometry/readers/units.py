"""Recognises units in headers and cells. It converts nothing."""

import re
from collections import Counter
from collections.abc import Sequence

from radiometry.readers.numbers import is_missing_word, is_number

_UNIT = re.compile(
    r"[kmuµμ]?(v|volts?|a|amps?|w|wh|whr|j|ohms?|Ω)(dc)?([/ ·*.]{0,3}m\^?-?[2²]|[/ ·]?m⁻²)?"
    r"|(°|º|deg(r|rees?)?\.? ?)([cfk]|cels(ius)?|from n)?|[cfk]|celsius|kelvin|[hk]?pa|m?bar|mb|mmhg"
    r"|%( ?rh)?|percent|m/s|m s-1|km/h|[mck]?m|m?s|sec|min|hz|okta|[uµμm]v/\(?w.*",
    re.IGNORECASE,
)
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_NUMBER_AND_REST = re.compile(r"([-+\d.,]*\d)\s*(\D.*)")


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text.strip("[]() ")))


def unit_in_name(name: str) -> str | None:
    """From "GHI [W/m2]", "GHI (W/m2)" or "GHI in W/m2". "Global (uncorrected)" has none."""
    name = name.translate(_WIDE_BRACKETS)
    if match := re.search(r"\[([^\[\]]+)\]\s*$", name):
        return match[1].strip()
    match = re.search(r"\(([^()]+)\)\s*$", name) or re.search(r"(?: in | / |, )(\S+)$", name)
    return match[1].strip() if match and is_unit(match[1]) else None


def unit_in_cells(cells: Sequence[str]) -> str | None:
    """The unit typed after most numbers of a column, as in "812 W/m2"."""
    filled = [cell for cell in cells if not is_missing_word(cell)]
    matches = filter(None, map(_NUMBER_AND_REST.fullmatch, filled))
    units = Counter(match[2] for match in matches if is_number(match[1]) and is_unit(match[2]))
    return next((unit for unit, count in units.items() if count > len(filled) / 2), None)
