from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from calibration import services
from calibration.forms import RunForm, is_possible, likely_roles
from calibration.freshness import out_of_date
from calibration.models import Run
from campaigns import jobs
from campaigns.models import Campaign, JobState
from campaigns.snapshot import Snapshot, take_snapshot
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError
from radiometry.method import Method
from radiometry.methods import METHODS


def run_or_404(request: Request, run_id: int) -> Run:
    return get_object_or_404(Run.objects.visible_to(request.user).select_related("campaign__site"), pk=run_id)


@requires(Role.ENGINEER)
def new_run(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    snapshot = take_snapshot(campaign)
    possible = [method for method in METHODS.values() if is_possible(snapshot.campaign, method)]
    context: dict[str, Any] = {"campaign": campaign, "step": "results", "methods": possible}
    if not possible:
        context |= {"every_method": METHODS.values(), "has_data": bool(snapshot.campaign.sources)}
        return render(request, "calibration/new_run.html", context)

    asked = request.GET.get("method") or campaign.runs.values_list("method", flat=True).first()
    method = next((each for each in possible if each.name == asked), possible[0])
    preset = request.GET.get("preset") if request.GET.get("preset") in method.presets else None
    initial = _initial(campaign, snapshot, method, preset, request.GET.get("like", ""))
    form = RunForm(request.POST or None, snapshot=snapshot, method=method, initial=initial)
    if form.is_valid():
        try:
            run = services.start_run(
                campaign=campaign,
                method=method.name,
                instrument_ids=form.cleaned_data["instruments"],
                reference_ids=form.cleaned_data["references"],
                settings=form.settings(),
                preset=preset,
                user=request.user,
            )
            return redirect(run)
        except InputError as error:
            form.add_error(None, str(error))
    context |= {
        "form": form,
        "method": method,
        "preset": preset,
        "departs": bool(preset or request.GET.get("like")),
    }
    return render(request, "calibration/new_run.html", context)


@requires(Role.TECHNICIAN)
def run_detail(request: Request, run_id: int) -> HttpResponse:
    run = run_or_404(request, run_id)
    if "HX-Request" in request.headers:
        if run.is_pending:
            return render(request, "calibration/progress.html", {"run": run})
        return HttpResponse(headers={"HX-Refresh": "true"})
    results = list(run.results.select_related("instrument__model"))
    context = {
        "campaign": run.campaign,
        "step": "results",
        "run": run,
        "results": results,
        "stale": out_of_date(run.campaign, results),
        "files": [file for files in run.snapshot.files.values() for file in files],
    }
    return render(request, "calibration/run.html", context)


@requires(Role.ENGINEER)
@require_POST
def recompute(request: Request, run_id: int) -> HttpResponse:
    run = run_or_404(request, run_id)
    try:
        return redirect(services.recompute(run=run, user=request.user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(run)


@requires(Role.ENGINEER)
@require_POST
def retry(request: Request, run_id: int) -> HttpResponse:
    run = run_or_404(request, run_id)
    if run.state == JobState.FAILED:
        jobs.run_again(run)
    return redirect(run)


def _initial(
    campaign: Campaign, snapshot: Snapshot, method: Method, preset: str | None, like: str
) -> dict[str, Any]:
    """The roles of the last run, or likely ones. Settings carry over only from a run that is asked for."""
    runs = campaign.runs.filter(method=method.name)
    model = runs.filter(pk=like).first() if like.isdecimal() and len(like) < 18 else None
    settings = (
        dict(method.presets[preset].values) if preset else dict(model.calibration.settings) if model else {}
    )
    if earlier := model or runs.filter(follows=None).first():
        ids, roles = (
            earlier.snapshot.instrument_ids,
            (earlier.calibration.instruments, earlier.calibration.references),
        )
    else:
        ids, roles = snapshot.instrument_ids, likely_roles(snapshot.campaign, method)
    return {
        **settings,
        "instruments": [ids[key] for key in roles[0]],
        "references": [ids[key] for key in roles[1]],
    }
