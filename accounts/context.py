from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from accounts.models import Lab
from radiometry import __version__


def lab(request: HttpRequest) -> dict[str, Any]:
    return {"lab": SimpleLazyObject(Lab.current), "version": __version__}
