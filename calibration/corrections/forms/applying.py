"""Uploading field data, and saying where and how it was logged."""

from collections.abc import Mapping
from typing import Any

from django import forms

from calibration.certificates.models import Certificate
from calibration.corrections.applying import applicable_certificates
from calibration.corrections.models import Application, FieldFile
from campaigns.forms.mapping import clock_choices
from campaigns.models.logger import STAMP_CHOICES
from radiometry.campaign import spec
from radiometry.quantities import QUANTITIES, Kind, Quantity, unit_symbol
from radiometry.rsi.apply import MAX_FILL_MINUTES
from radiometry.rsi.field_columns import Input, guess_inputs, inputs_of

_TEMPERATURES = (Quantity.AIR_TEMPERATURE, Quantity.SENSOR_TEMPERATURE)


class _CertificateField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Certificate) -> str:
        simulated = ", simulated" if obj.simulated else ""
        return f"{obj.number} · {obj.item} · {obj.method_title}{simulated}"


class FieldFileForm(forms.Form):
    certificate = _CertificateField(
        Certificate.objects.none(),
        empty_label="Choose…",
        error_messages={"invalid_choice": "That certificate no longer stands. Choose one from the list."},
        help_text="Those of RSIs and photodiodes that stand. A withdrawn or superseded one is not applied.",
    )
    file = forms.FileField(label="Field data", help_text="A logger's file as it is, or a zip of such files.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["certificate"].queryset = applicable_certificates()  # type: ignore[attr-defined]


class ApplyForm(forms.Form):
    latitude = forms.FloatField(label="Latitude (°, north positive)", min_value=-90, max_value=90)
    longitude = forms.FloatField(label="Longitude (°, east positive)", min_value=-180, max_value=180)
    altitude = forms.FloatField(label="Altitude (m)", min_value=-500, max_value=9000)
    clock = forms.ChoiceField(label="The logger's clock", choices=clock_choices)
    stamp = forms.ChoiceField(label="A stamp marks", choices=[("", "Choose…"), *STAMP_CHOICES])
    interval_seconds = forms.FloatField(
        label="Interval (s)",
        required=False,
        min_value=0.001,
        max_value=86400,
        help_text="Of averaging, where that is not the step between stamps.",
    )
    fill_gaps_minutes = forms.FloatField(
        label="Fill gaps of up to (min)",
        required=False,
        min_value=0,
        max_value=MAX_FILL_MINUTES,
        help_text="By straight lines. Such rows are flagged as filled.",
    )

    def __init__(self, data: Mapping[str, Any] | None, *, item: FieldFile) -> None:
        certificate, self._calibration = item.certificate, item.calibration
        self._inputs = inputs_of(item.calibration, Kind(certificate.instrument.model.kind))
        earlier = item.applications.first()
        chosen = _columns_of(earlier) if earlier else {}
        self._guessed = (
            {} if earlier else guess_inputs(item.summary, self._inputs, item.calibration, certificate.serial)
        )
        super().__init__(data, initial=_answers_of(earlier) if earlier else {})
        names = [(column.name, column.name) for column in item.summary.columns]
        for each in self._inputs:
            column, unit = (chosen | self._guessed).get(each.name, ("", ""))
            units = [(name, unit_symbol(name)) for name in QUANTITIES[each.quantity].units]
            self.fields[each.name] = forms.ChoiceField(
                choices=[("", "Choose…" if each.required else "Not logged"), *names],
                required=each.required,
                initial=column,
                widget=forms.Select({"aria-label": f"Column of {each.title}"}),
            )
            self.fields[f"{each.name}_unit"] = forms.ChoiceField(
                choices=[("", "Unit…"), *units],
                required=False,
                initial=unit,
                widget=forms.Select({"aria-label": f"Unit of {each.title}"}),
            )

    def place_and_time(self) -> list[forms.BoundField]:
        return [self[name] for name in self.base_fields]

    def columns(self) -> list[tuple[Input, forms.BoundField, forms.BoundField, bool]]:
        return [
            (
                each,
                self[each.name],
                self[f"{each.name}_unit"],
                each.name in self._guessed and not self.is_bound,
            )
            for each in self._inputs
        ]

    def clean(self) -> None:
        given, first_use = self.cleaned_data, dict[str, Input]()
        for each in self._used():
            first = first_use.setdefault(given[each.name], each)
            if first is not each and not first.quantity == each.quantity == Quantity.SENSOR_TEMPERATURE:
                self.add_error(each.name, f"This column is the {first.title} already.")
            elif not given.get(f"{each.name}_unit"):
                self.add_error(f"{each.name}_unit", "Choose the unit in which it was logged.")
        is_raw = Quantity.GHI not in self._calibration.corrected_by_logger
        if is_raw and not self.errors and not any(each.quantity in _TEMPERATURES for each in self._used()):
            self.add_error(
                None, "The corrections need the sensor's temperature or the air's. Choose its column."
            )

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        place = {name: given[name] for name in ("latitude", "longitude", "altitude")}
        clock_key = "utc_offset" if given["clock"].startswith(("+", "-")) else "timezone"
        return {
            "site": spec.Site(name="Field site", **place),
            "clock": {clock_key: given["clock"], **{n: given[n] for n in ("stamp", "interval_seconds")}},
            "channels": [each.channel(given[each.name], given[f"{each.name}_unit"]) for each in self._used()],
            "fill_gaps_minutes": given["fill_gaps_minutes"] or 0,
        }

    def _used(self) -> list[Input]:
        return [each for each in self._inputs if self.cleaned_data.get(each.name)]


def _answers_of(earlier: Application) -> dict[str, Any]:
    source = earlier.source
    return earlier.site.model_dump() | {
        "clock": source.timezone or source.utc_offset,
        "stamp": source.stamp.value,
        "interval_seconds": source.interval_seconds,
        "fill_gaps_minutes": earlier.fill_gaps_minutes or None,
    }


def _columns_of(earlier: Application) -> dict[str, tuple[str, str | None]]:
    return {Input.of(each).name: (str(each.column), each.unit) for each in earlier.source.channels}
