"""Results across campaigns: statistics (PSA Tables 4 and 7), repeats (Tables 5 and 8) and controls."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from radiometry.fleet.history import DAYS_A_YEAR, on_wrr
from radiometry.quantities import Scale

CONTROL_CAMPAIGNS = 3  # ours: a control took part in a campaign and in the two before it


@dataclass(frozen=True, order=True)
class Occasion:
    """A campaign. They sort by time."""

    day: date
    id: int
    name: str


@dataclass
class Appearance:
    """One instrument's result in one campaign."""

    id: int
    instrument: int
    name: str
    group: str  # its model, or a family of models
    campaign: Occasion
    value: float  # µV/(W/m²)
    previous: float | None = None  # what it was compared with, on the same scale
    rsd_percent: float | None = None
    scale: str = Scale.WRR
    left_out_because: str = ""

    @property
    def deviation_percent(self) -> float | None:
        return 100 * (self.value / self.previous - 1) if self.previous else None


@dataclass(frozen=True)
class Summary:
    results: int
    compared: int  # those behind the two deviations
    mean_deviation_percent: float | None
    mean_absolute_deviation_percent: float | None
    mean_rsd_percent: float | None


def by_instrument(appearances: Iterable[Appearance]) -> dict[int, list[Appearance]]:
    """Each instrument's appearances, oldest first."""
    found = defaultdict(list)
    for each in sorted(appearances, key=lambda each: each.campaign):
        found[each.instrument].append(each)
    return found


def first_appearances(appearances: Iterable[Appearance]) -> set[int]:
    """Their ids. An outlier is still its instrument's first appearance."""
    return {own[0].id for own in by_instrument(appearances).values()}


def summaries(appearances: Sequence[Appearance]) -> dict[tuple[str | None, Occasion | None], Summary]:
    """By group and campaign, where None stands for all.

    The deviations take first appearances that are not left out. The rsd takes every result, as PSA's does.
    """
    first = first_appearances(appearances)
    cells: dict[tuple[str | None, Occasion | None], list[Appearance]] = defaultdict(list)
    for each in appearances:
        for group in (each.group, None):
            for campaign in (each.campaign, None):
                cells[group, campaign].append(each)
    return {key: _summary(members, first) for key, members in cells.items()}


def _summary(members: list[Appearance], first: set[int]) -> Summary:
    counted = [each.deviation_percent for each in members if each.id in first and not each.left_out_because]
    deviations = [each for each in counted if each is not None]
    scatters = [each.rsd_percent for each in members if each.rsd_percent is not None]
    return Summary(
        results=len(members),
        compared=len(deviations),
        mean_deviation_percent=fmean(deviations) if deviations else None,
        mean_absolute_deviation_percent=fmean(map(abs, deviations)) if deviations else None,
        mean_rsd_percent=fmean(scatters) if scatters else None,
    )


@dataclass(frozen=True)
class ControlStep:
    """How the control instruments moved from one campaign to the next."""

    before: Occasion
    after: Occasion
    shifts_percent: dict[int, float]  # by instrument

    @property
    def mean_percent(self) -> float:
        return fmean(self.shifts_percent.values())

    @property
    def years(self) -> float:
        return (self.after.day - self.before.day).days / DAYS_A_YEAR


def control_steps(appearances: Iterable[Appearance]) -> list[ControlStep]:
    """Of one kind of instrument: a step for each campaign that has controls."""
    values: dict[Occasion, dict[int, float]] = defaultdict(dict)
    for each in appearances:
        values[each.campaign][each.instrument] = on_wrr(each.value, each.scale)
    campaigns, steps = sorted(values), []
    for count in range(2, len(campaigns) + 1):
        window = campaigns[max(count - CONTROL_CAMPAIGNS, 0) : count]
        before, after = window[-2:]
        if controls := set.intersection(*(set(values[each]) for each in window)):
            shifts = {pk: 100 * (values[after][pk] / values[before][pk] - 1) for pk in sorted(controls)}
            steps.append(ControlStep(before, after, shifts))
    return steps
