"""How a line falls into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from radiometry.readers.dates import has_date
from radiometry.readers.numbers import is_number

WHITESPACE = " "  # as a separator: any run of spaces and tabs
_SEPARATORS = ("\t", ";", "|", ",")  # a tie goes to the earlier, since a comma may be a decimal mark
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_MAX_LINES_IN_CELL = 20
_LINES_SCORED = 30
_CELLS_SCORED = 100


def split_line(line: str, separator: str) -> list[str]:
    if separator == WHITESPACE:
        return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
    if '"' in line:
        try:
            return [
                cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            ]
        except csv.Error:
            pass
    return [cell.strip() for cell in line.split(separator)]


def whole_rows(
    lines: Sequence[str], first_line: int, separator: str, joint: str = " "
) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where a quoted cell runs over several. A stray quote joins nothing."""
    mark = re.escape(separator)
    opens = re.compile(rf'(?:^|{mark}) *"(?:[^"]|"")*$')
    closes = re.compile(rf'(?:[^"]|"")*"(?:{mark}|$)')
    index = 0
    while index < len(lines):
        start, line = index, lines[index]
        index += 1
        while '"' in line and line.count('"') % 2 and opens.search(line):
            ahead = range(index, min(start + _MAX_LINES_IN_CELL, len(lines)))
            end = next((each for each in ahead if '"' in lines[each].replace('""', "")), None)
            if end is None or not closes.match(lines[end]):
                break
            line, index = joint.join([line, *lines[index : end + 1]]), end + 1
        yield first_line + start, line


def declared_separator(line: str) -> str | None:
    """The separator in a spreadsheet's "sep=;" line."""
    match = _DECLARATION.fullmatch(line.strip(" "))
    return match[1] if match and match[1] in (*_SEPARATORS, WHITESPACE, ":", "~", "^") else None


def separator_of_text(lines: Sequence[str]) -> str:
    """The separator that gives the most rows of one width."""
    if lines and (declared := declared_separator(lines[0])):
        return declared

    def rows_alike(separator: str) -> int:
        widths = Counter(
            len(split_line(line, separator)) for _, line in whole_rows(lines[:200], 1, separator)
        )
        return max((rows for width, rows in widths.items() if width > 1), default=0)

    best = max(_SEPARATORS, key=rows_alike)
    return best if rows_alike(best) else "\t"


def separator_of_data(lines: Sequence[str]) -> str:
    """The separator that sets free the most dates and numbers, in the most lines."""
    filled = [line for line in lines if line.strip()]
    sample = filled[-_LINES_SCORED:]

    def scores(separator: str) -> list[int]:
        return [_score(split_line(line, separator)) for line in sample]

    if filled and (declared := declared_separator(filled[0])) and any(scores(declared)):
        return declared
    by_separator = {separator: scores(separator) for separator in _SEPARATORS}
    best = max(_SEPARATORS, key=lambda separator: sum(by_separator[separator]))
    found = any(by_separator[best])
    # Spaces also stand inside stamps and numbers, so they only compete with decimal commas.
    if best == "," or not found:
        pairs = [pair for pair in zip(scores(WHITESPACE), by_separator[best], strict=True) if any(pair)]
        if sum(spaces > other for spaces, other in pairs) > len(pairs) / 2:
            return WHITESPACE
    return best if found else separator_of_text(filled)


def _score(cells: Sequence[str]) -> int:
    cells = cells[:_CELLS_SCORED]
    numbers = sum(map(is_number, cells)) if len(cells) > 1 else 0
    return numbers + _CELLS_SCORED * any(map(has_date, cells)) if numbers else 0
