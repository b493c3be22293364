from typing import Any

from rest_framework import exceptions, views
from rest_framework.response import Response

from radiometry.errors import InputError


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error has a `detail` in words; one about fields also has `fields`."""
    if isinstance(error, InputError):
        error = exceptions.ParseError(str(error))
    response = views.exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.ValidationError):
        fields = error.detail if isinstance(error.detail, dict) else {"non_field_errors": error.detail}
        response.data = {"detail": " ".join(_sentences(fields)), "fields": fields}
    return response


def _sentences(detail: Any, place: str = "") -> list[str]:
    if isinstance(detail, dict):
        named = {"" if key == "non_field_errors" else f"{place}{key}: ": part for key, part in detail.items()}
        return [sentence for name, part in named.items() for sentence in _sentences(part, name)]
    if isinstance(detail, list):
        return [sentence for part in detail for sentence in _sentences(part, place)]
    return [f"{place}{detail}"]
