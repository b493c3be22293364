from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Model
from django.http import QueryDict

from accounts.editing import DateInput, EditForm
from accounts.models import User
from campaigns.models import Campaign, Site
from campaigns.models.campaign import PLACE
from campaigns.services.site_place import follow_site, screen_again


class SiteForm(EditForm):
    class Meta:
        model = Site
        fields = ["name", "latitude", "longitude", "altitude", "timezone"]
        labels = {"name": "Site name"}
        help_texts = {
            "longitude": "West of Greenwich is negative. Give four decimals.",
            "timezone": "For showing times, such as Europe/Zurich or +01:00. Empty follows the longitude.",
        }

    @transaction.atomic
    def save_audited(self, *, user: User, subject: Model | None = None) -> bool:
        is_saved, changed = super().save_audited(user=user, subject=subject), set(self.changed_data)
        if is_saved and changed & {*PLACE, "timezone"}:
            follow_site(site=self.instance, has_moved=bool(changed & set(PLACE)))
        return is_saved


def new_site_form(posted: QueryDict | None = None) -> SiteForm:
    """Beside a choice of sites. It is bound where a form was sent with none chosen."""
    data = posted if posted and not posted.get("site") else None
    return SiteForm(data, prefix="site", use_required_attribute=False)


class AtASiteForm(EditForm):
    """For a campaign, or a station's record, that can be moved to another site."""

    def clean_site(self) -> Site | None:
        site: Site | None = self.cleaned_data["site"]
        if hasattr(self.instance, "sky_feed") and "site" in self.changed_data:
            raise forms.ValidationError(
                f"Its sky camera stands at {self.instance.site}, and its images are judged for that place. "
                "If the place is wrong, edit that site."
            )
        return site

    @transaction.atomic
    def save_audited(self, *, user: User, subject: Model | None = None) -> bool:
        is_saved = super().save_audited(user=user, subject=subject)
        if is_saved and "site" in self.changed_data:
            screen_again(self.instance)
        return is_saved


class CampaignForm(AtASiteForm):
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

    is_simulated = forms.BooleanField(
        label="Its data is simulated",
        required=False,
        help_text="Its results and certificates then say so. This cannot be changed later.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["site"].widget.attrs["data-hides"] = "new-site"

    def clean_is_simulated(self) -> bool:
        self.instance.is_simulated = self.cleaned_data["is_simulated"]
        return self.instance.is_simulated
