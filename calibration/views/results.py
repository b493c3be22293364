from itertools import groupby

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from calibration import services
from calibration.freshness import out_of_date
from calibration.models import Result, current_results
from calibration.views.lookup import result_or_404
from calibration.views.result_sections import headline, sections, statable_values
from calibration.views.result_tables import result_table
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError


@requires(Role.TECHNICIAN)
def result_list(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    results = current_results(campaign)
    runs = campaign.runs.select_related("created_by").defer("inputs")
    context = {
        "campaign": campaign,
        "step": "results",
        "results": results,
        "has_factors": any(result.data.factors for result in results),
        "tables": [
            (title, result_table(list(group)))
            for title, group in groupby(results, lambda result: result.run.method_title)
        ],
        "stale": out_of_date(campaign, results),
        "page": Paginator(runs, 15).get_page(request.GET.get("page")),
    }
    return render(request, "calibration/results.html", context)


@requires(Role.TECHNICIAN)
def result_detail(request: Request, result_id: int) -> HttpResponse:
    result = result_or_404(request, result_id)
    run, campaign = result.run, result.run.campaign
    same = Result.objects.current().filter(
        instrument=result.instrument, run__campaign=campaign, run__method=run.method
    )
    context = {
        "campaign": campaign,
        "step": "results",
        "result": result,
        "data": result.data,
        "run": run,
        "newer": same.exclude(pk=result.pk).first(),
        "is_stale": bool(out_of_date(campaign, [result])),
        "headline": headline(result.data),
        "parts": list(sections(result, may_run=request.user.has_role(Role.ENGINEER))),
    }
    return render(request, "calibration/result.html", context)


@requires(Role.ENGINEER)
@require_POST
def state_value(request: Request, result_id: int) -> HttpResponse:
    """A result never changes, so the choice is a following run for this one instrument."""
    result, choice = result_or_404(request, result_id), request.POST.get("stated_value")
    try:
        if result.is_replaced:  # or this one's settings would replace the newer one's
            raise InputError("A newer result has replaced this one. Choose the value to state there.")
        if choice not in [name for name, value in statable_values(result.data).items() if value]:
            raise InputError("This result has no such value to state.")
        following = services.recompute(
            run=result.run,
            user=request.user,
            instrument_ids=[result.instrument_id],
            changed_settings={"stated_value": choice},
        )
    except InputError as error:
        messages.error(request, str(error))
        return redirect(result)
    return redirect(following)
