"""A logger's files, joined into signals on one UTC time line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry import clocks
from radiometry.arrays import (
    HOUR_NS,
    MINUTE_NS,
    SECOND_NS,
    Floats,
    Mask,
    Times,
    mask_of,
    runs_of,
    to_ns,
    utc_text,
)
from radiometry.campaign.on_demand import SignalsOnDemand
from radiometry.campaign.spec import Channel, ClockCorrection, RepeatRule, Source, Stamp
from radiometry.errors import InputError
from radiometry.quantities import QUANTITIES, known_unit, unit_symbol
from radiometry.readers.report import counted
from radiometry.readers.table import Column, FileSummary, Table, find_column
from radiometry.screening.findings import ClockFinding
from radiometry.signals import Signal

INTERVALS_TO_MIDDLE = {Stamp.START: 0.5, Stamp.MIDDLE: 0.0, Stamp.END: -0.5, Stamp.INSTANT: 0.0}
_ROWS_THAT_SHOW_AN_INTERVAL = 20


@dataclass(frozen=True)
class Timeline:
    signals: Sequence[Signal]  # one for each of the source's channels, in its base unit
    warnings: list[str] = field(default_factory=list)
    clock_jumps: list[ClockFinding] = field(default_factory=list)
    rows: int = 0  # no signal has more samples


def join_tables(source: Source, tables: Sequence[Table]) -> Timeline:
    """Apply the source's clock, stamp position, units and rule for repeats to its files."""
    tables = sorted(tables, key=lambda table: (table.summary.first, table.summary.name))
    warnings = _file_warnings([table.summary for table in tables])
    if not any(len(table.stamps) for table in tables):
        return _without_samples(source, [*warnings, f"{source.title} has no data yet."])
    stamps_ns = _joined([_utc_stamps(source, table, warnings) for table in tables])
    in_order = bool(np.all(stamps_ns[1:] > stamps_ns[:-1])) and stamps_ns[0] != clocks.NO_TIME
    rows = slice(None) if in_order else _placed_rows_by_time(stamps_ns)
    stamps_ns = stamps_ns[rows]

    interval_ns = _interval_ns(source, stamps_ns)
    if interval_ns is None:
        too_few = f"{source.title} has under two stamps, so its interval is unknown and it is not used."
        return _without_samples(source, [*warnings, too_few])
    usable = _at_the_interval(source, stamps_ns, interval_ns, warnings)
    times_ns: Times = stamps_ns + round(INTERVALS_TO_MIDDLE[source.stamp] * interval_ns)
    if source.clock_corrections:
        times_ns += _clock_shift_ns(source.clock_corrections, times_ns)
    merge_needed = not np.all(times_ns[1:] > times_ns[:-1])
    no_flags = np.zeros(len(times_ns), np.uint8)

    names = []
    for channel in source.channels:
        columns = [find_column(table.summary.columns, channel.column, table.summary.name) for table in tables]
        warnings += check_units(channel, [(t.summary.name, c) for t, c in zip(tables, columns, strict=True)])
        names.append([column.name for column in columns])
    jumps = [finding for table in tables for finding in _daylight_saving_jumps(source, table)]
    files = [table.values for table in tables]  # the stamps can go

    def read(number: int) -> tuple[Signal, Times]:
        logged = _joined([file[name] for file, name in zip(files, names[number], strict=True)])[rows]
        values = _in_base_unit(source.channels[number], logged)
        signal = Signal(times_ns, values, no_flags, interval_ns, source.stamp == Stamp.INSTANT)
        signal = signal.select(usable & np.isfinite(values))
        return merge_repeats([signal], source.repeated_stamps) if merge_needed else (signal, times_ns[:0])

    signals = SignalsOnDemand(len(names), lambda number: _read_only(read(number)[0]))
    if merge_needed:
        conflicts_ns = np.concatenate([read(number)[1] for number in range(len(names))])
        warnings += conflict_warnings(source.title, conflicts_ns, source.repeated_stamps)
    return Timeline(signals, warnings, jumps[:1], len(times_ns))


def check_units(channel: Channel, columns: Sequence[tuple[str, Column]]) -> list[str]:
    """Refuse files whose headers disagree on the channel's column; warn of another unit than the declared."""
    if isinstance(channel.column, int):
        _check_names(channel.column, columns)
    stated = [(name, known_unit(column.unit) or column.unit) for name, column in columns if column.unit]
    if not stated:
        return []
    first_name, first_unit = stated[0]
    for name, unit in stated:
        if unit != first_unit:
            raise InputError(
                f'{name} gives column "{columns[0][1].name}" in {unit}, where {first_name} has {first_unit}. '
                "Was the logger's program changed? Then these files need a mapping of their own."
            )
    if known_unit(first_unit) in (None, channel.unit) or channel.scale != 1:
        return []
    return [
        f'{first_name} gives column "{columns[0][1].name}" in {unit_symbol(first_unit)}; '
        f"it is read as declared, in {unit_symbol(channel.unit)}."
    ]


