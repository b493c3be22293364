"""The logbook day by day."""

from datetime import datetime

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import withdraw_page
from campaigns.forms.logbook import DateForm, DayForm
from campaigns.models import Campaign, Day, DayCheck
from campaigns.services import days
from campaigns.services.clock_warnings import open_warnings
from campaigns.services.diary import day_url, diary_dates, diary_days, planned_dates
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError

DAYS_A_PAGE = 14


def warn_if_outside(request: Request, campaign: Campaign, moment: datetime) -> bool:
    day = moment.astimezone(campaign.zone).date()
    is_outside = campaign.starts_on is not None and day not in planned_dates(campaign)
    if is_outside:
        messages.warning(request, f"Logged on {day}, which lies outside the campaign's period.")
    return is_outside


def show_new_record(request: Request, campaign: Campaign, moment: datetime) -> HttpResponse:
    """At its day; with a warning, at the top of that page, where the warning is."""
    url = day_url(campaign, moment)
    return redirect(url.partition("#")[0] if warn_if_outside(request, campaign, moment) else url)


@requires(Role.TECHNICIAN)
def logbook(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    dates, wanted = diary_dates(campaign), DateForm(request.GET)
    number: int | str | None = request.GET.get("page")
    if number is None and wanted.is_valid():
        number = sum(day > wanted.cleaned_data["date"] for day in dates) // DAYS_A_PAGE + 1
    page = Paginator(dates, DAYS_A_PAGE).get_page(number)
    context = {
        "campaign": campaign,
        "step": "logbook",
        "page": page,
        "days": diary_days(campaign, list(page)),
        "today": days.today_at(campaign),
        "clock_warnings": sum(warning.is_current for warning in open_warnings(campaign)),
    }
    return render(request, "campaigns/logbook/days.html", context)


@requires(Role.TECHNICIAN)
@require_POST
def sign_off(request: Request, campaign_id: int) -> HttpResponse:
    campaign, form = campaign_or_404(request, campaign_id), DateForm(request.POST)
    try:
        if not form.is_valid():
            raise InputError("Say which day was checked.")
        check = days.sign_off(campaign=campaign, date=form.cleaned_data["date"], user=request.user)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("campaign-logbook", campaign.pk)
    return redirect(day_url(campaign, check.date))


@requires(Role.TECHNICIAN)
def withdraw_check(request: Request, day_check_id: int) -> HttpResponse:
    check = get_object_or_404(DayCheck, pk=day_check_id)
    back, consequence = day_url(check.campaign, check.date), "The day counts as unchecked again."
    return withdraw_page(request, check, subject=check.campaign, back=back, consequence=consequence)


@requires(Role.TECHNICIAN)
def edit_day(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    wanted = DateForm({"date": request.GET.get("date") or days.today_at(campaign)})
    if not wanted.is_valid():
        raise Http404
    day = wanted.cleaned_data["date"]
    stored = campaign.days.filter(date=day).first() or Day()
    posted = request.POST.copy() if request.method == "POST" else None
    form = DayForm(request.user, posted, used=stored.used, comment=stored.comment)
    if posted is not None and form.is_valid():
        try:
            days.change_day(campaign=campaign, date=day, **form.changes(), user=request.user)
        except days.CommentChangedError as error:
            form.add_error(None, f"{error} Yours is below: add theirs to it, or save again to replace it.")
            posted["seen_comment"] = error.stored
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return redirect(day_url(campaign, day))
    lead = "No calibration takes data from a day that is not used."
    if not request.user.is_engineer:
        lead = f"This day is {'used' if stored.used else 'not used'}. An engineer can change that."
    context = {"form": form, "title": f"{day:%A} {day}", "lead": lead, "back": day_url(campaign, day)}
    return render(request, "form_page.html", context)
