from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import withdraw_page
from accounts.spreadsheets import Cell, table_download
from calibration.freshness import stale_among
from calibration.studies import figures, services
from calibration.studies.models import Study
from calibration.studies.sources import StudySource
from calibration.studies.tables import lay_out
from calibration.studies.uncertainty import rounded_up
from campaigns.models import JobState
from campaigns.views.progress import is_poll, progress_of
from radiometry.errors import InputError
from radiometry.quantities import QUANTITIES
from radiometry.rsi.duration import LONGEST_WINDOW_DAYS
from radiometry.rsi.duration_study import TABLE_DURATIONS_DAYS
from radiometry.rsi.planner import MONTHS


def _study_or_404(request: Request, study_id: int, **conditions: Any) -> Study:
    visible = Study.objects.visible_to(request.user).select_related("campaign__site")
    return get_object_or_404(visible, pk=study_id, **conditions)


@requires(Role.TECHNICIAN)
def study_detail(request: Request, study_id: int) -> HttpResponse:
    study = _study_or_404(request, study_id)
    if is_poll(request):
        return progress_of(request, study, "studies/progress.html", study=study)
    context = {
        "campaign": study.campaign,
        "step": "results",
        "study": study,
        "stale": stale_among(study.studied),
    }
    if study.state == JobState.DONE:
        context |= _findings(study, request.GET.get("component"), request.GET.get("set"))
    return render(request, "studies/study.html", context)


@requires(Role.TECHNICIAN)
def download(request: Request, study_id: int) -> FileResponse:
    study = _study_or_404(request, study_id, state=JobState.DONE)
    label = "Largest |Π| (%), simulated" if study.is_simulated else "Largest |Π| (%)"
    rows: list[list[Cell]] = [[label, "Duration (days)", *MONTHS]]
    rows += [
        [QUANTITIES[component].title, days, *(study.limits.pi_max(component, m, days) for m in range(1, 13))]
        for component in study.limits.components
        for days in range(1, LONGEST_WINDOW_DAYS + 1)
    ]
    return table_download(rows, f"duration-study-{study.pk}", "csv")


@requires(Role.ENGINEER)
@require_POST
def repeat(request: Request, study_id: int) -> HttpResponse:
    study = _study_or_404(request, study_id)
    try:
        return redirect(services.repeat_study(study=study, user=request.user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(study)


@requires(Role.ENGINEER)
def withdraw(request: Request, study_id: int) -> HttpResponse:
    study = _study_or_404(request, study_id)
    back, consequence = study.get_absolute_url(), "It leaves the planner. Runs that took its Π keep it."
    return withdraw_page(request, study, subject=study.campaign, back=back, consequence=consequence)


def _shown(pi_max_percent: float | None) -> float | None:
    return None if pi_max_percent is None else rounded_up(pi_max_percent)


def _findings(study: Study, asked_component: str | None, asked_set: str | None) -> dict[str, Any]:
    limits, distributions = study.limits, study.distributions
    component = next((each for each in limits.components if each == asked_component), limits.components[0])
    having = [
        (number, extent, courses[component])
        for number, (extent, courses) in enumerate(
            zip(limits.data_sets, distributions.courses, strict=True), 1
        )
        if component in courses
    ]
    number, extent, course = next((each for each in having if str(each[0]) == asked_set), having[0])
    today = timezone.now().astimezone(study.campaign.zone).date()
    return {
        "component": component,
        "data_sets": list(zip(study.studied, limits.data_sets, strict=True)),
        "plotted_sets": [each[:2] for each in having],
        "set_number": number,
        "over_time": figures.course_over_time(course, extent.first_day, component),
        "by_duration": figures.by_duration({each.name: course for _, each, course in having}, component),
        "by_month": figures.by_month(distributions.by_month[component], component),
        "months": MONTHS,
        "pi_max": [
            (days, [_shown(limits.pi_max(component, month, days)) for month in range(1, 13)])
            for days in TABLE_DURATIONS_DAYS
        ],
        "table": lay_out(StudySource(study), today),
    }
