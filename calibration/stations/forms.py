from typing import Any

from django import forms

from accounts.editing import DateInput
from calibration.forms.fields import checked, field_for
from calibration.stations.models import Deployment
from campaigns.forms.setup import AtASiteForm
from campaigns.models import Campaign, Site
from instruments.models import Instrument
from radiometry.stations.settings import StationSettings


class StationForm(AtASiteForm):
    class Meta:
        model = Campaign
        fields = ["name", "site", "notes"]
        labels = {"name": "Station name"}


class NewStationForm(forms.Form):
    name = forms.CharField(label="Station name", max_length=200)
    site = forms.ModelChoiceField(
        Site.objects.all(),
        required=False,
        empty_label="A new site, described below",
        widget=forms.Select({"data-hides": "new-site"}),
    )
    notes = forms.CharField(max_length=5000, required=False, widget=forms.Textarea)


class DeploymentForm(forms.ModelForm):
    instrument = forms.ModelChoiceField(Instrument.objects.at_hand().select_related("model"))

    class Meta:
        model = Deployment
        fields = ["instrument", "quantity", "starts_on", "ends_on", "logged_with"]
        widgets = {"starts_on": DateInput, "ends_on": DateInput}
        help_texts = {
            "starts_on": "An earlier deployment of this quantity that is still open ends the day before.",
            "ends_on": "Empty while it is in service.",
            "logged_with": "Other responsivities can be tried only with it. A voltage is read with it.",
        }


class LastDayForm(forms.Form):
    last_day = forms.DateField(required=False, widget=DateInput, help_text="Empty while it is in service.")


class DayForm(forms.Form):
    day = forms.DateField(widget=DateInput)


class SettingsForm(forms.Form):
    settings: StationSettings | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, schema in StationSettings.model_json_schema()["properties"].items():
            note = f"{schema['group']}. Default {schema['default']} ({schema['source']})."
            self.fields[name] = field_for(schema, schema["title"], schema["unit"], help_text=note)

    def clean(self) -> None:
        if not self.errors:
            self.settings = checked(self, StationSettings, self.cleaned_data)
