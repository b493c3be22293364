"""The list of instruments."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.access import Request, requires
from accounts.models import Role
from calibration.fleet import due
from calibration.fleet.forms import FleetFilter
from instruments import history
from instruments.models import Instrument


@requires(Role.PARTNER)
def instrument_list(request: Request) -> HttpResponse:
    form, query = FleetFilter(request), request.GET.get("q", "").replace("\0", "").strip()[:500]
    matching = form.narrow(Instrument.objects.visible_to(request.user), query)
    # The page's ids come first, so that dates and histories are looked up for 50 instruments, not for all.
    page = Paginator(matching.values_list("pk", flat=True), 50).get_page(request.GET.get("page"))
    shown = Instrument.objects.filter(pk__in=list(page)).annotate(last=due.last_calibrated())
    now = timezone.now()
    rows = [
        (each, history.in_force(each.responsivities.all(), now), due.due_of(each, each.last))
        for each in shown.select_related("model", "owner").prefetch_related("responsivities")
    ]
    is_narrowed = bool(query) or any(request.GET.get(name) for name in form.fields)
    context = {"page": page, "rows": rows, "query": query, "form": form, "is_narrowed": is_narrowed}
    return render(request, "fleet/list.html", context)
