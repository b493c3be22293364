"""Files that cover the same hours, and whether their values agree."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from campaigns.models import Campaign, Import, StoredTable
from campaigns.models.logger import HAS_STATUS, ImportStatus, Overlap
from campaigns.services.tables import read_columns

_VALUES_AT_ONCE = 10_000_000
_COMPARED_AT_MOST = 10  # for each file: a logger that is always downloaded whole overlaps all its files


class Span(NamedTuple):
    """Stamps are ISO 8601 on the file's own clock, so they sort as text."""

    first: str
    last: str
    table_id: int
    logger_id: int | None


def spans_of(imports: QuerySet[Import]) -> list[Span]:
    rows = imports.values_list("table__first_stamp", "table__last_stamp", "table_id", "logger_id")
    return [Span(*row) for row in rows]


def overlapping_pairs(spans: Iterable[Span]) -> Iterator[tuple[Span, Span]]:
    still_open: list[Span] = []
    for span in sorted(spans, key=lambda span: span[:3]):
        still_open = [other for other in still_open if other.last >= span.first]
        yield from ((other, span) for other in still_open[-_COMPARED_AT_MOST:])
        still_open.append(span)


def overlapping(imports: QuerySet[Import], table: StoredTable) -> QuerySet[Import]:
    during = imports.filter(
        table__first_stamp__lte=table.last_stamp, table__last_stamp__gte=table.first_stamp
    )
    return during.exclude(table=table)


def compared(pairs: Iterable[tuple[int, int]]) -> Iterator[Overlap]:
    """The overlap of each pair of table ids. Those not on record yet are worked out and kept."""
    ordered = [(min(pair), max(pair)) for pair in pairs]
    records = Overlap.objects.filter(later__in={later for _, later in ordered})
    known = {(record.earlier_id, record.later_id): record for record in records}
    for pair in ordered:
        if pair not in known:
            known[pair] = _compare(*StoredTable.objects.filter(pk__in=pair).order_by("pk"))
            Overlap.objects.bulk_create([known[pair]], ignore_conflicts=True)
        yield known[pair]


def compare_files_in_use(campaign: Campaign) -> None:
    spans = spans_of(campaign.imports.filter(HAS_STATUS[ImportStatus.IN_USE]).order_by("logger"))
    for _, of_one_logger in groupby(spans, lambda span: span.logger_id):
        list(compared((one.table_id, other.table_id) for one, other in overlapping_pairs(of_one_logger)))


def overlaps_of(item: Import) -> list[tuple[Import, Overlap | None]]:
    """Files of its logger or layout over the same hours, newest first; None where not compared."""
    if item.table is None:
        return []
    related = Q(logger=item.logger_id) if item.logger_id else Q(table__layout=item.table.layout)
    others = overlapping(item.campaign.imports.filter(related, withdrawn_at__isnull=True), item.table)
    records = Overlap.objects.filter(Q(earlier=item.table) | Q(later=item.table))
    known = {table_id: record for record in records for table_id in (record.earlier_id, record.later_id)}
    return [(other, known.get(other.table_id or 0)) for other in others[: 2 * _COMPARED_AT_MOST]]


def _compare(earlier: StoredTable, later: StoredTable) -> Overlap:
    """A value beside a missing one is no difference, as it is none when the files are joined."""
    tables = (earlier, later)
    names = sorted(set.intersection(*({column["name"] for column in t.summary["columns"]} for t in tables)))
    shared, rows, later_rows = np.intersect1d(
        *(read_columns(t, []).stamps for t in tables), return_indices=True
    )  # type: ignore[call-overload]
    differs = np.zeros(len(shared), bool)
    at_once = max(1, _VALUES_AT_ONCE // max(earlier.rows, later.rows))
    for start in range(0, len(names) if len(shared) else 0, at_once):
        one, other = (read_columns(table, names[start : start + at_once]).values for table in tables)
        for name in one:
            differs |= np.abs(one[name][rows] - other[name][later_rows]) > 0
    return Overlap(
        earlier=earlier, later=later, shared_stamps=len(shared), differing_stamps=int(differs.sum())
    )
