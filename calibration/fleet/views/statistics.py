"""Statistics by model and campaign, and leaving an outlier out of them."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import reason_page
from calibration.fleet import services
from calibration.fleet.appearances import Record, Source, population
from calibration.fleet.models import Outlier, PublishedResult
from calibration.freshness import stale_among
from calibration.models import Result
from calibration.views.lookup import result_or_404
from instruments.models import KINDS, Instrument
from radiometry.fleet import campaigns, findings

_CAMPAIGNS_SHOWN = 4


@requires(Role.TECHNICIAN)
def statistics(request: Request) -> HttpResponse:
    everything = population()
    offered = [
        (source, kind, title) for source in Source for kind, title in KINDS if (source, kind) in everything
    ]
    context: dict[str, Any] = {"offered": offered}
    if offered:
        asked = (request.GET.get("source"), request.GET.get("kind"))
        source, kind, _ = max(offered, key=lambda each: (each[0] == asked[0], each[1] == asked[1]))
        context |= {"source": source, "kind": kind, "is_published": source == Source.PUBLISHED}
        context |= _tables(everything[source, kind], request.GET.get("page"))
        if source == Source.PUBLISHED:
            credited = Instrument.objects.exclude(published_in="").order_by("published_in")
            context["credits"] = credited.values_list("published_in", flat=True).distinct()
        else:
            shown = Result.objects.filter(pk__in=[record.id for record, _ in context["records"]])
            context["stale"] = stale_among(list(shown.select_related("run__campaign").defer("run__inputs")))
    return render(request, "fleet/statistics.html", context)


def _tables(records: list[Record], page_number: str | None) -> dict[str, Any]:
    """A few campaigns at a time, from the newest back. “All” spans every campaign."""
    occasions = sorted({each.campaign for each in records}, reverse=True)
    page = Paginator(occasions, _CAMPAIGNS_SHOWN).get_page(page_number)
    shown, cells, first = sorted(page), campaigns.summaries(records), campaigns.first_appearances(records)
    groups = [*sorted({each.group for each in records}), None]
    repeats = [{a.campaign: a for a in own} for own in campaigns.by_instrument(records).values() if own[1:]]
    names = {each.instrument: each.name for each in records}
    return {
        "page": page,
        "shown": shown,
        "groups": [(group, [cells.get((group, each)) for each in [*shown, None]]) for group in groups],
        "repeats": sorted(
            (
                (next(iter(own.values())), [own.get(each) for each in shown])
                for own in repeats
                if own.keys() & set(shown)
            ),
            key=lambda row: row[0].name,
        ),
        "controls": [
            (
                step,
                [(pk, names[pk], shift) for pk, shift in step.shifts_percent.items()],
                findings.process_shift(step),
            )
            for step in campaigns.control_steps(records)
            if step.after in shown
        ],
        "records": [
            (each, each.id in first)
            for each in sorted(records, key=lambda each: (each.campaign, each.name))
            if each.campaign in shown
        ],
    }


@requires(Role.ENGINEER)
def leave_out_result(request: Request, result_id: int) -> HttpResponse:
    result = result_or_404(request, result_id)
    return _leave_out(request, result, Source.SIMULATED if result.data.simulated else Source.MEASURED)


@requires(Role.ENGINEER)
def leave_out_published(request: Request, published_result_id: int) -> HttpResponse:
    return _leave_out(request, get_object_or_404(PublishedResult, pk=published_result_id), Source.PUBLISHED)


@requires(Role.ENGINEER)
def take_back_in(request: Request, outlier_id: int) -> HttpResponse:
    outlier = get_object_or_404(Outlier, pk=outlier_id)
    own = Source.SIMULATED if outlier.campaign and outlier.campaign.is_simulated else Source.MEASURED
    return reason_page(
        request,
        lambda reason: services.take_back_in(outlier=outlier, reason=reason, user=request.user),
        title=f"Count {outlier.instrument} again",
        lead=f"It was left out with: {outlier.reason}",
        submit="Count it again",
        back=_address(Source.PUBLISHED if outlier.published_result_id else own, outlier.instrument),
    )


def _leave_out(request: Request, result: Result | PublishedResult, source: Source) -> HttpResponse:
    return reason_page(
        request,
        lambda reason: services.leave_out(result=result, reason=reason, user=request.user),
        title=f"Leave {result.instrument} out as an outlier",
        lead="Its deviation in this campaign no longer counts in the statistics. The result itself stands.",
        submit="Leave it out",
        back=_address(source, result.instrument),
    )


def _address(source: Source, instrument: Instrument) -> str:
    return reverse("fleet-statistics", query={"source": source.value, "kind": instrument.model.kind})
