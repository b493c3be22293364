import pytest
from django.urls import reverse

from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign, Site
from campaigns.services.clock_warnings import open_warnings

SITE = {"site-name": "Roof", "site-latitude": "46.8", "site-longitude": "9.8", "site-altitude": "1558"}


def test_a_campaign_is_made_with_its_site_and_says_what_comes_next(cast, as_user):
    page = as_user(cast.technician).post("/campaigns/new/", {"name": "<b>June</b>", **SITE}, follow=True)
    assert Campaign.objects.get().site.latitude == 46.8
    assert "Next, upload a logger file" in page.text
    assert "<b>June" not in page.text


def test_a_bad_site_stores_neither_and_names_the_field(cast, as_user):
    entered = {"name": "June", **SITE, "site-latitude": "123", "site-timezone": "Europe/Zürich"}
    errors = as_user(cast.technician).post("/campaigns/new/", entered).context["site_form"].errors
    assert 'Did you mean "Europe/Zurich"' in errors["timezone"][0]
    assert "latitude" in errors
    assert not Campaign.objects.exists()
    assert not Site.objects.exists()


def test_an_end_before_the_start_is_refused(cast, as_user):
    entered = {"name": "June", "starts_on": "2025-06-10", "ends_on": "2025-06-01", **SITE}
    assert "The end lies before the start" in as_user(cast.technician).post("/campaigns/new/", entered).text


def test_a_change_to_the_site_is_read_on_the_campaigns_page(campaign, cast, as_user):
    client, site = as_user(cast.technician), campaign.site
    form = {"name": site.name, "latitude": site.latitude, "longitude": site.longitude, "altitude": 512}
    client.post(f"/sites/{site.pk}/edit/", form)
    assert "Altitude (m): 500.0 → 512.0" in client.get(f"/campaigns/{campaign.pk}/changes/").text


@pytest.mark.parametrize("mend", ["the site's longitude", "the campaign's site"])
def test_a_clock_warning_goes_with_the_wrong_place_that_caused_it(mend, campaign, cast, as_user):
    client, site = as_user(cast.technician), campaign.site
    place = {name: getattr(site, name) for name in ("name", "latitude", "longitude", "altitude")}
    client.post(f"/sites/{site.pk}/edit/", place | {"longitude": site.longitude + 15})
    run_queued_jobs()
    assert [abs(warning.correction.shift_seconds) for warning in open_warnings(campaign)] == [3600]

    if mend == "the site's longitude":
        client.post(f"/sites/{site.pk}/edit/", place | {"seen_revision": 1})
    else:
        client.post(
            f"/campaigns/{campaign.pk}/edit/", {"name": "Moved", "site": Site.objects.create(**place).pk}
        )
    assert open_warnings(campaign) == []
    run_queued_jobs()
    assert open_warnings(campaign) == []


def test_home_lists_a_waiting_submission_of_a_campaign_however_old(campaign, result, cast, as_user):
    Campaign.objects.bulk_create(Campaign(name=f"Later {n}", site=campaign.site) for n in range(8))
    client = as_user(cast.approver)
    assert campaign.name not in client.get("/").text
    result.submissions.create(submitted_by=cast.engineer)
    assert "1 result waits for approval" in client.get("/").text


def test_a_new_campaign_can_be_marked_as_simulated_for_good(campaign, cast, as_user, with_token):
    client, entered = as_user(cast.technician), {"site": campaign.site_id, "starts_on": "2025-06-21"}
    client.post(reverse("campaign-add"), {**entered, "name": "Real"})
    client.post(reverse("campaign-add"), {**entered, "name": "By form", "is_simulated": "on"})
    with_token(cast.technician).post("/api/v1/campaigns/", {**entered, "name": "By API", "simulated": True})
    by_form = Campaign.objects.get(name="By form")
    edit = {**entered, "name": "Renamed", "seen_revision": by_form.revision}
    client.post(reverse("campaign-edit", args=[by_form.pk]), edit)
    marks = dict(Campaign.objects.exclude(pk=campaign.pk).values_list("name", "is_simulated"))
    assert marks == {"Real": False, "Renamed": True, "By API": True}
