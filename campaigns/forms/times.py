"""A time as people at the site read it from the clock on the wall."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accounts.templatetags.display import when, zone_label
from campaigns.models import Campaign
from campaigns.services.entry_rules import check_time
from radiometry.errors import InputError


@contextmanager
def as_field_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ValidationError(str(error)) from None


class SiteTimeField(forms.Field):
    """A past time in the campaign's zone. In the hour that daylight saving repeats, it asks which."""

    def __init__(self, campaign: Campaign, label: str, **options: Any) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        super().__init__(label=f"{label} ({zone_label(campaign.zone)})", widget=widget, **options)
        self.campaign = campaign

    def to_python(self, value: Any) -> datetime | None:
        if value in self.empty_values:
            return None
        try:
            entered = datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValidationError("Give a date and a time, such as 2025-06-03 09:14.") from None
        if ":" not in value:
            raise ValidationError("Give the time of day too.")
        moment = entered if entered.tzinfo else entered.replace(tzinfo=self.campaign.zone)
        with as_field_error():
            check_time(self.campaign, moment)
        if entered.tzinfo:
            self._offer([moment])  # a date picker cannot show an offset, should the form come back
        elif moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise self._unclear(moment)
        return moment.astimezone(UTC)

    def _unclear(self, moment: datetime) -> ValidationError:
        first, second = (moment.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
        if first > second:
            return ValidationError(f"There was no {moment:%H:%M} on that day: the clocks went forward.")
        self._offer([first, second])
        return ValidationError(
            f"{moment:%H:%M} came twice on that day, as the clocks went back. Choose which."
        )

    def _offer(self, moments: list[datetime]) -> None:
        zone = self.campaign.zone
        choices = [(each.astimezone(zone).isoformat(), when(each, zone)) for each in moments]
        self.widget = forms.Select(choices=[("", "Choose…"), *choices])
