from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from accounts.editing import DateInput, EditForm
from accounts.models import Organisation
from instruments.models import KINDS, Instrument, InstrumentModel, Responsivity, WrrFactor


def not_in_the_future(day: date) -> None:
    if (day - timezone.now().date()).days > 1:  # a day's grace for zones ahead of UTC
        raise forms.ValidationError("That date lies in the future.")


class RegisterForm(forms.Form):
    kind = forms.ChoiceField(choices=[("", "Choose…"), *KINDS])
    model = forms.CharField(
        max_length=200,
        widget=forms.TextInput(attrs={"list": "models"}),
        help_text="Such as CHP1. A new name adds the model.",
    )
    serial = forms.CharField(
        label="Serial number", max_length=200, help_text="As on the label, leading zeros included."
    )
    manufacturer = forms.CharField(max_length=200, required=False)
    owner = forms.ModelChoiceField(Organisation.objects.all(), required=False, empty_label="This lab")


class InstrumentForm(EditForm):
    class Meta:
        model = Instrument
        fields = ["model", "serial", "owner", "is_retired", "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Channels and results rest on the kind, so another model must be of the same.
        self.fields["model"].queryset = InstrumentModel.objects.filter(kind=self.instance.model.kind)  # type: ignore[attr-defined]
        self.fields["owner"].empty_label = "This lab"  # type: ignore[attr-defined]


class InstrumentModelForm(EditForm):
    class Meta:
        model = InstrumentModel
        fields = ["name", "manufacturer", "recalibration_months", "family"]
        help_texts = {
            "recalibration_months": "Instruments fall due after this, and a reference is valid this long.",
            "family": "Models of one family share a row in the statistics, such as CM21 and CMP21.",
        }

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if InstrumentModel.objects.filter(name__iexact=name, kind=self.instance.kind).exclude(
            pk=self.instance.pk
        ):
            raise forms.ValidationError("Another model of this kind has that name.")
        return name


class ResponsivityForm(forms.ModelForm):
    calibrated_on = forms.DateField(
        required=False,
        widget=DateInput,
        validators=[not_in_the_future],
        help_text="The value holds from this day on. With no date it holds until the first dated one.",
    )
    year = forms.IntegerField(
        label="Year, if the day is not known",
        required=False,
        min_value=1900,
        max_value=9999,
        help_text="The value then holds from 1 January.",
    )
    upload = forms.FileField(label="Certificate or other document", required=False)

    class Meta:
        model = Responsivity
        fields = [
            "value",
            "uncertainty_percent",
            "scale",
            "calibrated_on",
            "year",
            "calibrated_by",
            "certificate_number",
        ]
        help_texts = {
            "uncertainty_percent": "A reference needs one for an uncertainty budget to be complete."
        }

    def clean_year(self) -> int | None:
        year: int | None = self.cleaned_data["year"]
        day = self.cleaned_data.get("calibrated_on")
        if year and day and day.year != year:
            raise forms.ValidationError("The date lies in another year. Give only one of the two.")
        if year and not day:
            not_in_the_future(date(year, 1, 1))
            self.cleaned_data["calibrated_on"], self.instance.only_year_known = date(year, 1, 1), True
        return year


class DocumentForm(forms.Form):
    upload = forms.FileField(label="File", max_length=255)
    description = forms.CharField(max_length=200, required=False, help_text="Such as “Repair report”.")


class WrrFactorForm(forms.ModelForm):
    determined_on = forms.DateField(
        label="In force from",
        required=False,
        widget=DateInput,
        validators=[not_in_the_future],
        help_text="Usually the comparison's date. Give an earlier one to apply it to earlier measurements.",
    )

    class Meta:
        model = WrrFactor
        fields = ["value", "uncertainty_percent", "comparison", "determined_on"]
        help_texts = {
            "value": "Multiplies this instrument's irradiance when it is a reference.",
            "comparison": "Such as IPC-XIII.",
        }
