"""Applying a calibration: upload, confirm, download."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.downloads import download
from accounts.models import Role
from calibration.corrections import applying
from calibration.corrections.forms.applying import ApplyForm, FieldFileForm
from calibration.corrections.models import Application, FieldFile
from campaigns.forms.uploads import ReadOptionsForm
from campaigns.models import JobState
from campaigns.views.progress import is_poll, progress_of
from radiometry.errors import InputError
from radiometry.rsi.apply import FLAG_MEANINGS
from radiometry.rsi.field_columns import Input


@requires(Role.TECHNICIAN)
def upload(request: Request) -> HttpResponse:
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = FieldFileForm(*posted, initial={"certificate": request.GET.get("certificate")})
    if form.is_valid():
        certificate, content = form.cleaned_data["certificate"], form.cleaned_data["file"]
        try:
            return redirect(
                applying.add_field_file(certificate=certificate, content=content, user=request.user)
            )
        except InputError as error:
            form.add_error(None, str(error))
    files = FieldFile.objects.select_related("certificate").defer("summary_document", "certificate__document")
    files = files.annotate(newest_application=Max("applications")).order_by("-id")
    context = {
        "form": form,
        "has_certificates": applying.applicable_certificates().exists(),
        "page": Paginator(files, 15).get_page(request.GET.get("page")),
    }
    return render(request, "corrections/upload.html", context)


@requires(Role.TECHNICIAN)
def field_file(request: Request, field_file_id: int) -> HttpResponse:
    item = get_object_or_404(FieldFile, pk=field_file_id)
    if is_poll(request):
        return progress_of(request, item, "corrections/progress.html")
    context = {**_standing(item), "options": ReadOptionsForm(None, options=item.read_options)}
    if item.state == JobState.DONE:
        form = ApplyForm(request.POST if request.method == "POST" else None, item=item)
        if form.is_valid():
            try:
                return redirect(applying.start_application(item=item, **form.arguments(), user=request.user))
            except InputError as error:
                form.add_error(None, str(error))
        context["form"] = form
    return render(request, "corrections/field_file.html", context)


@requires(Role.TECHNICIAN)
@require_POST
def read_again(request: Request, field_file_id: int) -> HttpResponse:
    item = get_object_or_404(FieldFile, pk=field_file_id)
    form = ReadOptionsForm(request.POST, options={})
    try:
        if not form.is_valid():
            raise InputError(
                " ".join(f"{form[name].label}: {texts[0]}" for name, texts in form.errors.items())
            )
        applying.read_again(item=item, options=form.options())
    except InputError as error:
        messages.error(request, str(error))
    return redirect(item)


@requires(Role.TECHNICIAN)
def application_detail(request: Request, application_id: int) -> HttpResponse:
    application = get_object_or_404(Application, pk=application_id)
    if is_poll(request):
        return progress_of(request, application, "corrections/progress.html")
    counts = application.findings.get("flag_counts", {})
    context = {
        **_standing(application.field_file),
        "application": application,
        "findings": application.findings,
        "flags": [(name, meaning, counts[name]) for name, meaning in FLAG_MEANINGS.items() if name in counts],
        "columns": [(Input.of(channel).title, channel) for channel in application.source.channels],
    }
    return render(request, "corrections/application.html", context)


@requires(Role.TECHNICIAN)
def download_applied(request: Request, application_id: int) -> HttpResponseBase:
    application = get_object_or_404(Application, pk=application_id)
    if applying.refusal_of(application.field_file.certificate):
        return redirect(application)  # which says why
    return download(application.output.name, applying.download_name(application), "text/csv; charset=utf-8")


def _standing(item: FieldFile) -> dict[str, Any]:
    certificate = item.certificate
    return {
        "item": item,
        "certificate": certificate,
        "refusal": applying.refusal_of(certificate),
        "doubt": applying.doubt_about(certificate),
    }
