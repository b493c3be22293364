"""Numbers as people and loggers write them, and the values that stand for "missing"."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from radiometry.arrays import Floats
from radiometry.readers.table import AmbiguousFileError

DecimalMark = Literal[".", ","]

MISSING_WORDS = frozenset(
    {"", "-", "--", "---", "—", "–", "?", ".", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "missing"}
    | {"inf", "+inf", "-inf", "infinity", "-infinity", "#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!"}
)
SENTINELS = (-6999, -7999, -9999, -9999.9, -9999.99, -9999.999, -99999, -99999.9, -99999.99, -999999)
OVERLOAD = 9e37  # SCPI instruments write ±9.9E+37
# A pyrgeometer really gives -999 µV, so these are missing only where no other value comes near.
LONE_SENTINELS = (-999, -999.9, -999.99, -999.999)
_NEAR_LONE_SENTINELS = (-1500, -500)

_SWITCHES = {"true": 1.0, "false": 0.0}
_MARKS: tuple[DecimalMark, ...] = (".", ",")
_LOOKALIKES = str.maketrans("−–\u00a0\u202f\u2009’０１２３４５６７８９．，－＋（）", "--   '0123456789.,-+()")
_GRAMMAR = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<group>[ '{other}])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def parse_number(text: str, decimal: DecimalMark = ".") -> float | None:
    """The number in `text`, or None. Thousands marks must group by three; (5) and 5- are negative."""
    text = (text if text.isascii() else text.translate(_LOOKALIKES)).strip()
    if text.endswith("-"):
        text = "-" + text[:-1]
    elif text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    match = _GRAMMAR[decimal].fullmatch(text)
    if match is None:
        return None
    return float((text.replace(match["group"], "") if match["group"] else text).replace(",", "."))


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def is_missing_word(text: str) -> bool:
    return text.strip().casefold() in MISSING_WORDS


def to_floats(cells: pa.Array, decimal: DecimalMark, suffix: str = "") -> tuple[Floats, NDArray[np.intp]]:
    """The values, and the rows whose text is neither a number nor a word for "missing"."""
    no_rows = np.empty(0, dtype=np.intp)
    if pa.types.is_floating(cells.type):
        return cells.to_numpy(zero_copy_only=False), no_rows
    if decimal == "." or not pc.any(pc.match_substring(cells, ".")).as_py():
        try:
            pointed = cells if decimal == "." else pc.replace_substring(cells, ",", ".")
            return pointed.cast(pa.float64()).to_numpy(zero_copy_only=False), no_rows
        except pa.ArrowInvalid:
            pass
    coded = cells.fill_null("").dictionary_encode()
    texts = [text.strip().removesuffix(suffix) for text in coded.dictionary.to_pylist()]
    numbers = [_SWITCHES.get(text.lower(), parse_number(text, decimal)) for text in texts]
    odd = [number is None and not is_missing_word(text) for number, text in zip(numbers, texts, strict=True)]
    codes = coded.indices.to_numpy()
    return np.array(numbers, dtype=np.float64)[codes], np.flatnonzero(np.array(odd, dtype=bool)[codes])


def without_sentinels(values: Floats) -> Floats:
    if not len(values) or (values.min() > max(LONE_SENTINELS) and values.max() < OVERLOAD):
        return values  # also false where there is a NaN, whose bits are made uniform below
    missing = ~(np.abs(values) < OVERLOAD) | np.isin(values, SENTINELS)
    lone = np.isin(values, LONE_SENTINELS)
    low, high = _NEAR_LONE_SENTINELS
    if lone.any() and not ((values > low) & (values < high) & ~lone).any():
        missing |= lone
    return np.where(missing, np.nan, values)


class DecimalVotes:
    """Evidence for the decimal mark. 12,5 and 0,125 are sure; 1,234 could hold a thousands mark."""

    def __init__(self) -> None:
        self.sure: Counter[DecimalMark] = Counter()
        self._examples: dict[DecimalMark, str] = {}
        self._unsure: dict[DecimalMark, str] = {}
        self._beside_hundreds = False

    def add(self, column: Iterable[str]) -> None:
        has_unsure = has_hundreds = False
        for text in column:
            if "." not in text and "," not in text:
                has_hundreds |= len(digits := text.strip(" -")) == 3 and digits.isdigit()
                continue
            marks = [mark for mark in _MARKS if parse_number(text, mark) is not None]
            if len(marks) == 1:
                self.sure[marks[0]] += 1
                self._examples.setdefault(marks[0], text)
            elif marks:
                self._unsure.setdefault("," if "," in text else ".", text)
                has_unsure = True
        self._beside_hundreds |= has_unsure and has_hundreds

    def uses(self, mark: DecimalMark) -> bool:
        return bool(self.sure[mark]) or mark in self._unsure

    def check(self, given: DecimalMark, name: str, enough: int) -> None:
        """Refuse a mark that the file contradicts: with "," given, 7.819 would be read as 7819."""
        other: DecimalMark = "." if given == "," else ","
        if self.sure[other] >= enough and not self.uses(given):
            raise _ask(f'{name} has numbers such as "{self._examples[other]}", and none with "{given}".')

    def decide(self, name: str, separator: str | None = None) -> DecimalMark:
        points, commas = self.sure["."], self.sure[","]
        if points or commas:
            if points == commas or min(points, commas) > max(2, (points + commas) // 50):
                both = f'"{self._examples["."]}" and "{self._examples[","]}"'
                raise _ask(f"{name} has numbers with both decimal marks, such as {both}.")
            return "." if points > commas else ","
        if not self._unsure:
            return "."
        mark: DecimalMark = "," if "," in self._unsure else "."
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        usual = len(self._unsure) == 1 and (mark == "." or separator == ";")
        if usual and (separator == "," or not self._beside_hundreds):
            return mark
        raise _ask(f'In {name}, "{self._unsure[mark]}" could have a decimal mark or a thousands mark.')


def detect_decimal(texts: Iterable[str], *, name: str = "the table") -> DecimalMark:
    """The decimal mark that these cells use. Raises AmbiguousFileError where they do not show it."""
    votes = DecimalVotes()
    votes.add(texts)
    return votes.decide(name)


def _ask(cause: str) -> AmbiguousFileError:
    return AmbiguousFileError(f'{cause} Say which is the decimal mark: decimal = "." or ",".', "decimal")
