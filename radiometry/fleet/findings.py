"""What a fleet's histories give away. A finding is a reason to look, not a verdict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from statistics import fmean

from radiometry.fleet.campaigns import ControlStep
from radiometry.fleet.history import Calibration, Change, changes

MAX_DRIFT_PERCENT_A_YEAR = 1.0  # PSA 4.2.2
MIN_BATCH_INSTRUMENTS = 3  # ours
MIN_BATCH_SHIFT_PERCENT = 0.5  # ours: of the mean
MIN_BATCH_REVERSAL = 0.5  # ours: the share of each shift that the next calibration takes back
MIN_CONTROLS = 2  # ours: one alone cannot tell its own change from the lab's
MAX_CONTROL_SHIFT_PERCENT_A_YEAR = 0.5  # ours: of the mean; each control must show half of it
_ROUNDING_PERCENT = 1e-9  # 8.00 to 8.08 is 1 %, not more


class FindingKind(StrEnum):
    BATCH = "batch"
    PROCESS = "process"
    DISAGREEMENT = "disagreement"
    DRIFT = "drift"


@dataclass(frozen=True)
class Finding:
    kind: FindingKind
    key: str  # the same for as long as it rests on the same records
    day: date | None
    instruments: list[int]
    text: str


def history_findings(calibrations: Iterable[Calibration], kinds: Mapping[int, str]) -> Iterator[Finding]:
    """Drift, disagreement and suspect batches. `kinds` gives each instrument's kind."""
    histories = defaultdict(list)
    for each in calibrations:
        histories[each.instrument].append(each)
    days: dict[tuple[str, date], dict[int, _Member]] = defaultdict(dict)
    for instrument, history in histories.items():
        steps = changes(history)
        for change, following in zip(steps, [*steps[1:], None], strict=False):
            yield from filter(None, (drift(change), disagreement(change)))
            after = change.after
            if after.day and not after.only_year and (party := " ".join(after.by.casefold().split())):
                # A second value of the same day is a repeat, not the next calibration.
                later = following if following and following.after.day != after.day else None
                earlier = days[party, after.day].get(instrument)
                shift = Change(earlier.shift.before, after) if earlier else change
                days[party, after.day][instrument] = _Member(shift, later)
    for members in days.values():
        if len(members) >= MIN_BATCH_INSTRUMENTS:
            yield from _batches(members, kinds)


def drift(change: Change) -> Finding | None:
    """Ours: within a year a whole year's allowance applies, and bare years count as far apart as can be."""
    years = change.most_years
    if years is None or abs(change.percent) <= MAX_DRIFT_PERCENT_A_YEAR * max(years, 1) + _ROUNDING_PERCENT:
        return None
    limit = f"more than {MAX_DRIFT_PERCENT_A_YEAR:g} % a year"
    return _of_change(FindingKind.DRIFT, change, limit)


def disagreement(change: Change) -> Finding | None:
    uncertainty = change.uncertainty_percent
    if uncertainty is None or abs(change.percent) <= uncertainty + _ROUNDING_PERCENT:
        return None
    limit = f"more than the {uncertainty:.2f} % (k = 2) that the two uncertainties allow"
    return _of_change(FindingKind.DISAGREEMENT, change, limit)


def process_shift(step: ControlStep) -> Finding | None:
    shifts, mean = step.shifts_percent, step.mean_percent
    limit = MAX_CONTROL_SHIFT_PERCENT_A_YEAR * max(step.years, 1)
    sign = 1 if mean > 0 else -1
    if len(shifts) < MIN_CONTROLS or abs(mean) <= limit or any(sign * s < limit / 2 for s in shifts.values()):
        return None
    text = (
        f"All {len(shifts)} control instruments moved the same way from “{step.before.name}” to "
        f"“{step.after.name}”, by {_percent(mean)} on average. Check the references and the set-up of both."
    )
    key = f"{FindingKind.PROCESS}:{step.before.id}:{step.after.id}:{min(shifts)}:{mean:.1f}"
    return Finding(FindingKind.PROCESS, key, step.after.day, list(shifts), text)


@dataclass(slots=True)
class _Member:
    shift: Change
    following: Change | None


def _batches(members: Mapping[int, _Member], kinds: Mapping[int, str]) -> list[Finding]:
    """The whole day's work, or else each kind alone: a party has a bench for each."""
    if whole := _batch(list(members.values())):
        return [whole]
    benches = defaultdict(list)
    for instrument, member in members.items():
        benches[kinds[instrument]].append(member)
    return [found for bench in benches.values() if (found := _batch(bench))]


def _batch(members: Sequence[_Member]) -> Finding | None:
    """PSA 4.3.2.2. Members that have not been calibrated since are suspect with the others."""
    shifts = [each.shift.percent for each in members]
    mean = fmean(shifts)
    if abs(mean) < MIN_BATCH_SHIFT_PERCENT or any(shift * mean <= 0 for shift in shifts):
        return None
    since = [(each.shift.percent, each.following.percent) for each in members if each.following]
    if len(since) < MIN_BATCH_INSTRUMENTS or any(-back / shift < MIN_BATCH_REVERSAL for shift, back in since):
        return None
    entries = [each.shift.after for each in members]
    text = (
        f"{len(members)} instruments that {entries[0].by} calibrated on {entries[0].day} all "
        f"{'rose' if mean > 0 else 'fell'} ({_percent(mean)} on average). The next calibration reversed "
        f"this in all {len(since)} that had one ({_percent(fmean(back for _, back in since))}). "
        f"That day's values may be too {'high' if mean > 0 else 'low'}."
    )
    key = f"{FindingKind.BATCH}:{min(each.id for each in entries)}:{len(entries)}"
    return Finding(FindingKind.BATCH, key, entries[0].day, [each.instrument for each in entries], text)


def _of_change(kind: FindingKind, change: Change, limit: str) -> Finding:
    before, after = change.before, change.after
    scale = "" if before.scale == after.scale else ", {}"
    first, second = (
        f"{each.value:g} µV/(W/m²) ({each.date_text}{scale.format(each.scale)})" for each in (before, after)
    )
    text = f"From {first} to {second} is {_percent(change.percent)}: {limit}."
    return Finding(kind, f"{kind}:{before.id}:{after.id}", after.day, [after.instrument], text)


def _percent(value: float) -> str:
    return f"{value:+.2f} %".replace("-", "−")
