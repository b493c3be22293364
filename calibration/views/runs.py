from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from calibration import services
from calibration.corrections.sets import set_of
from calibration.forms.runs import RunForm
from calibration.freshness import out_of_date
from calibration.models import Result, Run
from calibration.roles import Roles, fitting_methods, likely_roles
from calibration.views.lookup import run_or_404
from calibration.views.result_tables import result_table
from campaigns import jobs
from campaigns.models import Campaign, JobState
from campaigns.snapshot import Snapshot, take_snapshot
from campaigns.views.lookup import campaign_or_404
from campaigns.views.progress import is_poll, progress_of
from radiometry.errors import InputError
from radiometry.method import Method
from radiometry.methods import METHODS


@requires(Role.ENGINEER)
def new_run(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    snapshot = take_snapshot(campaign)
    possible = fitting_methods(snapshot.campaign)
    context: dict[str, Any] = {"campaign": campaign, "step": "results", "methods": possible}
    if not possible:
        context |= {"every_method": METHODS.values(), "has_data": bool(snapshot.campaign.sources)}
        return render(request, "calibration/new_run.html", context)

    asked = request.GET.get("method") or campaign.runs.values_list("method", flat=True).first()
    method = next((each for each in possible if each.name == asked), possible[0])
    preset = request.GET.get("preset") if request.GET.get("preset") in method.presets else None
    like = request.GET.get("like", "")
    model = campaign.runs.filter(method=method.name, pk=like).first() if _is_an_id(like) else None
    initial = _initial(campaign, snapshot, method, preset, model)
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
                correction_set=form.cleaned_data.get("correction_set"),
                user=request.user,
                follows=model,
            )
            return redirect(run)
        except InputError as error:
            form.add_error(None, str(error))
    context |= {
        "form": form,
        "method": method,
        "preset": preset,
        "like": model,
        "departs": bool(preset or model),
    }
    return render(request, "calibration/new_run.html", context)


@requires(Role.TECHNICIAN)
def run_detail(request: Request, run_id: int) -> HttpResponse:
    run = run_or_404(request, run_id)
    if is_poll(request):
        return progress_of(request, run, "calibration/progress.html", run=run)
    results = list(run.results.select_related("instrument__model"))
    context = {
        "campaign": run.campaign,
        "step": "results",
        "run": run,
        "correction_set": set_of(run),
        "results": results,
        "table": result_table(results),
        "stale": out_of_date(run.campaign, results),
        "files": [file for files in run.snapshot.files.values() for file in files],
    }
    return render(request, "calibration/run.html", context)


@requires(Role.ENGINEER)
@require_POST
def recompute(request: Request, run_id: int) -> HttpResponse:
    """From a result's page, instruments that a later run has taken over keep that run's choices."""
    run = run_or_404(request, run_id)
    current = Result.objects.current().filter(run=run).values_list("instrument", flat=True)
    instrument_ids = list(current) if "only_current" in request.POST else None
    try:
        if instrument_ids == []:
            raise InputError("Newer results have replaced all of this run's. Nothing was recomputed.")
        return redirect(services.recompute(run=run, user=request.user, instrument_ids=instrument_ids))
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


def _is_an_id(text: str) -> bool:
    return text.isdecimal() and len(text) < 18


def _initial(
    campaign: Campaign, snapshot: Snapshot, method: Method, preset: str | None, model: Run | None
) -> dict[str, Any]:
    """The roles of the last run, or likely ones. Settings carry over only from a run that is asked for."""
    settings = {
        **(model.calibration.settings if model else {}),
        **(method.presets[preset].values if preset else {}),
    }
    ids, roles = snapshot.instrument_ids, likely_roles(snapshot.campaign, method)
    if earlier := model or campaign.runs.filter(method=method.name, follows=None).first():
        # A companion is chosen by its setting. Ticked without that, it would count as a standard.
        companions = method.companions(method.settings.model_construct(**earlier.calibration.settings))
        standards = [key for key in earlier.calibration.references if key not in companions]
        ids, roles = earlier.snapshot.instrument_ids, Roles(earlier.calibration.instruments, standards)
    if earlier and (chosen := set_of(earlier)):
        settings["correction_set"] = chosen.pk
    return {**settings, **{part: [ids[key] for key in keys] for part, keys in roles._asdict().items()}}
