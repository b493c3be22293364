"""What every request passes through."""

import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase
from django.utils.encoding import escape_uri_path

logger = logging.getLogger("heliocal.requests")

Handler = Callable[[HttpRequest], HttpResponseBase]

# Nothing loads from another origin and no inline script runs. Plotly sets inline styles.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_SLOW_SECONDS = 5


def request_log(get_response: Handler) -> Handler:
    """A line for each change and each slow answer; reading shows at DEBUG. Never a query, header or body."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        started = time.monotonic()
        response = get_response(request)
        seconds = time.monotonic() - started
        is_routine = request.method in ("GET", "HEAD", "OPTIONS") and seconds < _SLOW_SECONDS
        level = logging.DEBUG if is_routine else logging.INFO
        logger.log(
            level,
            "%s %s %s %.2f s",
            request.method,
            escape_uri_path(request.path),
            response.status_code,
            seconds,
        )
        return response

    return middleware


def page_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware
