from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from accounts.access import Request
from accounts.models import Organisation
from calibration.fleet import due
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
