"""The review page, and what its scripts read."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.gzip import gzip_page

from accounts.access import Request, requires
from accounts.models import Role
from calibration.freshness import out_of_date
from calibration.models import Result
from calibration.review import drawing, records, strips
from calibration.review.cloud_filter import obstacle_to_comparing
from calibration.review.on_screen import View
from calibration.review.outcomes import values_of
from calibration.review.recomputing import newest_result, unfinished_run
from calibration.review.scene import STAGE_COLUMNS, Scene
from calibration.review.scopes import scopes_of
from calibration.review.selection import proposals_for, scope_of_proposal
from calibration.views.lookup import result_or_404
from campaigns.services.exclusions import periods_of
from campaigns.views.lookup import campaign_or_404
from radiometry.arrays import to_ns

_MOST_LISTED_ENTRIES = 6
_EXCLUSIONS_A_PAGE = 25
_GLYPHS = {
    "circle": "●○",
    "x": "✖✕",
    "triangle-up": "▲△",
    "square": "■□",
    "diamond": "◆◇",
    "cross": "✚+",
    "triangle-down": "▼▽",
    "star": "★☆",
}


@requires(Role.TECHNICIAN)
def campaign_review(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    current = Result.objects.current().filter(run__campaign=campaign).order_by("run__method", "instrument")
    if first := current.exclude(points="").first() or current.first():
        return redirect("result-review", first.pk)
    context = {
        "campaign": campaign,
        "step": "review",
        "run": campaign.runs.defer("inputs").first(),
        "has_data": campaign.loggers.filter(channels__isnull=False).exists(),
    }
    return render(request, "calibration/review/nothing_yet.html", context)


@requires(Role.TECHNICIAN)
def result_review(request: Request, result_id: int) -> HttpResponse:
    result = result_or_404(request, result_id)
    run, campaign = result.run, result.run.campaign
    in_campaign = Result.objects.filter(run__campaign=campaign)
    earlier = in_campaign.filter(instrument=result.instrument, run__method=run.method, run__lt=run).first()
    current = (
        in_campaign.current().select_related("instrument__model", "run").defer("document", "run__inputs")
    )
    newest = newest_result(result)
    exclusions = campaign.exclusions.select_related("instrument__model", "created_by", "withdrawn_by")
    page = Paginator(exclusions.order_by("-id"), _EXCLUSIONS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "campaign": campaign,
        "step": "review",
        "result": result,
        "data": result.data,
        "run": run,
        "earlier": earlier,
        "values": values_of(earlier.data if earlier else None, result.data),
        "newest": newest,
        "unfinished": unfinished_run(newest),
        "is_stale": bool(out_of_date(campaign, [result])),
        "others": list(current.order_by("run__method", "instrument")),
        "scopes": scopes_of(result),
        "page": page,
        "exclusions": [_described(each, periods_of(each)) for each in page],
        "can_compare_clouds": not obstacle_to_comparing(run),
        "soiling": records.soiling_rows(result),
    }
    return render(request, "calibration/review/bench.html", context)


@requires(Role.TECHNICIAN)
@gzip_page
def plot_data(request: Request, result_id: int) -> HttpResponse:
    """Everything that depends on the view in the query string."""
    result = result_or_404(request, result_id)
    points = result.read_points()
    if points.empty:
        return JsonResponse({"panels": {}})
    scene = Scene(result, points, View.read(request.GET.dict()))
    drawn, on_record = drawing.draw(scene), records.happenings(scene)
    found = records.in_view(scene, on_record)
    drawn["panels"]["deviation"]["layout"]["shapes"] += records.guides(scene, found)
    drawn["panels"] |= {
        "records": records.lanes(scene, on_record) if on_record else None,
        "filters": strips.filter_timeline(scene),
        "ambient": strips.ambient(scene),
    }
    account = result.data.components.get(scene.component)
    entries = [each for each in found if each.lane == "Logbook"]
    legend = {
        "shares": [share | {"glyph": _glyph(share["verdict"].symbol)} for share in strips.shares(scene)],
        "agreement": [(s, account.agreement[s]) for s in STAGE_COLUMNS if account and s in account.agreement],
        "scene": scene,
        "entries": entries[:_MOST_LISTED_ENTRIES],
        "more_entries": len(entries[_MOST_LISTED_ENTRIES:]),
    }
    choices: dict[str, Any] = {"component": scene.component, "components": scene.components}
    choices |= {"stage": scene.stage, "stages": scene.stages, "days": scene.axis.days}
    axis = {"knots": scene.axis.knots.tolist(), "knots_ms": (scene.axis.knots_ns / 1e6).tolist()}
    html = render_to_string("calibration/review/legend.html", legend)
    return JsonResponse({**drawn, **choices, **axis, "span": scene.span, "legend": html})


@requires(Role.TECHNICIAN)
def proposal_list(request: Request, result_id: int) -> HttpResponse:
    """Apart from the page, so that the search does not hold the plots up."""
    result = result_or_404(request, result_id)
    proposals = [
        _described(each, each.periods)
        | {
            "scope": scope_of_proposal(result, each),
            "periods_ms": [[to_ns(moment) // 10**6 for moment in period] for period in each.periods],
        }
        for each in proposals_for(result, result.read_points())
    ]
    context = {"result": result, "proposals": proposals, "zone": result.run.campaign.zone}
    return render(request, "calibration/review/proposals.html", context)


@requires(Role.TECHNICIAN)
def progress(request: Request, result_id: int) -> HttpResponse:
    """Whether a newer result is on its way, and where the newest is."""
    result = result_or_404(request, result_id)
    # Asked in this order, a run that ends in between cannot be missed.
    coming = unfinished_run(newest_result(result))
    url = reverse("result-review", args=[newest_result(result).pk])
    return JsonResponse({"pending": bool(coming and coming.is_pending), "url": url})


def _described(record: object, periods: list[Any]) -> dict[str, Any]:
    start, end = min(start for start, _ in periods), max(end for _, end in periods)
    return {"record": record, "count": len(periods), "start": start, "end": end}


def _glyph(symbol: str) -> str:
    return _GLYPHS[symbol.removesuffix("-open")][symbol.endswith("-open")]
