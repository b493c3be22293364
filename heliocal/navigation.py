"""The sections in the top bar."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from accounts.models import Role, User

_OF_CAMPAIGNS = (
    "/campaigns/",
    "/loggers/",
    "/participations/",
    "/results/",
    "/runs/",
    "/sites/",
    "/voltage-calibrations/",
)
_OF_INSTRUMENTS = ("/instruments/", "/responsivities/", "/wrr-factors/")
# Title, route, least role, and the starts of the paths that belong to it.
_SECTIONS = [
    ("Home", "home", Role.TECHNICIAN, ()),
    ("Campaigns", "campaigns", Role.TECHNICIAN, _OF_CAMPAIGNS),
    ("Instruments", "instruments", Role.PARTNER, _OF_INSTRUMENTS),
    ("Certificates", "certificates", Role.PARTNER, ("/certificates/",)),
    ("Stations", "stations", Role.TECHNICIAN, ("/stations/",)),
    ("Tools", "tools", Role.TECHNICIAN, ("/tools/",)),
]


@dataclass(frozen=True)
class Section:
    title: str
    url: str
    is_current: bool


def sections(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    allowed = [(title, route, paths) for title, route, role, paths in _SECTIONS if user.has_role(role)]
    if user.is_superuser:
        allowed.append(("Lab", "people", ("/lab/",)))
    urls = [(title, reverse(route), paths) for title, route, paths in allowed]
    path = request.path
    return {
        "sections": [Section(title, url, path == url or path.startswith(paths)) for title, url, paths in urls]
    }
