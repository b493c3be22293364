"""The sections on how a campaign was measured."""

from collections import defaultdict
from datetime import date
from statistics import fmean

import pandas as pd

from accounts.spreadsheets import Cell
from accounts.templatetags.display import quantity, zone_label
from calibration.fleet.report.subject import Subject
from calibration.fleet.report.tables import INSTRUMENT, UNIT, Column, Section, Table
from radiometry.arrays import to_ns
from radiometry.campaign.measurements import standing_at
from radiometry.results import Component, Span


def references(subject: Subject) -> Section:
    columns = [
        INSTRUMENT,
        Column("Gives"),
        Column("Responsivity", UNIT),
        Column("U", "%, k = 2"),
        Column("Calibrated"),
        Column("WRR factor", decimals=6),
        Column("Its U", "%, k = 2"),
        Column("To first", "%", 3, is_signed=True),
    ]
    tables = []
    for method, results in subject.by_method().items():
        deviations: dict[tuple[Cell, ...], list[float]] = {}
        for result in results:
            for use in result.data.references:
                described, start = result.run.snapshot.campaign.instrument(use.instrument), result.data.start
                stood = standing_at(described, to_ns(start)) if start else described
                value = (
                    f"{stood.responsivity:g} (SI)" if stood.responsivity and stood.scale != "WRR" else None
                )
                has_factor = use.wrr_factor != 1 or stood.wrr_uncertainty_percent is not None
                row = (
                    *(f"{described.model} {described.serial}", quantity(use.quantity)),
                    *(value or stood.responsivity, stood.uncertainty_percent, stood.calibrated_on),
                    *(use.wrr_factor if has_factor else None, stood.wrr_uncertainty_percent),
                )
                own = deviations.setdefault(row, [])
                own += [] if use.deviation_percent is None else [use.deviation_percent]
        rows = [[*row, fmean(own) if own else None] for row, own in deviations.items()]
        tables.append(Table(method, columns, rows))
    note = (
        "Their calibrations as they stood when the measurements began. The last column compares a second "
        "reference with the first of the same quantity."
    )
    return Section("References", note, tables)


def days(subject: Subject) -> Section:
    zone = subject.campaign.zone
    used: dict[date, list[tuple[int, pd.Timestamp, pd.Timestamp]]] = {}
    for result in subject.results:
        points = result.read_points()
        if points.empty:
            continue
        times = pd.DatetimeIndex(points["time"]).tz_convert(zone)
        for day in set(times.date):
            used.setdefault(day, [])
        if result.data.status == "ok":
            kept = times[points["rejected_by"].isna().to_numpy()].unique()
            for day, own in kept.groupby(kept.date).items():
                used[day].append((len(own), own.min(), own.max()))
    records = {each.date: each for each in subject.campaign.days.all()}
    rows: list[list[Cell]] = []
    for day in sorted({*used, *records}):
        spans, record = used.get(day), records.get(day)
        comment = record.comment if record else ""
        if spans:
            counts, starts, ends = zip(*spans, strict=True)
            rows.append([day, "Yes", max(counts), f"{min(starts):%H:%M} to {max(ends):%H:%M}", comment])
        else:
            rows.append([day, "No, set aside" if record and not record.used else "No", 0, None, comment])
    columns = [
        Column("Date"),
        Column("Used"),
        Column("Points used", decimals=0),
        Column(f"Between ({zone_label(zone)})"),
        Column("Comment", is_wide=True),
    ]
    note = "The points are those of the result that used most on that day."
    return Section("Measurement days", note, [Table("", columns, rows)])


def conditions(subject: Subject) -> Section:
    columns = [Column("Quantity", is_wide=True), Column("Unit")]
    columns += [Column(title, decimals=1) for title in ("Lowest", "Mean", "Highest")]
    tables = []
    for method, results in subject.by_method(only_ok=True).items():
        spans: dict[tuple[str, str], list[tuple[Span, int]]] = defaultdict(list)
        for result in results:
            for span in result.data.conditions.values():
                spans[span.title, span.unit].append((span, max(result.data.points, 1)))
        rows: list[list[Cell]] = [
            [
                *(title, unit, min(span.min for span, _ in own)),
                sum(span.mean * points for span, points in own) / sum(points for _, points in own),
                max(span.max for span, _ in own),
            ]
            for (title, unit), own in sorted(spans.items())
        ]
        tables.append(Table(method, columns, rows))
    return Section("Conditions", "Over the points used, of all instruments together.", tables)


def filter_shares(subject: Subject) -> Section:
    columns = [Column("Filter"), Column("Rule", is_wide=True), Column("Points", decimals=0)]
    columns += [Column("Share", "%", 1), Column("Not tested", "points", 0)]
    tables = []
    for method, results in subject.by_method().items():
        accounts = defaultdict(list)
        for result in results:
            for name, component in result.data.components.items():
                accounts[name].append(component)
        for name, own in sorted(accounts.items()):
            tables.append(Table(f"{method}: {quantity(name)}", columns, _shares(own)))
    note = (
        "Of the points in daylight, summed over the instruments. A point counts for the first filter that "
        "rejected it. Filters that tested every point and rejected none are not listed."
    )
    return Section("Filter shares", note, tables)


def _shares(components: list[Component]) -> list[list[Cell]]:
    total, used = sum(each.total for each in components), sum(each.used for each in components)
    if not total:
        return []
    counts: dict[tuple[str, str], tuple[int, int]] = {}
    for share in (share for each in components for share in each.filters):
        removed, untested = counts.get((share.title, share.rule), (0, 0))
        counts[share.title, share.rule] = (removed + share.removed, untested + share.not_tested)
    rows: list[list[Cell]] = [
        [title, rule, removed, 100 * removed / total, untested or None]
        for (title, rule), (removed, untested) in counts.items()
        if removed or untested
    ]
    return [*rows, ["Used", "", used, 100 * used / total, None]]
