from django.contrib import messages
from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.editing import ReasonForm
from accounts.models import Role
from accounts.pages import withdraw_page, withdraw_with
from campaigns.models import ClockCorrection, ClockResolution
from campaigns.models.job import PENDING
from campaigns.services import clock_corrections, clock_warnings
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError


@requires(Role.TECHNICIAN)
def clocks(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    people = ("created_by", "withdrawn_by")
    context = {
        "campaign": campaign,
        "step": "logbook",
        "screening": clock_warnings.screening_state(campaign),
        "warnings": clock_warnings.open_warnings(campaign),
        "loggers": campaign.loggers.prefetch_related(
            Prefetch("clock_corrections", ClockCorrection.objects.select_related(*people, "entry")),
            Prefetch("clock_resolutions", ClockResolution.objects.select_related(*people).order_by("pk")),
        ),
    }
    return render(request, "campaigns/logbook/clocks.html", context)


@requires(Role.TECHNICIAN)
def screening_progress(request: Request, campaign_id: int) -> HttpResponse:
    """Polled by the clocks page, which reloads once the screening is over."""
    state = clock_warnings.screening_state(campaign_or_404(request, campaign_id))
    pending = state in PENDING
    return HttpResponse(status=204, headers={} if pending else {"HX-Refresh": "true"})


@requires(Role.TECHNICIAN)
@require_POST
def apply_warning(request: Request, campaign_id: int) -> HttpResponse:
    campaign, key = campaign_or_404(request, campaign_id), request.POST.get("warning", "")
    try:
        correction = clock_warnings.apply_warning(campaign=campaign, key=key, user=request.user)
        messages.success(
            request,
            f"Corrected {correction.logger}: its {correction.effect}. Recompute the results to use that.",
        )
    except InputError as error:
        messages.warning(request, str(error))
    return redirect("campaign-clocks", campaign.pk)


@requires(Role.ENGINEER)
@require_POST
def resolve_warning(request: Request, campaign_id: int) -> HttpResponse:
    campaign, form = campaign_or_404(request, campaign_id), ReasonForm(request.POST)
    reason = form.cleaned_data["reason"] if form.is_valid() else ""
    try:
        resolution = clock_warnings.resolve_warning(
            campaign=campaign, key=request.POST.get("warning", ""), reason=reason, user=request.user
        )
        messages.success(request, f"Resolved the warning about {resolution.logger}.")
    except InputError as error:
        messages.warning(request, str(error))
    return redirect("campaign-clocks", campaign.pk)


@requires(Role.TECHNICIAN)
def withdraw_correction(request: Request, clock_correction_id: int) -> HttpResponse:
    correction = get_object_or_404(ClockCorrection, pk=clock_correction_id)
    return withdraw_with(
        request,
        correction,
        lambda reason: clock_corrections.withdraw_correction(
            correction=correction, reason=reason, user=request.user
        ),
        back=reverse("campaign-clocks", args=[correction.logger.campaign_id]),
    )


@requires(Role.ENGINEER)
def withdraw_resolution(request: Request, clock_resolution_id: int) -> HttpResponse:
    resolution = get_object_or_404(ClockResolution, pk=clock_resolution_id)
    campaign = resolution.logger.campaign
    back = reverse("campaign-clocks", args=[campaign.pk])
    return withdraw_page(
        request, resolution, subject=campaign, back=back, consequence="The warning opens again."
    )
