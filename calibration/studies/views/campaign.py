"""A campaign's page on duration: convergence, Π for the budget, and its studies."""

from typing import Any

import numpy as np
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from calibration.freshness import out_of_date, stale_among
from calibration.models import Result
from calibration.studies import figures, services, uncertainty
from calibration.studies.forms import StudyForm
from calibration.studies.models import Study
from calibration.studies.sources import source_named
from calibration.views.lookup import result_or_404
from campaigns.models import Campaign
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError
from radiometry.rsi.duration import COMPONENTS, DataSet

_RECENT_DAYS = 7


@requires(Role.TECHNICIAN)
def campaign_study(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    results = _with_factors(Q(run__campaign=campaign))
    studies = Study.objects.filter(results__run__campaign=campaign).values("pk")
    listed = Study.objects.filter(pk__in=studies).defer("limits_document", "distributions_document")
    shown = list(listed.prefetch_related("results__run__campaign__site"))
    stale = stale_among(list({result for study in shown for result in study.results.all()}))
    context: dict[str, Any] = {
        "campaign": campaign,
        "step": "results",
        "results": results,
        "several_methods": len({result.run.method for result in results}) > 1,
        "studies": [(study, any(each.pk in stale for each in study.results.all())) for study in shown],
    }
    if results:
        context |= _of_result(campaign, _asked_for(request, results))
    return render(request, "studies/campaign.html", context)


@requires(Role.ENGINEER)
def new_study(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    back = reverse("campaign-study", args=[campaign.pk])
    if not (own := _with_factors(Q(run__campaign=campaign))):
        return redirect(back)
    method = _asked_for(request, own).run.method
    own = [result for result in own if result.run.method == method]
    alike = Q(run__method=method, run__campaign__is_simulated=campaign.is_simulated)
    offered = own + _with_factors(alike & ~Q(run__campaign=campaign))
    initial = {"name": campaign.name[:100], "results": [result.pk for result in own]}
    form = StudyForm(request.POST if request.method == "POST" else None, offered=offered, initial=initial)
    if form.is_valid():
        try:
            name, user = form.cleaned_data["name"], request.user
            return redirect(
                services.start_study(campaign=campaign, results=form.chosen(), name=name, user=user)
            )
        except InputError as error:
            form.add_error(None, str(error))
    context = {"campaign": campaign, "step": "results", "form": form, "method": own[0].run.method_title}
    return render(request, "studies/new.html", context)


@requires(Role.ENGINEER)
@require_POST
def take_pi(request: Request, result_id: int) -> HttpResponse:
    result = result_or_404(request, result_id)
    try:
        source = source_named(request.POST.get("table", ""))
        return redirect(uncertainty.take_pi(result=result, source=source, user=request.user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(f"{reverse('campaign-study', args=[result.run.campaign_id])}?result={result.pk}")


def _with_factors(condition: Q) -> list[Result]:
    current = Result.objects.current().filter(condition).select_related("run__campaign__site", "instrument")
    ordered = current.defer("run__inputs").order_by("-run__campaign_id", "run__method", "instrument__serial")
    return [result for result in ordered if result.has_factors]


def _asked_for(request: Request, results: list[Result]) -> Result:
    return next((each for each in results if str(each.pk) == request.GET.get("result")), results[0])


def _of_result(campaign: Campaign, result: Result) -> dict[str, Any]:
    context = {"result": result, "is_stale": bool(out_of_date(campaign, [result]))}
    try:
        data = services.data_set_of(result)
    except InputError as error:
        return context | {"no_points": str(error)}
    settings, period = result.run.calibration.settings, uncertainty.period_of(data)
    origin = str(settings.get("pi_origin", ""))
    return context | {
        "data": data,
        "period": period,
        "figure": figures.convergence(data),
        "recent_days": _RECENT_DAYS,
        "recent": _recent_movement(data),
        "components": list(data.usable),
        "obstacle": uncertainty.obstacle_of(result),
        "offers": [
            (offer, [offer.pi_percent.get(component) for component in data.usable])
            for offer in uncertainty.offers_for(result, data)
        ],
        "entered": [settings.get(f"pi_{component}") for component in data.usable],
        "has_pi": any(settings.get(f"pi_{component}") is not None for component in COMPONENTS),
        "origin": origin,
        "pi_is_of_another_period": uncertainty.is_of_another_period(origin, data),
    }


def _recent_movement(data: DataSet) -> list[tuple[str, float]]:
    """For each component, the furthest that its factor lay from the newest in the last days, in percent."""
    if data.days <= _RECENT_DAYS:
        return []
    return [
        (component, float(np.nanmax(np.abs(data.convergence_percent(component)[-_RECENT_DAYS - 1 :]))))
        for component in data.usable
    ]
