"""What a station's record shows."""

from bisect import bisect_left, bisect_right
from io import BytesIO
from typing import Any

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts import spreadsheets
from accounts.access import Request, requires
from accounts.downloads import attachment
from accounts.models import Role
from calibration.stations import analysing, figures, tables
from calibration.stations.forms import DayForm
from calibration.stations.models import Analysis, Station
from calibration.stations.views.lookup import station_or_404
from campaigns.models import Channel
from campaigns.snapshot import counted_imports
from campaigns.views.progress import is_poll, progress_of
from radiometry.quantities import IRRADIANCES
from radiometry.stations.steps import LEAST_NOONS


@requires(Role.TECHNICIAN)
def overview(request: Request, station_id: int) -> HttpResponse:
    station = station_or_404(request, station_id)
    context: dict[str, Any] = {"station": station, "job": station.analyses.defer("document").first()}
    if is_poll(request):
        return progress_of(request, context["job"], "stations/progress.html", station=station)
    deployments = list(station.deployments.select_related("instrument__model", "withdrawn_by"))
    deployed = {each.quantity for each in deployments if not each.withdrawn_at}
    channels = Channel.objects.filter(logger__campaign=station.record, quantity__in=IRRADIANCES)
    context |= {
        "deployments": deployments,
        "undeployed": {
            channel.quantity: channel.instrument
            for channel in channels.exclude(quantity__in=deployed).select_related("instrument__model")
        },
        "has_data": counted_imports(station.record).exists(),
    }
    if analysis := analysing.latest_analysis(station):
        context |= _findings(analysis)
    return render(request, "stations/station.html", context)


@requires(Role.TECHNICIAN)
@require_POST
def analyse(request: Request, station_id: int) -> HttpResponse:
    station = station_or_404(request, station_id)
    analysing.request_analysis(station=station)
    return redirect(station)


@requires(Role.TECHNICIAN)
def day_course(request: Request, station_id: int) -> HttpResponse:
    station = station_or_404(request, station_id)
    if not (analysis := analysing.latest_analysis(station)):
        return redirect(station)
    clear = analysis.report.days
    form = DayForm(request.GET or {"day": clear[-1] if clear else analysis.report.last_day})
    context = {"station": station, "form": form, "is_out_of_date": analysing.is_out_of_date(analysis)}
    if form.is_valid():
        day = form.cleaned_data["day"]
        times_ns, cases = analysing.course_of(analysis, day)
        context |= {
            "day": day,
            "is_clear": day in clear,
            "earlier": clear[: bisect_left(clear, day)][-1:],
            "later": clear[bisect_right(clear, day) :][:1],
            "figure": figures.course_figure(times_ns, cases, station.zone) if cases else None,
        }
    return render(request, "stations/day.html", context)


@requires(Role.TECHNICIAN)
def export_days(request: Request, station_id: int) -> FileResponse:
    rows = _sheets(station_or_404(request, station_id))["Clear noons"]
    return spreadsheets.table_download(rows, f"station-{station_id}-clear-noons", "csv")


@requires(Role.TECHNICIAN)
def export_workbook(request: Request, station_id: int) -> FileResponse:
    content = spreadsheets.as_xlsx(_sheets(station_or_404(request, station_id)))
    return attachment(BytesIO(content), f"station-{station_id}.xlsx", spreadsheets.XLSX)


def _sheets(station: Station) -> dict[str, list[list[spreadsheets.Cell]]]:
    if not (analysis := analysing.latest_analysis(station)):
        raise Http404
    return tables.sheets(analysis, is_out_of_date=analysing.is_out_of_date(analysis))


def _findings(analysis: Analysis) -> dict[str, Any]:
    report = analysis.report
    return {
        "analysis": analysis,
        "report": report,
        "is_out_of_date": analysing.is_out_of_date(analysis),
        "steps": tables.steps_with_changes(report),
        "least_noons": LEAST_NOONS,
        "coincidence_figure": figures.coincidence_figure(report),
        "ratio_figure": figures.ratio_figure(report),
        "closure_figure": figures.closure_figure(report),
        "all_years": [
            tables.over_the_years([getattr(year, name) for year in report.years])
            for name in ("ghi_ratio", "dni_ratio", "coincidence_w_m2")
        ],
    }
