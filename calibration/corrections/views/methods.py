"""Methods side by side on one campaign."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import Request, requires
from accounts.models import Role
from calibration.corrections.models import SetUse
from calibration.corrections.side_by_side import STAGES, compare_methods
from calibration.freshness import out_of_date
from calibration.models import Result, current_results
from calibration.roles import candidates, fitting_methods
from campaigns.models import Campaign
from campaigns.snapshot import take_snapshot
from campaigns.views.lookup import campaign_or_404
from instruments.models import Instrument
from radiometry.method import Method
from radiometry.methods import METHODS


@requires(Role.TECHNICIAN)
def campaign_methods(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    results = [result for result in current_results(campaign) if METHODS[result.run.method].factors]
    instruments = sorted({result.instrument for result in results}, key=str)
    context: dict[str, Any] = {"campaign": campaign, "step": "results", "instruments": instruments}
    if instruments:
        chosen = next((i for i in instruments if str(i.pk) == request.GET.get("instrument")), instruments[0])
        own = [result for result in results if result.instrument == chosen]
        own.sort(key=lambda result: list(METHODS).index(result.run.method))
        context |= {
            "instrument": chosen,
            "results": own,
            "stages": STAGES,
            "tables": compare_methods([each for each in own if each.has_factors]),
            "stale": out_of_date(campaign, own),
            "fitted_here": _on_sets_fitted_to(campaign, own),
            "missing": _missing(campaign, chosen, own),
        }
    return render(request, "corrections/methods.html", context)


def _on_sets_fitted_to(campaign: Campaign, results: list[Result]) -> set[int]:
    """The runs whose set has seen this campaign, and so agrees better here than it will elsewhere."""
    uses = SetUse.objects.filter(run__results__in=results, correction_set__results__run__campaign=campaign)
    return set(uses.values_list("run", flat=True))


def _missing(campaign: Campaign, instrument: Instrument, results: list[Result]) -> list[Method]:
    snapshot, done = take_snapshot(campaign), {result.run.method for result in results}
    described = snapshot.campaign
    return [
        method
        for method in fitting_methods(described)
        if method.factors
        and method.name not in done
        and any(
            snapshot.instrument_ids[k] == instrument.pk for k in candidates(described, method).instruments
        )
    ]