def merge_repeats(signals: Sequence[Signal], rule: RepeatRule) -> tuple[Signal, Times]:
    """One signal with one value a time, and the times that had several different values."""
    times_ns = np.concatenate([signal.times_ns for signal in signals])
    order = np.argsort(times_ns, kind="stable")
    times_ns, values = times_ns[order], np.concatenate([signal.values for signal in signals])[order]
    if len(times_ns) == 0:
        return signals[0], times_ns
    first = np.flatnonzero(np.diff(times_ns, prepend=times_ns[0] - 1))
    stop = np.append(first[1:], len(times_ns))
    differ = np.minimum.reduceat(values, first) != np.maximum.reduceat(values, first)
    chosen = {
        RepeatRule.NEITHER: lambda: np.nan,
        RepeatRule.FIRST: lambda: values[first],
        RepeatRule.LAST: lambda: values[stop - 1],
        RepeatRule.MEAN: lambda: np.add.reduceat(values, first) / (stop - first),
    }[rule]()
    merged = Signal(
        times_ns[first],
        values[first],
        np.zeros(len(first), np.uint8),
        signals[0].interval_ns,
        signals[0].instant,
    )
    return merged.with_values(np.where(differ, chosen, merged.values)), times_ns[first][differ]


def conflict_warnings(title: str, conflicts_ns: Times, rule: RepeatRule) -> list[str]:
    times_ns = np.unique(conflicts_ns)
    if len(times_ns) == 0:
        return []
    outcome = f"The {rule} value is used."
    if rule == RepeatRule.NEITHER:
        outcome = (
            "None of those values is used until a rule is chosen (repeated_stamps: first, last or mean)."
        )
    count = f"{len(times_ns)} stamps repeat" if len(times_ns) > 1 else "1 stamp repeats"
    return [f"{title}: {count} with different values, first around {utc_text(times_ns[0])}. {outcome}"]


def _check_names(number: int, columns: Sequence[tuple[str, Column]]) -> None:
    """A column chosen by its number holds something else once the logger's program adds one before it."""
    named = [(file, column.name) for file, column in columns if column.name != f"Column {number}"]
    for file, name in named:
        if name.casefold() != named[0][1].casefold():
            raise InputError(
                f'Column {number} is "{name}" in {file}, but "{named[0][1]}" in {named[0][0]}. '
                "Choose the column by its name, or give these files a mapping of their own."
            )


def _joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _read_only(signal: Signal) -> Signal:
    """Other calibrations share its arrays, and so may the table."""
    times_ns, values, flags = signal.times_ns.view(), signal.values.view(), signal.flags.view()
    times_ns.flags.writeable = values.flags.writeable = flags.flags.writeable = False
    return replace(signal, times_ns=times_ns, values=values, flags=flags)


def _without_samples(source: Source, warnings: list[str]) -> Timeline:
    # The shortest interval, so that an empty signal never decides the grid.
    nothing = Signal(np.empty(0, np.int64), np.empty(0), np.empty(0, np.uint8), SECOND_NS, instant=True)
    return Timeline([nothing] * len(source.channels), warnings)


def _file_warnings(summaries: Sequence[FileSummary]) -> list[str]:
    """Only what does not depend on which columns were read, so that every way in reports the same."""
    alike: dict[str, list[tuple[str, str]]] = {}  # daily files say the same, with other figures
    for summary in summaries:
        for text in summary.assumptions:
            alike.setdefault(re.sub(r"\d+", "", text), []).append((summary.name, text))
    assumed = [
        f"{name}: {text}" + (f" The like holds for {counted(len(others), 'more file')}." if others else "")
        for (name, text), *others in alike.values()
    ]
    return assumed + [
        f"{summary.name}: {summary.skipped_lines} damaged or foreign lines were skipped."
        for summary in summaries
        if summary.skipped_lines
    ]


def _utc_stamps(source: Source, table: Table, warnings: list[str]) -> Times:
    name, stamps_ns = table.summary.name, table.stamps.astype("datetime64[ns]", copy=False).view(np.int64)
    if (stated := table.summary.stated_utc_offset_minutes) is not None:
        if source.utc_offset and clocks.offset_minutes(source.utc_offset) != stated:
            warnings.append(
                f"{name}: its stamps carry the offset {clocks.offset_text(stated)}, "
                f"which is used in place of the declared {source.utc_offset}."
            )
        return stamps_ns - stated * MINUTE_NS
    utc_ns = clocks.to_utc(stamps_ns, source.zone)
    if unplaced := int(np.sum(utc_ns == clocks.NO_TIME)):
        warnings.append(
            f"{name}: {unplaced} rows are left out, as they fall in an hour that daylight saving skips or "
            f"repeats in {source.timezone}. If the logger keeps standard time, declare a fixed UTC offset."
        )
    return utc_ns


