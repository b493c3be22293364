from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import Request, requires
from accounts.models import Role
from calibration import figures
from calibration.freshness import out_of_date
from calibration.models import Result
from campaigns.views.lookup import campaign_or_404
from radiometry.quantities import QUANTITIES

_STAGES = ("raw", "corrected", "calibrated")


def result_or_404(request: Request, result_id: int) -> Result:
    visible = Result.objects.visible_to(request.user).select_related(
        "run__campaign__site", "instrument__model"
    )
    return get_object_or_404(visible, pk=result_id)


@requires(Role.TECHNICIAN)
def result_list(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    current = (
        Result.objects.current().filter(run__campaign=campaign).select_related("instrument__model", "run")
    )
    results = list(current.defer("run__inputs").order_by("run__method", "instrument"))
    runs = campaign.runs.select_related("created_by").defer("inputs")
    context = {
        "campaign": campaign,
        "step": "results",
        "results": results,
        "stale": out_of_date(campaign, results),
        "page": Paginator(runs, 15).get_page(request.GET.get("page")),
    }
    return render(request, "calibration/results.html", context)


@requires(Role.TECHNICIAN)
def result_detail(request: Request, result_id: int) -> HttpResponse:
    result = result_or_404(request, result_id)
    run, campaign = result.run, result.run.campaign
    same = Result.objects.current().filter(
        instrument=result.instrument, run__campaign=campaign, run__method=run.method
    )
    context = {
        "campaign": campaign,
        "step": "results",
        "result": result,
        "data": result.data,
        "run": run,
        "newer": same.exclude(pk=result.pk).first(),
        "is_stale": bool(out_of_date(campaign, [result])),
        "components": _components(result),
    }
    return render(request, "calibration/result.html", context)


def _components(result: Result) -> list[dict[str, Any]]:
    data, points, zone = result.data, result.read_points(), result.run.campaign.zone
    shown = []
    for quantity, account in data.components.items():
        title, figure = QUANTITIES[quantity].title, None
        if account.used and len(points):
            rows = points[points["component"] == quantity.value]
            has_series = "responsivity" in rows
            figure = (
                figures.points_and_series(data, rows, zone)
                if has_series
                else figures.deviations(rows, title, zone)
            )
        shown.append(
            {
                "title": title,
                "id": f"figure-{quantity}",
                "account": account,
                "used_percent": 100 * account.used / max(account.total, 1),
                "figure": figure,
                "stages": [
                    (stage, account.agreement[stage]) for stage in _STAGES if stage in account.agreement
                ],
                "passed": [
                    f.title for f in account.filters if account.used and not (f.removed or f.not_tested)
                ],
                "untested": [f for f in account.filters if f.not_tested],
            }
        )
    return shown
