from typing import Any

from django import forms
from django.core.files import File
from django.http import QueryDict

from accounts.editing import ManyFilesInput
from accounts.models import User
from campaigns.forms.times import SiteTimeField, as_field_error
from campaigns.models import Campaign
from campaigns.models.logbook import EVENT_CHOICES
from campaigns.services import photos
from campaigns.services.clock_corrections import LARGEST_SHIFT_SECONDS, Deviation, Mending
from radiometry.campaign.spec import EventKind


def _instruments(campaign: Campaign, label: str, help_text: str) -> forms.ModelMultipleChoiceField:
    return forms.ModelMultipleChoiceField(
        campaign.instruments(),
        label=label,
        help_text=help_text,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class _PhotosField(forms.FileField):
    def clean(self, data: list[File], initial: Any = None) -> list[photos.CheckedPhoto]:
        with as_field_error():
            return photos.check_photos(data or [])


class CleanedNowForm(forms.Form):
    def __init__(self, campaign: Campaign, *args: Any) -> None:
        super().__init__(*args)
        self.fields["instrument"] = forms.ModelChoiceField(campaign.instruments(), required=False)


class EarlierCleaningForm(forms.Form):
    def __init__(self, campaign: Campaign, *args: Any) -> None:
        super().__init__(*args)
        self.fields = {
            "time": SiteTimeField(
                campaign, "Time", help_text="To the minute: soiling is measured around it."
            ),
            "instruments": _instruments(campaign, "Instruments", "Tick none if all were cleaned."),
            "note": forms.CharField(max_length=2000, required=False, widget=forms.Textarea),
        }


class EntryForm(forms.Form):
    kind = forms.ChoiceField(label="What happened", choices=EVENT_CHOICES, widget=forms.RadioSelect)
    note = forms.CharField(max_length=5000, required=False, widget=forms.Textarea)
    photos = _PhotosField(
        required=False,
        widget=ManyFilesInput({"accept": "image/jpeg,image/png,image/webp"}),
        help_text=f"Up to {photos.MOST_PHOTOS}, of {photos.LARGEST_MEGABYTES} MB each: JPEG, PNG or WebP.",
    )

    def __init__(self, campaign: Campaign, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["time"] = SiteTimeField(campaign, "Time")
        self.fields["end"] = SiteTimeField(campaign, "Until", required=False)
        self.fields["instruments"] = _instruments(
            campaign, "Instruments affected", "Tick none if it concerns the whole site."
        )

    @property
    def is_about_a_clock(self) -> bool:
        return bool(self["kind"].value() == EventKind.CLOCK_DEVIATION)


class DeviationForm(forms.Form):
    """Asks for a size and a direction in words, so that nobody has to guess at a sign."""

    seconds = forms.FloatField(label="Off by (s)", min_value=0, max_value=LARGEST_SHIFT_SECONDS)
    direction = forms.TypedChoiceField(
        label="The logger's clock was",
        coerce=int,
        choices=[
            (1, "ahead: it showed a later time than the true one"),
            (-1, "behind: it showed an earlier time than the true one"),
        ],
        widget=forms.RadioSelect,
    )
    clock_was_set = forms.BooleanField(label="The clock was set right at the time above", required=False)
    mending = forms.ChoiceField(
        label="Its stamps", choices=Mending.choices, initial=Mending.NONE, widget=forms.RadioSelect
    )

    def __init__(self, campaign: Campaign, data: QueryDict | None) -> None:
        super().__init__(data, use_required_attribute=False)  # hidden for other kinds of entry
        loggers = campaign.file_loggers()
        self.fields["logger"] = forms.ModelChoiceField(
            loggers, empty_label=None if loggers.count() == 1 else "Choose…"
        )
        self.fields["since"] = SiteTimeField(
            campaign,
            "Last right at",
            required=False,
            help_text="A drift needs it. Without it, a correction reaches back to the first stamp.",
        )
        self.order_fields(["logger", "seconds"])

    def deviation(self) -> Deviation:
        entered = dict(self.cleaned_data)
        return Deviation(ahead_seconds=entered.pop("direction") * entered.pop("seconds"), **entered)


class DateForm(forms.Form):
    date = forms.DateField(input_formats=["%Y-%m-%d"])


class DayForm(forms.Form):
    """It carries what its user saw, so that only what they changed is saved."""

    used = forms.BooleanField(label="Use this day for calibration", required=False)
    comment = forms.CharField(
        max_length=2000,
        required=False,
        widget=forms.Textarea,
        help_text="The sky, and what limits the data. A day that is not used needs one.",
    )
    seen_used = forms.BooleanField(required=False, widget=forms.HiddenInput)
    seen_comment = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, user: User, data: QueryDict | None, *, used: bool, comment: str) -> None:
        initial = {"used": used, "comment": comment, "seen_used": used, "seen_comment": comment}
        super().__init__(data, initial=initial)
        if not user.is_engineer:
            del self.fields["used"]

    def changes(self) -> dict[str, Any]:
        entered = self.cleaned_data
        changed: dict[str, Any] = {
            name: entered[name]
            for name in ("used", "comment")
            if name in entered and entered[name] != entered[f"seen_{name}"]
        }
        return {**changed, "seen_comment": entered["seen_comment"]}