def _daylight_saving_jumps(source: Source, table: Table) -> list[ClockFinding]:
    """Steps one hour longer or shorter than the one before, when and where clocks are changed.

    Only a fixed offset is misled by them, and not once a clock correction of an hour is on record.
    """
    mended = any(abs(correction.shift_seconds) == 3600 for correction in source.clock_corrections)
    if not source.utc_offset or mended or table.summary.stated_utc_offset_minutes is not None:
        return []
    steps_ns = np.diff(table.stamps.astype("datetime64[ns]", copy=False).view(np.int64))
    changes = np.flatnonzero(steps_ns[1:] != steps_ns[:-1])
    before_ns, after_ns = steps_ns[changes], steps_ns[changes + 1]
    regular = (before_ns > 0) & (before_ns < HOUR_NS)
    findings = []
    for row in changes[regular & (np.abs(after_ns - before_ns) == HOUR_NS)] + 1:
        after = table.stamps[row + 1].astype("datetime64[s]").item()
        direction = "forward" if steps_ns[row] > steps_ns[row - 1] else "back"
        mere_gap = direction == "forward" and after.weekday() < 3  # clocks change from Thursday to Sunday
        if after.hour <= 4 and after.month in (3, 4, 9, 10, 11) and not mere_gap:
            message = (
                f"{table.summary.name}: the clock jumps {direction} one hour at {after}. If the logger "
                "follows daylight saving, declare its time zone in place of a fixed UTC offset."
            )
            findings.append(ClockFinding(source=source.title, kind="daylight_saving", message=message))
    return findings


def _placed_rows_by_time(stamps_ns: Times) -> Times:
    order = np.argsort(stamps_ns, kind="stable")
    return order[stamps_ns[order] != clocks.NO_TIME]


def _interval_ns(source: Source, stamps_ns: Times) -> int | None:
    if source.interval_seconds:
        return round(source.interval_seconds * SECOND_NS)
    return clocks.usual_interval_ns(stamps_ns)


def _at_the_interval(source: Source, stamps_ns: Times, interval_ns: int, warnings: list[str]) -> Mask:
    """Means logged at another interval would be placed wrongly in time, so they are left out."""
    usable = np.ones(len(stamps_ns), dtype=bool)
    steps_ns = np.diff(stamps_ns)
    if source.stamp == Stamp.INSTANT or source.interval_seconds or np.all(steps_ns == interval_ns):
        return usable
    distinct_ns = stamps_ns[np.append(True, steps_ns > 0)]
    steps_ns = np.diff(distinct_ns)
    other = np.abs(steps_ns - interval_ns) > interval_ns / 4
    first, stop = runs_of(other[1:] & (steps_ns[1:] == steps_ns[:-1]))
    long_enough = stop - first >= _ROWS_THAT_SHOW_AN_INTERVAL
    first, stop = first[long_enough], stop[long_enough] + 1
    if len(first):
        usable = ~mask_of(
            np.searchsorted(stamps_ns, distinct_ns[first], side="left"),
            np.searchsorted(stamps_ns, distinct_ns[stop], side="right"),
            len(stamps_ns),
        )
        warnings.append(
            f"{source.title}: from {utc_text(distinct_ns[first[0]])} the interval is "
            f"{steps_ns[first[0]] / SECOND_NS:g} s, not {interval_ns / SECOND_NS:g} s. "
            f"Those {np.sum(~usable)} rows are left out."
        )
    return usable


def _clock_shift_ns(corrections: Sequence[ClockCorrection], times_ns: Times) -> Times | int:
    total_ns: Times | int = 0
    for correction in corrections:
        start_ns = to_ns(correction.start) if correction.start else np.iinfo(np.int64).min
        end_ns = to_ns(correction.end) if correction.end else np.iinfo(np.int64).max
        share = ((times_ns >= start_ns) & (times_ns <= end_ns)).astype(np.float64)
        if correction.drift:
            share *= (times_ns - start_ns) / (end_ns - start_ns)
        total_ns = total_ns + np.round(share * correction.shift_seconds * SECOND_NS).astype(np.int64)
    return total_ns


def _in_base_unit(channel: Channel, logged: Floats) -> Floats:
    conversion = QUANTITIES[channel.quantity].units[channel.unit]
    factor = channel.scale * conversion.factor
    values = logged if (factor, conversion.offset) == (1, 0) else logged * factor + conversion.offset
    return (
        values if (channel.gain, channel.offset_uv) == (1, 0) else values * channel.gain + channel.offset_uv
    )
