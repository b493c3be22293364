"""A last line with no line end: cut by a power failure, or just saved that way?"""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto

from radiometry.readers.dates import has_date, parse_clock
from radiometry.readers.dialect import split_line

LINES_COMPARED = 200
_NUMBER = re.compile(r"[-+]?(\d*)(?:[.,](\d+))?([eE][-+]?\d+)?", re.ASCII)
# With trailing zeros dropped, one value in ten has fewer decimals; 50 without one is a 0.5 % chance.
_ROWS_THAT_SHOW_A_FORMAT = 50


class Ending(Enum):
    WHOLE = auto()
    DOUBTFUL = auto()
    CUT = auto()


def judge_last_line(lines: Sequence[str], separator: str) -> Ending:
    """Compares the last cell with those above it. A line with too few cells is left to the caller."""
    line = lines[-1]
    cells = split_line(line, separator)
    if line.count('"') % 2 and re.search(rf'(^|{re.escape(separator)})"[^"]*$', line):
        return Ending.CUT
    if not cells or not cells[-1] or line.endswith(('"', " ")):
        return Ending.WHOLE
    rows = (split_line(each, separator) for each in lines[:-1])
    above = [row[-1] for row in rows if len(row) == len(cells)]
    last = cells[-1]
    if times := [cell for cell in above if has_date(cell) or parse_clock(cell)]:
        return Ending.CUT if len(last) < min(map(len, times)) else Ending.WHOLE
    numbers = [match for cell in above if (match := _NUMBER.fullmatch(cell)) and (match[1] or match[2])]
    if not numbers:
        return Ending.WHOLE
    if re.fullmatch(r"[-+]|[-+]?\d*[.,]|[-+]?[\d.,]+[eE][-+]?", last):
        return Ending.WHOLE if last in above or last[-1] == above[-1][-1:] else Ending.CUT
    number = _NUMBER.fullmatch(last)
    return Ending.WHOLE if number is None else _judge_number(number, numbers)


def _judge_number(last: re.Match[str], above: Sequence[re.Match[str]]) -> Ending:
    if last[0] in (match[0] for match in above[-20:]):
        return Ending.WHOLE
    if all(match[3] for match in above):
        return Ending.CUT if len(last[3] or "") < min(len(match[3]) for match in above) else Ending.WHOLE
    if above[-1][0].startswith(last[0]) and re.fullmatch(r"-[679]99+(\.9+)?", above[-1][0]):
        return Ending.CUT  # the start of a sentinel
    if last[3]:
        return Ending.WHOLE
    decimals = [len(match[2] or "") for match in above]
    lacking = min(decimals) - len(last[2] or "")
    padded = any((match[2] or "").endswith("0") for match in above)
    fixed = len(set(decimals)) == 1 and (padded or len(above) >= _ROWS_THAT_SHOW_A_FORMAT)
    if lacking > 0 and (fixed or (padded and not last[2]) or (lacking > 1 and len(above) >= 5)):
        return Ending.CUT
    if not last[2] and _lacks_a_digit(last, above[-10:]):
        return Ending.CUT
    usual = Counter(len(match[0]) for match in above).most_common(1)[0][0]
    return Ending.DOUBTFUL if len(last[0]) < usual else Ending.WHOLE


def _lacks_a_digit(last: re.Match[str], recent: Sequence[re.Match[str]]) -> bool:
    """80 below 812, 809 and 805: far below them all, but their like with a digit more."""
    sizes = [abs(float(match[0].replace(",", "."))) for match in recent]
    size = abs(float(last[0]))
    if not 0 < size < min(sizes) / 4:
        return False
    return any(
        size * 10**lost < 1.5 * max(sizes) and (size + 1) * 10**lost > min(sizes) / 1.5
        for lost in range(1, 7)
    )
