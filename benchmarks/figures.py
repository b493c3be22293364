"""What every benchmark gives, and the table that shows it."""

import argparse
import json
import operator
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

SCALE = 10
SCALE_HELP = f"also {SCALE} times the data: a few minutes and 10 GB of disk more"


class CannotRunError(Exception):
    """Something that a benchmark needs is not on this machine."""


@dataclass(frozen=True)
class Figure:
    what: str
    value: float | None  # None where it could not be measured
    unit: str = ""
    baseline: float | None = None
    limit: float | None = None  # on the value
    ratio_limit: float | None = None  # on value over baseline
    more_is_better: bool = False

    @property
    def ratio(self) -> float | None:
        return self.value / self.baseline if self.baseline and self.value is not None else None

    @property
    def missed(self) -> bool:
        within = operator.ge if self.more_is_better else operator.le
        pairs = ((self.value, self.limit), (self.ratio, self.ratio_limit))
        return any(limit is not None and (got is None or not within(got, limit)) for got, limit in pairs)

    def cells(self) -> list[str]:
        sign = "≥" if self.more_is_better else "≤"
        limits = [_amount(self.limit, self.unit), _amount(self.ratio_limit, "×")]
        target = ", ".join(f"{sign} {limit}" for limit in limits if limit)
        verdict = "not run" if self.value is None else "**no**" if self.missed else "yes" if target else ""
        amounts = [
            _amount(self.value, self.unit),
            _amount(self.baseline, self.unit),
            _amount(self.ratio, "×"),
        ]
        return [self.what, *amounts, target, verdict]


Benchmark = Callable[[Path, bool], Iterable[Figure]]  # takes a scratch folder, and whether to scale up


def table(figures: Sequence[Figure]) -> str:
    """In Markdown, padded so that it reads in a terminal too."""
    rows = [["What", "Figure", "Baseline", "Ratio", "Target", "Met"], *(each.cells() for each in figures)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def run(benchmark: Benchmark, description: str | None) -> int:
    """The command line of one benchmark. Exits with 1 where a target is missed."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--scale", action="store_true", help=SCALE_HELP)
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the figures there, not as a table")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        try:
            figures = list(benchmark(Path(folder), options.scale))
        except CannotRunError as error:
            figures = [Figure(str(error), None)]
    if options.json:
        options.json.write_text(json.dumps([asdict(each) for each in figures]))
    else:
        print(table(figures))
    return int(any(each.missed for each in figures))


def _amount(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    return f"{value:,.0f} {unit}".strip() if value >= 100 else f"{value:.3g} {unit}".strip()
