from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import Request
from campaigns.models import Job


def progress_of(request: Request, job: Job) -> HttpResponse:
    """The answer to a page that waits for its job."""
    if job.is_pending:
        return render(request, "corrections/progress.html", {"job": job})
    return HttpResponse(headers={"HX-Refresh": "true"})
