"""One uploaded file: its report, and what can be done about it."""

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.downloads import download
from accounts.models import Role
from accounts.pages import withdraw_with
from campaigns.forms.uploads import LoggerChoiceForm, ReadOptionsForm
from campaigns.models import Import
from campaigns.models.logger import ImportStatus
from campaigns.services import uploads
from campaigns.services.overlaps import overlaps_of
from campaigns.services.read_options import options_text
from campaigns.services.tables import local_copy
from campaigns.views.lookup import import_or_404
from campaigns.views.progress import is_poll, progress_of
from radiometry import readers
from radiometry.errors import InputError

_MEMBERS_LISTED = 200


@requires(Role.TECHNICIAN)
def report(request: Request, import_id: int) -> HttpResponse:
    item = import_or_404(import_id)
    if is_poll(request):
        reading = None if item.withdrawn_at else item
        return progress_of(request, reading, "campaigns/data/progress.html", item=item)
    return _report_page(request, item, ReadOptionsForm(None, options=uploads.options_of(item)))


def _report_page(request: Request, item: Import, options: ReadOptionsForm) -> HttpResponse:
    summary = item.table.file_summary() if item.table else None
    context = {
        "campaign": item.campaign,
        "step": "data",
        "item": item,
        "summary": summary,
        "missing": sum(column.missing for column in summary.columns) if summary else 0,
        "read_with": options_text(item.table.read_options) if item.table else "",
        "period": item.table.period(item.logger.zone) if item.table and item.logger else None,
        "overlaps": overlaps_of(item),
        "members": item.members.order_by("pk")[:_MEMBERS_LISTED],
        "options": options,
        "assign": LoggerChoiceForm(None, campaign=item.campaign, initial={"logger": item.logger_id}),
        "has_loggers": item.campaign.file_loggers().exists(),
        "can_change": item.status in (ImportStatus.FAILED, ImportStatus.WAITING, ImportStatus.IN_USE),
    }
    if item.question:
        form = ReadOptionsForm(None, options=uploads.options_of(item), auto_id="ask_%s")
        context["question"] = form.asking(item.question)
    if item.status == ImportStatus.FAILED and item.table is None:
        with local_copy(item.original.name) as path:
            context["first_lines"] = readers.first_lines(path)
    return render(request, "campaigns/data/report.html", context)


@requires(Role.TECHNICIAN)
@require_POST
def read_again(request: Request, import_id: int) -> HttpResponse:
    item = import_or_404(import_id)
    form = ReadOptionsForm(request.POST, options=uploads.options_of(item))
    if form.is_valid():
        try:
            if "beside" in request.POST:
                return redirect(uploads.copy_import(item=item, user=request.user, options=form.options()))
            uploads.change_read_options(item=item, options=form.options(), user=request.user)
            return redirect(item)
        except InputError as error:
            form.add_error(None, str(error))
    return _report_page(request, item, form)


@requires(Role.TECHNICIAN)
@require_POST
def assign(request: Request, import_id: int) -> HttpResponse:
    item = import_or_404(import_id)
    form = LoggerChoiceForm(request.POST, campaign=item.campaign)
    try:
        if not form.is_valid():
            raise InputError("Choose one of this campaign's loggers.")
        uploads.assign_import(item=item, logger=form.cleaned_data["logger"], user=request.user)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(item)


@requires(Role.TECHNICIAN)
@require_POST
def retry(request: Request, import_id: int) -> HttpResponse:
    item = import_or_404(import_id)
    uploads.retry_import(item=item)
    return redirect(item)


@requires(Role.TECHNICIAN)
@require_POST
def use_again(request: Request, import_id: int) -> HttpResponse:
    return redirect(uploads.copy_import(item=import_or_404(import_id), user=request.user))


@requires(Role.TECHNICIAN)
def withdraw(request: Request, import_id: int) -> HttpResponse:
    item = import_or_404(import_id)
    along = (
        "All files that came out of it are withdrawn too. " if item.status == ImportStatus.UNPACKED else ""
    )
    return withdraw_with(
        request,
        item,
        lambda reason: uploads.withdraw_import(item=item, user=request.user, reason=reason),
        consequence=f"{along}Results that rest on it will show as out of date.",
        back=reverse("campaign-data", args=[item.campaign_id]),
    )


@requires(Role.TECHNICIAN)
def original(request: Request, import_id: int) -> FileResponse:
    item = import_or_404(import_id)
    return download(item.original.name, item.name.rsplit("/", 1)[-1])
