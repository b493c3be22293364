"""Home: what needs doing today."""

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request, requires
from accounts.models import Role
from calibration.certificates.models import Submission, SubmissionState
from calibration.certificates.todo import certificate_todos
from calibration.fleet.todo import fleet_todos
from calibration.models import Result
from calibration.todo import calibration_todos
from campaigns.models import Campaign
from campaigns.todo.data import data_todos
from campaigns.todo.logbook import logbook_todos
from instruments.models import Instrument

_RECENT_CAMPAIGNS = 8
_FINDERS = [data_todos, logbook_todos, calibration_todos, certificate_todos]


@requires(Role.PARTNER)
def home(request: Request) -> HttpResponse:
    if not request.user.is_lab_staff:
        return redirect("certificates")
    campaigns = (
        Campaign.objects.without_station_records()
        .select_related("site")
        .annotate(instrument_count=Count("participations"))
    )
    waiting = Submission.objects.filter(state=SubmissionState.WAITING, result__in=Result.objects.current())
    awaiting_approval = set(waiting.values_list("result__run__campaign", flat=True))
    shown = [
        campaign
        for rank, campaign in enumerate(campaigns.order_by("-id"))
        if rank < _RECENT_CAMPAIGNS or campaign.is_running or campaign.pk in awaiting_approval
    ]
    todos = [todo for campaign in shown for find in _FINDERS for todo in find(campaign, request.user)]
    todos += fleet_todos(request.user)
    context = {
        "campaigns": shown,
        "todos": sorted(todos, key=lambda todo: not todo.urgent),
        "has_instruments": Instrument.objects.exists(),
    }
    return render(request, "home.html", context)
