"""Which logger a file belongs to. A wrong guess would become a wrong certificate, so doubt asks a person."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db.models import Max, QuerySet

from campaigns.models import Campaign, Channel, Import, JobState, Logger, StoredTable
from campaigns.models.logger import HAS_STATUS, ImportStatus
from campaigns.services import overlaps
from campaigns.services.layouts import identity_of, is_nameless, layout_of, origin_of, sensors_in
from radiometry import readers
from radiometry.campaign import spec
from radiometry.campaign.timeline import check_units
from radiometry.errors import InputError
from radiometry.readers.table import FileSummary, ReadOptions, find_column

_ALIKE_SHARE_OF_COLUMNS = 0.5  # ours; it decides only whether a message names the logger
_PROBED_ROWS = 20
_DATE_IN_A_NAME = re.compile(r"\d{2,}(?:[-_.T ]\d{2,})+|\d{6,}")


@dataclass(frozen=True)
class Choice:
    logger: Logger | None
    doubt: str = ""
    is_presumed: bool = False  # nothing but its columns speaks for the logger


def in_use(logger: Logger) -> QuerySet[Import]:
    return logger.imports.filter(HAS_STATUS[ImportStatus.IN_USE])


def files_of(logger: Logger) -> QuerySet[Import]:
    return _sound(logger.imports.all())


def _sound(imports: QuerySet[Import]) -> QuerySet[Import]:
    """Those that are read, even if a worker is about to look at them again."""
    return imports.filter(withdrawn_at__isnull=True, table__isnull=False).exclude(state=JobState.FAILED)


def layouts_of(imports: QuerySet[Import]) -> list[FileSummary]:
    """The newest file of each layout, newest first."""
    newest = imports.order_by().values("table__layout").annotate(newest=Max("table")).values("newest")
    return [table.file_summary() for table in StoredTable.objects.filter(pk__in=newest).order_by("-pk")]


def check_fit(channels: Iterable[Channel], summaries: Sequence[FileSummary]) -> None:
    """Refuse files that one mapping cannot serve. The first is the one that others are held against."""
    for channel in channels:
        columns = [(each.name, find_column(each.columns, channel.column, each.name)) for each in summaries]
        # Only the column matters to check_units' refusal; the rest was validated when it was mapped.
        fields: dict[str, Any] = {"column": channel.column, "unit": channel.unit, "scale": channel.scale}
        check_units(spec.Channel.model_construct(**fields), columns)
        for summary, (_, column) in zip(summaries, columns, strict=True):
            if is_nameless(column.name) and len(summary.columns) != len(summaries[0].columns):
                raise InputError(
                    f"{summary.name} has {len(summary.columns)} columns of values, where {summaries[0].name} "
                    f"has {len(summaries[0].columns)}. With no names, column {column.number} may have moved."
                )
    for summary in summaries[1:]:
        known = sensors_in(summaries[0])
        for key, sensor in sensors_in(summary).items():
            if known.get(key, sensor) != sensor:
                raise InputError(
                    f"{summary.name} is from the instrument {sensor}, where {summaries[0].name} is from "
                    f"{known[key]}. It needs a logger of its own."
                )


def check_not_a_camera(logger: Logger | None) -> None:
    if logger and hasattr(logger, "sky_feed"):
        raise InputError(
            f"The sky camera writes the files of “{logger}” itself. Change them on the Sky page."
        )


def check_joins(logger: Logger, item: Import, table: StoredTable) -> None:
    others = layouts_of(in_use(logger).exclude(pk=item.pk))
    check_fit(logger.channels.all(), [*others, table.file_summary()])


def likely_read_options(item: Import, path: Path) -> dict[str, Any]:
    """The options of a logger whose files this one resembles when it is read with them."""
    for logger in item.campaign.loggers.exclude(read_options={}):
        try:
            start = readers.preview(path, ReadOptions(**logger.read_options), max_rows=_PROBED_ROWS).summary
        except InputError:
            continue
        if any(_is_same_source(known, start) for known in layouts_of(files_of(logger))):
            return logger.read_options
    return {}


def choose_logger(item: Import, table: StoredTable) -> Choice:
    summary = table.file_summary()
    layouts = {logger: layouts_of(files_of(logger)) for logger in item.campaign.file_loggers()}
    candidates = [
        logger
        for logger, known in layouts.items()
        if any(_is_same_source(each, summary) for each in known)
        and all(logger.read_options.get(key, value) == value for key, value in table.read_options.items())
    ]
    if not candidates:
        return Choice(None, _near_miss(layouts, summary))
    # After a change of program, one device has a logger for each layout.
    candidates = [each for each in candidates if table.layout in map(layout_of, layouts[each])] or candidates
    agreement = {logger: _agrees(logger, table) for logger in candidates}
    possible = [logger for logger in candidates if agreement[logger] is not False]
    names = " and ".join(f"“{logger}”" for logger in candidates)
    if not possible:
        return Choice(None, f"It has the columns of {names}, but other values for the same hours.")
    if len(candidates) == 1 and not _has_twins(item.campaign, table):
        return Choice(candidates[0], is_presumed=not origin_of(summary))
    # Several loggers write this layout. Only the files' names can tell them apart.
    pattern = _name_pattern(item.name)
    named = [each for each in candidates if pattern in map(_name_pattern, _names(files_of(each)))]
    if len(named) == 1 and named[0] in possible and not _has_twins(item.campaign, table, pattern):
        return Choice(named[0])
    return Choice(None, f"It has the columns of {names}, but more than one logger writes such files.")


def contradicted(item: Import, table: StoredTable) -> list[Import]:
    """Files that were only presumed to be a logger's, and differ from this one at most shared stamps."""
    presumed = item.campaign.imports.filter(HAS_STATUS[ImportStatus.IN_USE], is_presumed=True)
    others = list(overlaps.overlapping(presumed.filter(table__layout=table.layout), table))
    found = overlaps.compared((other.table_id or 0, table.pk) for other in others)
    return [
        o for o, each in zip(others, found, strict=True) if each.differing_stamps > each.shared_stamps / 2
    ]


def _is_same_source(known: FileSummary, new: FileSummary) -> bool:
    """A device that names itself stays the same whatever its columns; a plain table may only gain some."""
    if identity_of(known) != identity_of(new):
        return False
    before, now = _column_names(known), _column_names(new)
    return bool(origin_of(new)) or before == now or (before < now and not any(map(is_nameless, before)))


def _resembles(known: FileSummary, new: FileSummary) -> bool:
    shared = _column_names(known) & _column_names(new)
    return identity_of(known) == identity_of(new) and len(shared) >= _ALIKE_SHARE_OF_COLUMNS * len(
        known.columns
    )


def _near_miss(layouts: dict[Logger, list[FileSummary]], summary: FileSummary) -> str:
    for logger, known in layouts.items():
        if any(_resembles(each, summary) for each in known):
            try:
                check_fit(logger.channels.all(), [*known, summary])
            except InputError as error:
                return f"It resembles the files of “{logger}”, but does not fit their mapping. {error}"
            return f"It resembles the files of “{logger}”, but its columns are not the same."
    return ""


def _agrees(logger: Logger, table: StoredTable) -> bool | None:
    """Whether the logger's files have the same values for the same hours; None where they have none."""
    others = overlaps.spans_of(overlaps.overlapping(files_of(logger), table))[:3]
    found = overlaps.compared((span.table_id, table.pk) for span in others)
    return all(each.shared_stamps and not each.differing_stamps for each in found) if others else None


def _has_twins(campaign: Campaign, table: StoredTable, name_pattern: str | None = None) -> bool:
    """Whether a file of this layout that has no logger yet contradicts another: two loggers write it."""
    alike = _sound(campaign.imports.filter(table__layout=table.layout))
    spans = overlaps.spans_of(alike)
    if name_pattern is not None:
        names = dict(alike.values_list("table_id", "name"))
        spans = [span for span in spans if _name_pattern(names[span.table_id]) == name_pattern]
    pairs = [
        (one.table_id, other.table_id)
        for one, other in overlaps.overlapping_pairs(spans)
        if None in (one.logger_id, other.logger_id)
    ]
    return any(each.differing_stamps or not each.shared_stamps for each in overlaps.compared(pairs))


def _column_names(summary: FileSummary) -> set[str]:
    return {column.name for column in summary.columns}


def _names(imports: QuerySet[Import]) -> Iterable[str]:
    return imports.values_list("name", flat=True)


def _name_pattern(name: str) -> str:
    return _DATE_IN_A_NAME.sub("#", name)
