"""The findings of the whole fleet, and closing one."""

from collections.abc import Iterable

from django.core.paginator import Paginator
from django.db.models import Prefetch, prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import reason_page
from calibration.fleet import findings, services
from calibration.fleet.models import FINDING_KINDS, Explanation, Finding
from instruments.models import Instrument
from radiometry.fleet import findings as rules
from radiometry.fleet.campaigns import CONTROL_CAMPAIGNS

_LIMITS = {
    "drift": rules.MAX_DRIFT_PERCENT_A_YEAR,
    "batch_size": rules.MIN_BATCH_INSTRUMENTS,
    "batch_shift": rules.MIN_BATCH_SHIFT_PERCENT,
    "reversal": 100 * rules.MIN_BATCH_REVERSAL,
    "controls": rules.MIN_CONTROLS,
    "control_campaigns": CONTROL_CAMPAIGNS,
    "control_shift": rules.MAX_CONTROL_SHIFT_PERCENT_A_YEAR,
}


def with_explanations(found: Iterable[Finding]) -> list[tuple[Finding, Explanation | None]]:
    """For fleet/finding_list.html."""
    found = list(found)
    prefetch_related_objects(found, Prefetch("instruments", Instrument.objects.select_related("model")))
    standing = Explanation.objects.filter(withdrawn_at__isnull=True, key__in=[each.key for each in found])
    explanations = {each.key: each for each in standing.select_related("created_by")}
    return [(each, explanations.get(each.key)) for each in found]


@requires(Role.TECHNICIAN)
def finding_list(request: Request) -> HttpResponse:
    search, kind, with_closed = findings.refresh(), request.GET.get("kind", ""), "closed" in request.GET
    found = Finding.objects.all() if with_closed else Finding.objects.open()
    if kind in dict(FINDING_KINDS):
        found = found.filter(kind=kind)
    page = Paginator(found.filter(is_published=False), 50).get_page(request.GET.get("page"))
    context = {
        "search": search,
        "page": page,
        "findings": with_explanations(page),
        "published": with_explanations(found.filter(is_published=True)),
        "kinds": FINDING_KINDS,
        "kind": kind,
        "with_closed": with_closed,
        "limits": _LIMITS,
    }
    return render(request, "fleet/findings.html", context)


@requires(Role.ENGINEER)
def close(request: Request, finding_id: int) -> HttpResponse:
    finding = get_object_or_404(Finding, pk=finding_id)
    return reason_page(
        request,
        lambda reason: services.explain(finding=finding, reason=reason, user=request.user),
        title=f"Close the finding: {finding.get_kind_display().lower()}",
        lead=f"{finding.text} Say what explains it, or what was done.",
        submit="Close the finding",
        back=reverse("findings"),
    )


@requires(Role.ENGINEER)
def reopen(request: Request, explanation_id: int) -> HttpResponse:
    explanation = get_object_or_404(Explanation, pk=explanation_id)
    return reason_page(
        request,
        lambda reason: services.reopen(explanation=explanation, reason=reason, user=request.user),
        title="Reopen the finding",
        lead=f"{explanation.finding_text} It was closed with: {explanation.reason}",
        submit="Reopen",
        back=reverse("findings"),
    )
