"""What the pages that take large files share."""

from functools import wraps
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST

from accounts.access import Request, View
from campaigns.services.uploads import check_request_size
from radiometry.errors import InputError


def takes_uploads(view: View) -> View:
    """Refuses a body over the limit unread. The CSRF check reads all of it, so it comes after that."""

    @wraps(view)
    def receiving(request: Request, **ids: Any) -> HttpResponseBase:
        try:
            check_request_size(request.headers.get("Content-Length"))
        except InputError as error:
            return HttpResponse(str(error), "text/plain; charset=utf-8", status=413)
        return csrf_protect(view)(request, **ids)

    return csrf_exempt(require_POST(receiving))
