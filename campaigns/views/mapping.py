"""The mapping page: what a logger's clock and columns mean."""

import math
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts import plots
from accounts.access import Request, requires
from accounts.models import Role
from campaigns.figures.data import sun_figure
from campaigns.forms import mapping as forms
from campaigns.models import Import, Logger, StoredTable
from campaigns.services import assignment, mapping
from campaigns.services.layouts import origin_of
from campaigns.services.tables import first_rows, read_columns
from campaigns.views.lookup import import_or_404
from radiometry import clocks
from radiometry.errors import InputError
from radiometry.quantities import QUANTITIES

_ROWS_SHOWN = 3
_PLOTTED_AT_FIRST = 3


@requires(Role.TECHNICIAN)
def add_logger(request: Request, import_id: int) -> HttpResponse:
    item = import_or_404(import_id)
    if item.table is None or item.withdrawn_at:
        return redirect(item)
    return _page(request, Logger(campaign=item.campaign, name=_likely_name(item, item.table)), item)


@requires(Role.TECHNICIAN)
def edit_logger(request: Request, logger_id: int) -> HttpResponse:
    logger = get_object_or_404(Logger.objects.select_related("campaign__site"), pk=logger_id)
    read = logger.imports.filter(table__isnull=False, withdrawn_at__isnull=True)
    return _page(request, logger, assignment.in_use(logger).first() or read.first())


@requires(Role.TECHNICIAN)
def sun_plot(request: Request, import_id: int) -> JsonResponse:
    """Takes `column`, any number of times, and `clock`."""
    item = import_or_404(import_id)
    if item.table is None:
        raise Http404
    try:
        zone = clocks.zone_named(clock) if (clock := request.GET.get("clock")) else None
        table = read_columns(item.table, request.GET.getlist("column")[: len(plots.MARKS)])
    except InputError as error:
        return JsonResponse({"detail": str(error)}, status=400)
    return JsonResponse(sun_figure(table, item.campaign.site, zone))


@requires(Role.TECHNICIAN)
def instrument_options(request: Request) -> HttpResponse:
    labels = forms.InstrumentNames().labels()
    return render(request, "campaigns/data/instrument_options.html", {"instrument_labels": labels})


def _page(request: Request, logger: Logger, sample: Import | None) -> HttpResponse:
    is_new, instruments = logger.pk is None, forms.InstrumentNames()
    table = sample.table if sample else None
    summary = table.file_summary() if table else None
    form = forms.LoggerForm(request.POST.copy() if request.method == "POST" else None, logger=logger)
    context: dict[str, Any] = {"saved_name": "" if is_new else logger.name}
    if form.is_bound:
        rows = forms.posted_rows(request.POST, summary)
        if _save(request, form, rows, instruments, logger, sample if is_new else None):
            messages.success(
                request, f"Saved the mapping of {logger}. Its next files need only be dropped here."
            )
            return redirect("campaign-data", logger.campaign_id)
    elif summary and is_new:
        rows = forms.guessed_rows(summary, instruments)
    else:
        rows = forms.saved_rows(logger.channels.select_related("instrument__model"), summary, instruments)
    context |= {
        "campaign": logger.campaign,
        "step": "data",
        "form": form,
        "rows": rows,
        "faulty": [(index, row) for index, row in enumerate(rows) if row.error],
        "plotted": [row.key for row in rows if row.is_irradiance and row.column][:_PLOTTED_AT_FIRST],
        "sample": sample,
        "summary": summary,
        "first_stamps": _add_first_values(rows, table) if table else [],
        "instrument_labels": instruments.labels(),
        "units": {quantity: list(info.units) for quantity, info in QUANTITIES.items()},
    }
    return render(request, "campaigns/data/mapping.html", context)


def _save(
    request: Request,
    form: forms.LoggerForm,
    rows: list[forms.Row],
    instruments: forms.InstrumentNames,
    logger: Logger,
    first_file: Import | None,
) -> bool:
    channels = forms.channels_from(rows, instruments)
    if not form.is_valid() or any(row.error for row in rows):
        return False
    for name in mapping.LOGGER_FIELDS:
        setattr(logger, name, form.cleaned_data[name])
    try:
        seen = form.cleaned_data["seen_revision"]
        mapping.save_mapping(
            logger=logger, channels=channels, user=request.user, seen_revision=seen, first_file=first_file
        )
    except mapping.EditedMeanwhileError as error:
        form.add_error(None, f"{error} Your entries are below; save again to use them.")
        form.data["seen_revision"] = error.revision  # type: ignore[index]
    except InputError as error:
        form.add_error(None, str(error))
    return not form.errors


def _add_first_values(rows: list[forms.Row], table: StoredTable) -> list[str]:
    """Gives their stamps."""
    with suppress(InputError):  # the first rows alone may leave open what the whole file settles
        start = first_rows(table, _ROWS_SHOWN)
        for row in rows:
            values = start.values.get(row.column.name, ()) if row.column else ()
            row.first_values = ["–" if math.isnan(v) else f"{v:.7g}".replace("-", "−") for v in values]
        return [str(stamp) for stamp in start.stamps.astype("datetime64[s]").tolist()]
    return []


def _likely_name(item: Import, table: StoredTable) -> str:
    summary = table.file_summary()
    stated = summary.metadata.get("station") or next(iter(origin_of(summary).values()), "")
    name = f"{stated} {summary.metadata.get('table', '')}".strip() or PurePosixPath(item.name).stem
    return name[:200]
