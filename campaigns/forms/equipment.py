from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import QueryDict

from accounts.editing import DateInput, EditForm
from accounts.models import User
from campaigns.models import Logger, Participation, VoltageCalibration
from campaigns.services.equipment import voltage_channels
from radiometry.quantities import Quantity

_HALF_WIDTH = "The ± of its specification or certificate, taken as rectangular."


class LoggerAccuracyForm(EditForm):
    class Meta:
        model = Logger
        fields = ["reading_accuracy_percent", "offset_accuracy_uv"]
        help_texts = {
            "reading_accuracy_percent": _HALF_WIDTH,
            "offset_accuracy_uv": "A percentage of the range belongs here: 0.0035 % of 100 mV is 3.5 µV.",
        }


class VoltageCalibrationForm(forms.ModelForm):
    channel = forms.TypedChoiceField(coerce=int)
    field_order = ["channel"]

    class Meta:
        model = VoltageCalibration
        fields = [
            *("gain", "offset_uv", "reading_accuracy_percent", "offset_accuracy_uv"),
            *("calibrated_on", "certificate_number"),
        ]
        widgets = {"calibrated_on": DateInput}
        help_texts = {
            "gain": "True voltage = gain × logged voltage + offset.",
            "reading_accuracy_percent": f"{_HALF_WIDTH} Empty: the logger's.",
            "offset_accuracy_uv": "Empty: the logger's.",
        }

    def __init__(self, data: QueryDict | None, *, logger: Logger, initial: dict[str, Any]) -> None:
        super().__init__(data, instance=VoltageCalibration(logger=logger), initial=initial)
        self._channels = {channel.pk: channel for channel in voltage_channels(logger)}
        choices = [
            (pk, f"{each.column}: {each.instrument or each.meaning}") for pk, each in self._channels.items()
        ]
        self.fields["channel"].choices = [("", "Choose one"), *choices]  # type: ignore[attr-defined]

    def entry(self) -> VoltageCalibration:
        entry: VoltageCalibration = self.instance
        entry.column = self._channels[self.cleaned_data["channel"]].column
        return entry


class LevellingForm(EditForm):
    for_the_others = forms.BooleanField(
        label="Also for every other instrument that measures GHI and has none yet", required=False
    )

    class Meta:
        model = Participation
        fields = ["levelling_deg"]
        help_texts = {
            "levelling_deg": "The ± of its tilt in this campaign, with the bubble level's own error. "
            "It enters the budget and changes no value."
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self._others().exists():
            del self.fields["for_the_others"]

    @transaction.atomic
    def save_audited(self, *, user: User, subject: Model | None = None) -> bool:
        if not super().save_audited(user=user, subject=subject):
            return False
        for other in self._others() if self.cleaned_data.get("for_the_others") else ():
            entered = {"levelling_deg": self.instance.levelling_deg, "seen_revision": other.revision}
            form = LevellingForm(entered, instance=other)
            if form.is_valid():
                form.save_audited(user=user, subject=subject)
        return True

    def _others(self) -> QuerySet[Participation]:
        campaign = self.instance.campaign
        measuring = campaign.loggers.filter(channels__quantity=Quantity.GHI.value).values(
            "channels__instrument"
        )
        others = Participation.objects.filter(campaign=campaign, levelling_deg=None, instrument__in=measuring)
        return others.exclude(pk=self.instance.pk)
