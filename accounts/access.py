"""Who may open a page. Every view is wrapped in one of these, and a test walks all routes to hold that."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase

from accounts.models import Role, User

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A request by someone who is logged in."""

    user: User


def requires(role: Role) -> Callable[[View], View]:
    """Lets in this role and those above it."""
    return lambda view: _guarded(view, role.value, lambda user: user.has_role(role))


def administrators_only(view: View) -> View:
    return _guarded(view, "administrator", lambda user: user.is_superuser)


def public(view: View) -> View:
    view.access = "public"  # type: ignore[attr-defined]
    return login_not_required(view)


def _guarded(view: View, access: str, admits: Callable[[User], bool]) -> View:
    @wraps(view)
    def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if admits(request.user):
            return view(request, *args, **kwargs)
        if not request.user.is_lab_staff:
            raise Http404  # a partner does not learn what exists
        raise PermissionDenied(f"This needs the role of {access}.")

    guarded.access = access  # type: ignore[attr-defined]
    return guarded
