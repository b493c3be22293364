"""What a request is told when no view answers it, or the server fails it."""

import sys
from typing import NamedTuple

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.defaults import page_not_found

from accounts.storage import is_storage_full


class Fault(NamedTuple):
    status: int
    title: str
    remedy: str


STORAGE_FULL = Fault(
    507,
    "The lab's storage is full",
    "What you sent could not be stored. Ask the administrator to make room, then send it again.",
)
_DATABASE_AWAY = Fault(
    503,
    "The lab's database does not answer",
    "Try again in a moment. If it stays so, tell the administrator: the server's log has the details.",
)
_OURS = Fault(500, "Something went wrong", "The fault is Heliocal's, and the server's log has the details.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's handler404. A program that mistypes an address gets JSON, like every other error."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "The API has no such address. See /api/v1/docs/."}, status=404)
    return page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's handler500, which also gets what a middleware raises while it reads an upload."""
    error, fault = sys.exception(), _OURS
    if is_storage_full(error):
        fault = STORAGE_FULL
    elif isinstance(error, OperationalError | InterfaceError):
        fault = _DATABASE_AWAY
    return fault_response(fault, request.path, request.headers.get("Accept", ""))


def fault_response(fault: Fault, path: str, accept: str) -> HttpResponse:
    """It needs neither the database nor the storage."""
    text = f"{fault.title}. {fault.remedy}"
    if path.startswith("/api/"):
        return JsonResponse({"detail": text}, status=fault.status)
    if accept == "application/json":  # a page's script
        return JsonResponse({"level": "error", "message": text}, status=fault.status)
    context = {"fault": fault, "csrf_token": "NOTPROVIDED"}
    return HttpResponse(render_to_string("accounts/fault.html", context), status=fault.status)
