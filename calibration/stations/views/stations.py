"""All stations, and some of them side by side."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import OuterRef, Prefetch, Subquery
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request, requires
from accounts.models import Role
from calibration.stations import analysing, figures, tables
from calibration.stations.models import Analysis, Deployment, Station
from campaigns.models import JobState
from radiometry.stations.analysis import Report, Values

MOST_SIDE_BY_SIDE = 8  # as many as there are marks to tell them apart
_MEASURES: list[tuple[str, str, int, Callable[[Report], Values]]] = [
    ("ghi_ratio", "Clear-noon ratio of GHI", 3, lambda report: report.ghi_ratio),
    ("dni_ratio", "Clear-noon ratio of DNI", 3, lambda report: report.dni_ratio),
    ("coincidence_w_m2", figures.COINCIDENCE, 1, lambda r: r.cases[0].daily_w_m2 if r.cases else []),
]


@requires(Role.TECHNICIAN)
def station_list(request: Request) -> HttpResponse:
    done = Analysis.objects.filter(station=OuterRef("pk"), state=JobState.DONE)
    in_service = Deployment.objects.filter(withdrawn_at__isnull=True, ends_on__isnull=True)
    stations = (
        Station.objects.visible_to(request.user)
        .select_related("record__site")
        .annotate(analysed_at=Subquery(done.values("finished_at")[:1]))
        .prefetch_related(
            Prefetch("deployments", in_service.select_related("instrument__model"), "in_service")
        )
    )
    page = Paginator(stations, 50).get_page(request.GET.get("page"))
    return render(request, "stations/list.html", {"page": page})


@requires(Role.TECHNICIAN)
def side_by_side(request: Request) -> HttpResponse:
    ids = [int(text) for text in request.GET.getlist("station")[:100] if text.isdecimal() and len(text) < 10]
    stations = Station.objects.visible_to(request.user).filter(pk__in=ids).select_related("record__site")
    analyses = [found for each in stations if (found := analysing.latest_analysis(each))]
    if not 1 <= len(analyses) <= MOST_SIDE_BY_SIDE:
        messages.warning(request, f"Tick up to {MOST_SIDE_BY_SIDE} stations that have been analysed.")
        return redirect("stations")
    years = sorted({year.year for analysis in analyses for year in analysis.report.years})
    context = {
        "analyses": [(analysis, analysing.is_out_of_date(analysis)) for analysis in analyses],
        "years": years,
        "measures": [_measure(analyses, years, *measure) for measure in _MEASURES],
    }
    return render(request, "stations/side_by_side.html", context)


def _measure(
    analyses: list[Analysis],
    years: list[int],
    name: str,
    title: str,
    decimals: int,
    daily: Callable[[Report], Values],
) -> dict[str, Any]:
    rows = []
    for analysis in analyses:
        by_year = {year.year: getattr(year, name) for year in analysis.report.years}
        spreads = [*map(by_year.get, years), tables.over_the_years(list(by_year.values()))]
        rows.append((analysis.station, spreads))
    series = [(str(each.station), each.report.days, daily(each.report)) for each in analyses]
    figure = figures.side_by_side_figure(title, series)
    return {"id": name, "title": title, "decimals": decimals, "rows": rows, "figure": figure}
