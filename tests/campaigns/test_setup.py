from campaigns.models import Campaign, Site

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
