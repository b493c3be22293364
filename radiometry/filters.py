"""Three-state checks, and the account of which filter removed each point."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from radiometry.arrays import Floats, Mask
from radiometry.results import FilterShare


@dataclass(frozen=True)
class Check:
    """A filter's verdict on every point: pass, fail or not tested."""

    name: str
    title: str
    rule: str  # what a point must meet, in words and numbers
    failed: Mask
    tested: Mask


def check(
    name: str, title: str, rule: str, passes: Mask, *inputs: Floats, applies: Mask | None = None
) -> Check:
    """A point is tested where the rule applies and none of `inputs` is missing."""
    tested = np.ones(len(passes), dtype=bool) if applies is None else applies
    for values in inputs:
        tested = tested & ~np.isnan(values)
    return Check(name, title, rule, tested & ~passes, tested)


class Ledger:
    """Applies checks in order. A rejected point keeps the first that rejected it."""

    def __init__(self, point_count: int, *checks: Check) -> None:
        self.kept: Mask = np.ones(point_count, dtype=bool)
        self._checks: list[Check] = []
        self._rejected_by = np.full(point_count, -1, dtype=np.int8)
        self.apply(*checks)

    def apply(self, *checks: Check) -> None:
        for each in checks:
            self._rejected_by[self.kept & each.failed] = len(self._checks)
            self.kept = self.kept & ~each.failed
            self._checks.append(each)

    def rejected_by(self) -> pd.Categorical:
        """Each point's filter by name; missing for a point that is kept."""
        return pd.Categorical.from_codes(self._rejected_by, [each.name for each in self._checks])

    def shares(self) -> list[FilterShare]:
        removed = np.bincount(self._rejected_by[~self.kept], minlength=len(self._checks))
        return [
            FilterShare(
                name=each.name,
                title=each.title,
                rule=each.rule,
                removed=int(count),
                percent=100 * int(count) / max(len(self.kept), 1),
                not_tested=int(np.sum(self.kept & ~each.tested)),
            )
            for each, count in zip(self._checks, removed, strict=True)
        ]

    def removed_by(self, *names: str) -> int:
        numbers = [number for number, each in enumerate(self._checks) if each.name in names]
        return sum(int(np.count_nonzero(self._rejected_by == number)) for number in numbers)

    def why_too_few(self) -> str:
        """Names the filter that removed most, and the last one to remove any where that is another."""
        if len(self.kept) == 0:
            return (
                "No measurement falls in daylight. Check the loggers' UTC offsets and the site's coordinates."
            )
        shares = [share for share in self.shares() if share.removed]
        if not shares:
            return f"There are only {len(self.kept)} points in daylight."
        most, last = max(shares, key=lambda share: share.removed), shares[-1]
        text = (
            f'The filter "{most.title}" ({most.name}: {most.rule}) removed most: '
            f"{most.removed} of {len(self.kept)} points in daylight."
        )
        if last is not most and not self.kept.any():
            text += f' "{last.title}" ({last.name}: {last.rule}) removed the last {last.removed}.'
        return text
