from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import withdraw_with
from campaigns.forms.logbook import CleanedNowForm, EarlierCleaningForm
from campaigns.models import Campaign, Cleaning
from campaigns.services import cleanings
from campaigns.services.days import today_at
from campaigns.services.diary import day_url, diary_days
from campaigns.views.diary import show_new_record, warn_if_outside
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError


@requires(Role.TECHNICIAN)
def clean_now(request: Request, campaign_id: int) -> HttpResponse:
    """One button an instrument. It leads back here, for the next instrument on the bench."""
    campaign = campaign_or_404(request, campaign_id)
    if request.method == "POST":
        _log_now(request, campaign)
        return redirect("campaign-clean", campaign.pk)
    today = diary_days(campaign, [today_at(campaign)])[0].cleanings
    latest = {cleaning.instrument_id: cleaning for cleaning in today}
    rows = [
        {
            "instrument": instrument,
            "cleaned": next((c for c in reversed(today) if c.instrument_id in (None, key)), None),
            "undo": own if (own := latest.get(key)) and cleanings.may_undo(own, request.user) else None,
        }
        for key, instrument in [(None, None), *((each.pk, each) for each in campaign.instruments())]
    ]
    return render(request, "campaigns/logbook/clean.html", {"campaign": campaign, "rows": rows})


def _log_now(request: Request, campaign: Campaign) -> None:
    form = CleanedNowForm(campaign, request.POST)
    if not form.is_valid():
        messages.error(request, "That instrument takes no part in this campaign. Nothing was logged.")
        return
    cleaning, is_new = cleanings.record_cleaning(campaign=campaign, **form.cleaned_data, user=request.user)
    messages.success(request, f"Logged the {cleaning}." if is_new else f"The {cleaning} is logged already.")
    if is_new:
        warn_if_outside(request, campaign, cleaning.time)


@requires(Role.TECHNICIAN)
@require_POST
def undo(request: Request, cleaning_id: int) -> HttpResponse:
    cleaning = get_object_or_404(Cleaning, pk=cleaning_id)
    try:
        cleanings.undo_cleaning(cleaning=cleaning, user=request.user)
        messages.success(request, f"Undid the {cleaning}.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect("campaign-clean", cleaning.campaign_id)


@requires(Role.TECHNICIAN)
def add_earlier(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    form = EarlierCleaningForm(campaign, request.POST if request.method == "POST" else None)
    if form.is_valid():
        cleanings.record_cleanings(campaign=campaign, **form.cleaned_data, user=request.user)
        return show_new_record(request, campaign, form.cleaned_data["time"])
    return render(request, "campaigns/logbook/earlier_cleaning.html", {"campaign": campaign, "form": form})


@requires(Role.TECHNICIAN)
def withdraw(request: Request, cleaning_id: int) -> HttpResponse:
    cleaning = get_object_or_404(Cleaning, pk=cleaning_id)
    return withdraw_with(
        request,
        cleaning,
        lambda reason: cleanings.withdraw_cleaning(cleaning=cleaning, reason=reason, user=request.user),
        back=day_url(cleaning.campaign, cleaning.time),
    )
