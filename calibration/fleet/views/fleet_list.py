"""The list of instruments."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.access import Request, requires
from accounts.models import Organisation, Role
from calibration.fleet import due
from instruments import history
from instruments.models import KINDS, Instrument, InstrumentModel

_DUE = {
    "now": ("Due now", lambda instruments: due.due_within(instruments, 0)),
    "soon": (
        f"Due within {due.SOON_DAYS} days",
        lambda instruments: due.due_within(instruments, due.SOON_DAYS),
    ),
    "undated": ("No dated calibration", due.undated),
}
_SOURCES = {
    "measured": ("Real instruments", Q(published_in="", is_simulated=False)),
    "simulated": ("Simulated", Q(is_simulated=True)),
    "published": ("Published", ~Q(published_in="")),
    "retired": ("Retired", Q(is_retired=True)),
}
_LAB = "lab"


class FleetFilter(forms.Form):
    def __init__(self, request: Request) -> None:
        super().__init__(request.GET)
        models = InstrumentModel.objects.all()
        if not request.user.is_lab_staff:
            models = models.filter(instruments__owner=request.user.organisation_id).distinct()
        choices: dict[str, list[tuple[Any, str]]] = {
            "kind": [("", "Every kind"), *KINDS],
            "model": [("", "Every model"), *models.values_list("pk", "name")],
            "due": [("", "Due or not"), *((name, title) for name, (title, _) in _DUE.items())],
        }
        if request.user.is_lab_staff:
            owners = Organisation.objects.values_list("pk", "name")
            choices["owner"] = [("", "Every owner"), (_LAB, "This lab"), *owners]
            choices["source"] = [("", "The fleet"), *((name, title) for name, (title, _) in _SOURCES.items())]
        for name, offered in choices.items():
            widget = forms.Select({"aria-label": name.capitalize()})
            self.fields[name] = forms.ChoiceField(choices=offered, required=False, widget=widget)

    def narrow(self, instruments: QuerySet[Instrument], query: str) -> QuerySet[Instrument]:
        """Published histories show only where they are asked or searched for."""
        if not self.is_valid():
            return instruments.none()
        chosen = self.cleaned_data
        for word in query.split()[:10]:
            names = Q(model__name__icontains=word) | Q(model__manufacturer__icontains=word)
            instruments = instruments.filter(
                names | Q(serial__icontains=word) | Q(owner__name__icontains=word)
            )
        if source := chosen.get("source"):
            instruments = instruments.filter(_SOURCES[source][1])
        elif not (query or chosen["model"]):
            instruments = instruments.filter(published_in="")
        if owner := chosen.get("owner"):
            instruments = instruments.filter(owner=None if owner == _LAB else owner, published_in="")
        if chosen["kind"]:
            instruments = instruments.filter(model__kind=chosen["kind"])
        if chosen["model"]:
            instruments = instruments.filter(model=chosen["model"])
        return _DUE[chosen["due"]][1](instruments) if chosen["due"] else instruments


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
