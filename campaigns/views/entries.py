from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from accounts.access import Request, requires
from accounts.downloads import download
from accounts.models import Role
from accounts.pages import withdraw_with
from campaigns.forms.logbook import DeviationForm, EntryForm
from campaigns.models import LogEntry, Photo
from campaigns.services import logbook
from campaigns.services.diary import day_url
from campaigns.views.diary import show_new_record
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError


@requires(Role.TECHNICIAN)
def add_entry(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    now = timezone.now().astimezone(campaign.zone).replace(tzinfo=None)
    form = EntryForm(campaign, *posted, initial={"time": now, "kind": request.GET.get("kind")})
    clock = DeviationForm(campaign, request.POST if posted and form.is_about_a_clock else None)
    if all([form.is_valid(), not clock.is_bound or clock.is_valid()]):
        deviation = clock.deviation() if clock.is_bound else None
        try:
            entry = logbook.record_entry(
                campaign=campaign, **form.cleaned_data, deviation=deviation, user=request.user
            )
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return show_new_record(request, campaign, entry.time)
    context = {"campaign": campaign, "form": form, "clock": clock, "lost_photos": bool(request.FILES)}
    return render(request, "campaigns/logbook/new_entry.html", context)


@requires(Role.TECHNICIAN)
def withdraw(request: Request, log_entry_id: int) -> HttpResponse:
    entry = get_object_or_404(LogEntry, pk=log_entry_id)
    corrects = entry.corrections.filter(withdrawn_at__isnull=True).exists()
    return withdraw_with(
        request,
        entry,
        lambda reason: logbook.withdraw_log_entry(entry=entry, reason=reason, user=request.user),
        consequence="Its correction of the stamps is withdrawn too." if corrects else "No number changes.",
        back=day_url(entry.campaign, entry.time),
    )


@requires(Role.TECHNICIAN)
def photo_page(request: Request, photo_id: int) -> HttpResponse:
    photo = get_object_or_404(Photo.objects.select_related("entry__campaign__site"), pk=photo_id)
    entry = photo.entry
    context = {"photo": photo, "entry": entry, "back": day_url(entry.campaign, entry.time)}
    return render(request, "campaigns/logbook/photo.html", context)


@requires(Role.TECHNICIAN)
def photo_copy(request: Request, photo_id: int, copy: str) -> HttpResponseBase:
    photo = get_object_or_404(Photo, pk=photo_id)
    return download(getattr(photo, copy).name, f"photo-{photo.pk}.jpg", "image/jpeg")


@requires(Role.TECHNICIAN)
def photo_original(request: Request, photo_id: int) -> HttpResponseBase:
    photo = get_object_or_404(Photo, pk=photo_id)
    return download(photo.original.name, photo.name)
