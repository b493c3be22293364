from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts import audit
from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import edit_page
from campaigns.forms.setup import CampaignForm, NewCampaignForm, SiteForm, new_site_form
from campaigns.models import Campaign, Site
from campaigns.services.equipment import calibrations_in_force
from campaigns.snapshot import take_snapshot
from campaigns.views.lookup import campaign_or_404


@requires(Role.TECHNICIAN)
def campaign_list(request: Request) -> HttpResponse:
    campaigns = Campaign.objects.visible_to(request.user).without_station_records().select_related("site")
    counted = campaigns.annotate(instrument_count=Count("participations")).order_by("-id")
    page = Paginator(counted, 50).get_page(request.GET.get("page"))
    return render(request, "campaigns/list.html", {"page": page, "sites": Site.objects.all()})


@requires(Role.TECHNICIAN)
def add_campaign(request: Request) -> HttpResponse:
    today = timezone.now().date()
    form = NewCampaignForm(request.POST or None, initial={"starts_on": today})
    site_form = new_site_form(request.POST)
    if form.is_valid() and (not site_form.is_bound or site_form.is_valid()):
        with transaction.atomic():
            if site_form.is_bound:
                site_form.save_audited(user=request.user)
                form.instance.site = site_form.instance
            form.save_audited(user=request.user)
        return redirect(form.instance)
    return render(request, "campaigns/new.html", {"form": form, "site_form": site_form})


@requires(Role.TECHNICIAN)
def setup(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    snapshot = take_snapshot(campaign)
    described = snapshot.campaign
    instruments = [
        (participation, described.instrument(key), described.irradiances_of(key))
        for participation in campaign.participations.select_related("instrument__model")
        if (key := snapshot.key_of(participation.instrument_id))
    ]
    context = {
        "campaign": campaign,
        "step": "setup",
        "instruments": instruments,
        "loggers": [
            (logger, [(each, in_force.get(each.column)) for each in logger.channels.all()])
            for logger in campaign.file_loggers().prefetch_related(
                "channels__instrument__model", "voltage_calibrations"
            )
            for in_force in [calibrations_in_force(logger)]
        ],
        "audit": audit.records_of(campaign)[:8],
    }
    return render(request, "campaigns/setup.html", context)


@requires(Role.TECHNICIAN)
def changes(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    records = audit.records_of(campaign) | audit.records_of(campaign.site)
    page = Paginator(records, 100).get_page(request.GET.get("page"))
    return render(request, "campaigns/changes.html", {"campaign": campaign, "step": "setup", "page": page})


@requires(Role.TECHNICIAN)
def edit_campaign(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    return edit_page(
        request, CampaignForm, campaign, title=f"Edit {campaign}", back=campaign.get_absolute_url()
    )


@requires(Role.TECHNICIAN)
def edit_site(request: Request, site_id: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=site_id)
    return edit_page(request, SiteForm, site, title=f"Edit the site {site}", back=site.get_absolute_url())
