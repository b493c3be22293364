from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from accounts.editing import DateInput
from calibration.models import Result
from calibration.studies.sources import all_sources
from campaigns.models import Site
from radiometry.arrays import Floats, to_ns
from radiometry.errors import InputError
from radiometry.readers.limits import FIRST_YEAR, LAST_YEAR, size_text
from radiometry.rsi.planner import TOLERANCES_PERCENT, Plan
from radiometry.rsi.sweep_file import read_sweep
from radiometry.sun import locate_sun

LOWEST = "lowest"
PLANNABLE_DAYS = [MinValueValidator(date(FIRST_YEAR, 1, 1)), MaxValueValidator(date(LAST_YEAR, 12, 31))]
_LARGEST_SWEEP_BYTES = 2_000_000


def tolerance_key(tolerance_percent: float | None) -> str:
    return f"{tolerance_percent:g}" if tolerance_percent else LOWEST


class StudyForm(forms.Form):
    name = forms.CharField(label="Name of the study", max_length=100)
    results = forms.TypedMultipleChoiceField(
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        help_text="Each is a data set, compared with its own long-term mean.",
    )

    def __init__(self, *args: Any, offered: list[Result], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offered = offered
        self.fields["results"].choices = [  # type: ignore[attr-defined]
            (result.pk, f"{result.instrument.serial} · {result.run.campaign}{_dates(result)}")
            for result in offered
        ]

    def chosen(self) -> list[Result]:
        return [result for result in self.offered if result.pk in self.cleaned_data["results"]]


def _dates(result: Result) -> str:
    start, end, zone = result.data.start, result.data.end, result.run.campaign.zone
    return f" · {start.astimezone(zone).date()} to {end.astimezone(zone).date()}" if start and end else ""


class PlanForm(forms.Form):
    table = forms.ChoiceField(label="Method and table")
    tolerance = forms.ChoiceField(
        label="Tolerated Π",
        choices=[
            *((tolerance_key(each), f"±{each:g} %") for each in TOLERANCES_PERCENT),
            (LOWEST, "The lowest possible"),
        ],
    )
    starts_on = forms.DateField(widget=DateInput, validators=PLANNABLE_DAYS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.auto_id = "plan_%s"  # it shares pages with the campaign's form
        self.sources = all_sources()
        choices = [(key, source.title) for key, source in self.sources.items()]
        self.fields["table"].choices = choices  # type: ignore[attr-defined]

    def plan(self) -> Plan:
        table, tolerance, starts_on = (self.cleaned_data[name] for name in self.fields)
        return self.sources[table].table.plan(starts_on, None if tolerance == LOWEST else float(tolerance))


class SweepForm(forms.Form):
    file = forms.FileField(label="Samples of one rotation", help_text="Text or a workbook, a sample a row.")
    column = forms.CharField(required=False, max_length=200, help_text="Its heading or number, if in doubt.")
    multiplier = forms.FloatField(
        label="W/m² per unit of the file", initial=1, min_value=1e-9, max_value=1e9, help_text="1 for W/m²."
    )
    zenith_deg = forms.FloatField(
        label="Solar zenith angle (°)",
        required=False,
        min_value=0,
        max_value=90,
        help_text="Or give the site and the time.",
    )
    site = forms.ModelChoiceField(Site.objects.all(), required=False, empty_label="None")
    time = forms.DateTimeField(
        label="Time (UTC)",
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local", "step": 1}, "%Y-%m-%dT%H:%M:%S"),
    )

    def zenith(self) -> float:
        entered, site, time = (self.cleaned_data[name] for name in ("zenith_deg", "site", "time"))
        if entered is not None and not time:
            return float(entered)
        if entered is not None or not (site and time):
            raise InputError("Give either the zenith angle, or the site and the time.")
        if not FIRST_YEAR <= time.year <= LAST_YEAR:
            raise InputError(f"Give a time from {FIRST_YEAR} to {LAST_YEAR}.")
        sun = locate_sun(np.array([to_ns(time)]), site.latitude, site.longitude, site.altitude)
        return float(sun.zenith_deg[0])

    def samples_w_m2(self) -> Floats:
        upload = self.cleaned_data["file"]
        if upload.size > _LARGEST_SWEEP_BYTES:
            limit = size_text(_LARGEST_SWEEP_BYTES)
            raise InputError(f"{upload.name} is larger than the limit of {limit}. Give one rotation.")
        with TemporaryDirectory() as folder:
            path = Path(folder, "sweep")
            path.write_bytes(upload.read())
            samples = read_sweep(path, name=upload.name, column=self.cleaned_data["column"])
        return samples * float(self.cleaned_data["multiplier"])
