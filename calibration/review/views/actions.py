"""What the review page's scripts send. Each answers in JSON, with an `error` in words where it refuses."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from accounts.templatetags.display import number
from calibration import services
from calibration.review.forms import StepForm
from calibration.review.recomputing import Recomputation, newest_result, recomputing
from calibration.review.selection import Pick, resolve
from calibration.views.lookup import result_or_404
from campaigns.services import cleanings, exclusions
from radiometry.errors import InputError


def _answers(view: Callable[..., dict[str, Any]]) -> Callable[..., HttpResponse]:
    @require_POST
    @wraps(view)
    def answering(request: Request, **ids: int) -> HttpResponse:
        try:
            return JsonResponse(view(request, **ids))
        except InputError as error:
            return JsonResponse({"error": str(error)}, status=400)

    return answering


@requires(Role.TECHNICIAN)
@_answers
def preview(request: Request, result_id: int) -> dict[str, Any]:
    """Changes nothing; a lasso is too long for an address."""
    result = result_or_404(request, result_id)
    selection = resolve(result, Pick.read(request.POST.get("pick", "")))
    context: dict[str, Any] = {"selection": selection, "zone": result.run.campaign.zone}
    if selection.periods:
        context |= {"start": selection.periods[0][0], "end": max(end for _, end in selection.periods)}
    return {
        "summary": render_to_string("calibration/review/selection.html", context),
        "stretches_ms": selection.stretches_ms,
        "periods": len(selection.periods),
    }


@requires(Role.ENGINEER)
@_answers
def exclude(request: Request, result_id: int) -> dict[str, Any]:
    result = result_or_404(request, result_id)
    campaign, selection = result.run.campaign, resolve(result, Pick.read(request.POST.get("pick", "")))
    if not selection.periods:
        raise InputError("No point lies in that selection.")
    scope = selection.scope
    instrument = (
        campaign.instruments().filter(pk=scope.instrument_id).first() if scope.instrument_id else None
    )
    if scope.instrument_id and not instrument:
        raise InputError(f"{scope.title} no longer takes part in this campaign.")
    with recomputing(campaign=campaign, user=request.user, first=result) as started:
        exclusion = exclusions.exclude(
            campaign=campaign,
            instrument=instrument,
            quantity=scope.quantity,
            periods=selection.periods,
            reason=request.POST.get("reason", ""),
            user=request.user,
        )
    points = f"{number(selection.points)} point{'' if selection.points == 1 else 's'}"
    undo = reverse("review-withdraw", args=[result.pk, exclusion.pk])
    return {**_done(f"Excluded {points}: {scope.title}.", started), "undo": undo}


@requires(Role.ENGINEER)
@_answers
def withdraw(request: Request, result_id: int, exclusion_id: int) -> dict[str, Any]:
    result = result_or_404(request, result_id)
    campaign = result.run.campaign
    exclusion = get_object_or_404(campaign.exclusions, pk=exclusion_id)
    with recomputing(campaign=campaign, user=request.user, first=result) as started:
        exclusions.withdraw(exclusion=exclusion, reason=request.POST.get("reason", ""), user=request.user)
    return _done("The exclusion is withdrawn, and stays on record.", started)


@requires(Role.ENGINEER)
@_answers
def enter_step(request: Request, result_id: int, cleaning_id: int) -> dict[str, Any]:
    result = result_or_404(request, result_id)
    campaign, form = result.run.campaign, StepForm(request.POST)
    cleaning = get_object_or_404(campaign.cleanings, pk=cleaning_id)
    if not form.is_valid():
        raise InputError(" ".join(f"{field.label}: {error}" for field in form for error in field.errors))
    percent = form.cleaned_data["step_percent"]
    with recomputing(campaign=campaign, user=request.user, first=result) as started:
        cleanings.enter_step(
            cleaning=cleaning,
            instrument=get_object_or_404(campaign.instruments(), pk=form.cleaned_data["instrument"]),
            step=None if percent is None else round(1 + percent / 100, 12),
            reason=form.cleaned_data["reason"],
            user=request.user,
        )
    return _done("The measured step holds again." if percent is None else "The step is entered.", started)


@requires(Role.ENGINEER)
@_answers
def recompute(request: Request, result_id: int) -> dict[str, Any]:
    result = newest_result(result_or_404(request, result_id))
    services.recompute(run=result.run, user=request.user, instrument_ids=[result.instrument_id])
    return {"message": ""}


def _done(message: str, started: Recomputation) -> dict[str, Any]:
    count = sum(len(run.calibration.instruments) for run in started.runs)
    reach = [f"This bears on {count} results."] if count > 1 else []
    return {"message": " ".join([message, *reach, *started.refusals])}
