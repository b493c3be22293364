"""ETags, so that a client that asks again is told when nothing has changed."""

import hashlib
from typing import Any

from django.http import HttpResponseBase, HttpResponseNotModified
from django.utils.http import parse_etags
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

PARAMETERS = [
    OpenApiParameter(
        "If-None-Match", str, OpenApiParameter.HEADER, description="The ETag of the copy you hold."
    ),
    OpenApiParameter("ETag", str, OpenApiParameter.HEADER, response=[200, 304]),
]
NOT_MODIFIED: dict[Any, Any] = {304: OpenApiResponse(description="Your copy is current.")}


def unchanged(request: Request, sha256: str) -> HttpResponseBase | None:
    """The answer for a client that holds this version. Proxies that compress weaken a tag, so that counts."""
    held = {tag.removeprefix("W/") for tag in parse_etags(request.headers.get("If-None-Match", ""))}
    return tagged(HttpResponseNotModified(), sha256) if held & {"*", f'"{sha256}"'} else None


def tagged(response: HttpResponseBase, sha256: str) -> HttpResponseBase:
    response.headers["ETag"] = f'"{sha256}"'
    return response


def unless_unchanged(request: Request, response: Response) -> Any:
    sha256 = hashlib.sha256(JSONRenderer().render(response.data)).hexdigest()
    return unchanged(request, sha256) or tagged(response, sha256)
