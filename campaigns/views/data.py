"""A campaign's Data page: uploads, its files, coverage and screening."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from campaigns.figures.data import channel_label, coverage_figure
from campaigns.forms.uploads import LoggerChoiceForm
from campaigns.models import Campaign, Import
from campaigns.models.job import PENDING
from campaigns.models.logger import HAS_STATUS, ImportStatus
from campaigns.services import uploads
from campaigns.services.clock_warnings import still_open
from campaigns.services.survey import Overview, latest_overview, request_survey
from campaigns.views.lookup import campaign_or_404
from campaigns.views.receiving import takes_uploads
from radiometry.errors import InputError
from radiometry.readers import limits

_FILES_A_PAGE = 15


@requires(Role.TECHNICIAN)
def data(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    context = {
        "step": "data",
        "form": LoggerChoiceForm(None, campaign=campaign, required=False),
        "has_loggers": campaign.file_loggers().exists(),
        "limit_bytes": limits.MAX_FILE_BYTES,
        "limit": limits.size_text(limits.MAX_FILE_BYTES),
        "api_url": request.build_absolute_uri(reverse("api-upload-list")),
        **_files(request, campaign),
        **_screening(campaign),
    }
    return render(request, "campaigns/data/page.html", context)


@requires(Role.TECHNICIAN)
def files(request: Request, campaign_id: int) -> HttpResponse:
    return render(
        request, "campaigns/data/files.html", _files(request, campaign_or_404(request, campaign_id))
    )


@requires(Role.TECHNICIAN)
def screening(request: Request, campaign_id: int) -> HttpResponse:
    """With `?while_pending`, no content until there is something new to show."""
    campaign = campaign_or_404(request, campaign_id)
    if "while_pending" in request.GET and _is_busy(campaign):
        return HttpResponse(status=204)
    return render(request, "campaigns/data/screening.html", _screening(campaign))


@requires(Role.TECHNICIAN)
@require_POST
def screen_again(request: Request, campaign_id: int) -> HttpResponse:
    request_survey(campaign_or_404(request, campaign_id))
    return redirect("campaign-data", campaign_id)


@requires(Role.TECHNICIAN)
@takes_uploads
def upload(request: Request, campaign_id: int) -> HttpResponse:
    """The page's script asks for JSON; a plain form gets messages."""
    campaign = campaign_or_404(request, campaign_id)
    form = LoggerChoiceForm(request.POST, campaign=campaign, required=False)
    outcomes = [_add(request, campaign, each, form) for each in request.FILES.getlist("files")]
    outcomes = outcomes or [("error", "Choose at least one file.")]
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"level": outcomes[0][0], "message": outcomes[0][1]})
    for level, text in outcomes:
        messages.add_message(request, messages.DEFAULT_LEVELS[level.upper()], text)
    return redirect("campaign-data", campaign.pk)


def _add(request: Request, campaign: Campaign, content: Any, form: LoggerChoiceForm) -> tuple[str, str]:
    if not form.is_valid():
        return "error", f"{content.name} was not taken: this campaign has no such logger."
    try:
        item, is_new = uploads.add_upload(
            campaign=campaign, content=content, user=request.user, logger=form.cleaned_data["logger"]
        )
    except InputError as error:
        return "error", str(error)
    if is_new:
        return "success", f"{item.name} is uploaded."
    known_as = "" if item.name == content.name else f" as {item.name}"
    withdrawn = ", and was withdrawn" if item.withdrawn_at else ""
    return "info", f"{content.name} is here already{known_as}{withdrawn}. Nothing was changed."


def _files(request: Request, campaign: Campaign) -> dict[str, Any]:
    counts = campaign.imports.aggregate(**{s.value: Count("pk", filter=q) for s, q in HAS_STATUS.items()})
    shown = next((status for status in ImportStatus if status == request.GET.get("status")), None)
    imports = campaign.imports.filter(HAS_STATUS[shown]) if shown else campaign.imports.all()
    listed = imports.select_related("logger", "table").defer("table__summary")
    page = Paginator(listed, _FILES_A_PAGE).get_page(request.GET.get("page"))
    return {
        "campaign": campaign,
        "page": page,
        "rows": [(item, _period(item)) for item in page],
        "counts": [(status, counts[status]) for status in ImportStatus if counts[status]],
        "shown": shown,
        "is_reading": counts[ImportStatus.READING] > 0,
    }


def _period(item: Import) -> list[Any]:
    return list(item.table.period(item.logger.zone)) if item.table and item.logger else []


def _is_busy(campaign: Campaign) -> bool:
    return (
        campaign.imports.filter(HAS_STATUS[ImportStatus.READING]).exists()
        or campaign.surveys.filter(state__in=PENDING).exists()
    )


def _screening(campaign: Campaign) -> dict[str, Any]:
    context = {
        "campaign": campaign,
        "is_busy": _is_busy(campaign),  # asked first, so that a survey that ends just now is not missed
        "newest": campaign.surveys.defer("overview").first(),
    }
    overview = latest_overview(campaign)
    if overview is None or not overview.loggers:
        return context
    by_name = {logger.name: logger for logger in campaign.loggers.all()}
    return context | {
        "loggers": [(by_name.get(each.source), each) for each in overview.loggers],
        "findings": still_open(campaign, overview.clock_findings),
        "coverage": coverage_figure(overview) if overview.dates else None,
        "day_count": len(overview.dates),
        "several_loggers": len(overview.loggers) > 1,
        **_test_table(overview),
    }


def _test_table(overview: Overview) -> dict[str, Any]:
    names = [name for name in overview.test_titles if any(name in each.tests for each in overview.channels)]
    return {
        "test_titles": [overview.test_titles[name] for name in names],
        "channels": [
            {
                "label": channel_label(channel),
                "channel": channel,
                "empty_days": channel.coverage_percent.count(0),
                "tallies": [channel.tests.get(name) for name in names],
            }
            for channel in overview.channels
        ],
    }
