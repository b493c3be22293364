"""A page that waits for a job asks its own address again, through htmx."""

from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import Request
from campaigns.models import Job


def is_poll(request: Request) -> bool:
    return "HX-Request" in request.headers


def progress_of(request: Request, job: Job | None, template: str, /, **context: object) -> HttpResponse:
    """The template while the job is pending. After that, the page is told to load again."""
    if job and job.is_pending:
        return render(request, template, {"job": job, **context})
    return HttpResponse(headers={"HX-Refresh": "true"})
