"""The pages of correction sets."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import withdraw_with
from calibration.certificates.models import Certificate
from calibration.corrections import figures, fits, sets
from calibration.corrections.forms.sets import HELD_OUT_TITLES, EnterSetForm, FitForm
from calibration.corrections.models import FORM_CHOICES, CorrectionSet
from calibration.freshness import stale_among
from calibration.models import Run
from campaigns.models import JobState
from campaigns.views.progress import is_poll, progress_of
from radiometry.errors import InputError
from radiometry.rsi.equations import EQUATIONS, SYMBOLS
from radiometry.rsi.forms import CONDITIONS, DHI, DNI, FORMS, GHI, Form

_MOST_RUNS_SHOWN = 20


@requires(Role.TECHNICIAN)
def set_list(request: Request) -> HttpResponse:
    page = Paginator(CorrectionSet.objects.brief(), 30).get_page(request.GET.get("page"))
    return render(request, "corrections/sets.html", {"page": page})


@requires(Role.ENGINEER)
def enter_set(request: Request) -> HttpResponse:
    asked = next((each for each in Form if each == request.GET.get("form")), Form.DLR)
    form = EnterSetForm(request.POST if request.method == "POST" else None, form=asked)
    if form.is_valid():
        try:
            return redirect(sets.enter_set(described=form.described(), user=request.user))
        except InputError as error:
            form.add_error(None, str(error))
    context = {"form": form, "forms": FORM_CHOICES, "chosen": asked.value, **_in_writing(asked)}
    return render(request, "corrections/enter.html", context)


@requires(Role.ENGINEER)
def fit_set(request: Request) -> HttpResponse:
    offered = fits.fittable_results()
    form = FitForm(request.POST if request.method == "POST" else None, offered=offered)
    if form.is_valid():
        try:
            return redirect(fits.start_fit(**form.arguments(), user=request.user))
        except InputError as error:
            form.add_error(None, str(error))
    return render(request, "corrections/fit.html", {"form": form, "offered": offered})


@requires(Role.TECHNICIAN)
def set_detail(request: Request, correction_set_id: int) -> HttpResponse:
    chosen = get_object_or_404(CorrectionSet, pk=correction_set_id)
    if is_poll(request):
        return progress_of(request, chosen, "corrections/progress.html")
    context: dict[str, Any] = {"set": chosen, "stale": stale_among(chosen.fitted_to)}
    if chosen.state == JobState.DONE:
        context |= _content(chosen) | _uses(chosen) | _in_writing(chosen.data.form)
    if report := chosen.report:
        context |= {
            "report": report,
            "held_out": HELD_OUT_TITLES[report.held_out].lower(),
            "errors": [(each, report.errors[each]) for each in (GHI, DHI, DNI) if each in report.errors],
            "plots": [(plot, figures.fit_figure(plot)) for plot in report.plots],
        }
    return render(request, "corrections/set.html", context)


@requires(Role.ENGINEER)
def withdraw_set(request: Request, correction_set_id: int) -> HttpResponse:
    chosen = get_object_or_404(CorrectionSet.objects.brief(), pk=correction_set_id)
    return withdraw_with(
        request,
        chosen,
        lambda reason: sets.withdraw_set(correction_set=chosen, reason=reason, user=request.user),
        consequence="No run can take it, and results that rest on it go out of date. "
        "Certificates stand until an approver withdraws them.",
        back=chosen.get_absolute_url(),
    )


def _in_writing(form: Form) -> dict[str, Any]:
    return {"info": FORMS[form], "equations": EQUATIONS[form], "symbols": SYMBOLS}


def _content(chosen: CorrectionSet) -> dict[str, Any]:
    data = chosen.data
    given = [
        (name, each, data.coefficients[name])
        for name, each in FORMS[data.form].coefficients.items()
        if name in data.coefficients
    ]
    return {
        "coefficients": given,
        "ranges": [(each, *data.ranges[name]) for name, each in CONDITIONS.items() if name in data.ranges],
    }


def _uses(chosen: CorrectionSet) -> dict[str, Any]:
    runs = Run.objects.filter(set_use__correction_set=chosen)
    return {
        "runs": runs.select_related("campaign").defer("inputs")[:_MOST_RUNS_SHOWN],
        "certificates": Certificate.objects.standing().brief().filter(result__run__in=runs),
    }
