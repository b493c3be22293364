from typing import Any

from django import forms

from accounts.editing import DateInput, EditForm
from campaigns.models import Campaign, Site


class SiteForm(EditForm):
    class Meta:
        model = Site
        fields = ["name", "latitude", "longitude", "altitude", "timezone"]
        labels = {"name": "Site name"}
        help_texts = {
            "longitude": "West of Greenwich is negative. Give four decimals.",
            "timezone": "For showing times, such as Europe/Zurich or +01:00. Empty follows the longitude.",
        }


class CampaignForm(EditForm):
    class Meta:
        model = Campaign
        fields = ["name", "site", "starts_on", "ends_on", "notes"]
        labels = {"name": "Campaign name"}
        widgets = {"starts_on": DateInput, "ends_on": DateInput}
        help_texts = {"starts_on": "While it runs, Home reminds you of cleanings and checks."}


class NewCampaignForm(CampaignForm):
    site = forms.ModelChoiceField(
        Site.objects.all(), required=False, empty_label="A new site, described below"
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["site"].widget.attrs["data-hides"] = "new-site"
