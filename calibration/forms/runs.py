"""The form that starts a run. Its settings come from the method's own class."""

from collections.abc import Mapping
from typing import Any

from django import forms

from calibration.corrections.models import CorrectionSet
from calibration.forms.fields import checked, field_for, in_words
from calibration.roles import candidates
from campaigns.snapshot import Snapshot
from radiometry.method import Method
from radiometry.quantities import QUANTITIES, Kind, Quantity
from radiometry.settings import SettingInfo

_ON_THE_CERTIFICATE = ("scale", "stated_value", "pi_")  # the starts of their names
_CAVITY_GROUP = "Cavity references"


class _SetField(forms.ModelChoiceField):
    def label_from_instance(self, obj: CorrectionSet) -> str:
        return f"{obj.title}{', simulated' if obj.is_simulated else ''} · set {obj.pk}"


class RunForm(forms.Form):
    instruments = forms.TypedMultipleChoiceField(
        label="Calibrate", coerce=int, widget=forms.CheckboxSelectMultiple
    )
    references = forms.TypedMultipleChoiceField(
        label="Against", coerce=int, widget=forms.CheckboxSelectMultiple
    )

    def __init__(
        self, data: Mapping[str, Any] | None, *, snapshot: Snapshot, method: Method, initial: dict[str, Any]
    ) -> None:
        shown = {name: in_words(v) if isinstance(v, float) else v for name, v in initial.items()}
        super().__init__(data, initial=shown)
        described, self._snapshot, self._method = snapshot.campaign, snapshot, method
        has_cavity = any(each.kind == Kind.CAVITY for each in described.instruments)
        self._settings = [i for i in method.settings.describe() if has_cavity or i.group != _CAVITY_GROUP]

        def label(key: str) -> str:
            instrument = described.instrument(key)
            measures = ", ".join(QUANTITIES[quantity].title for quantity in described.irradiances_of(key))
            return f"{instrument.model} {instrument.serial} ({measures})"

        roles = candidates(described, method)
        for name, keys in roles._asdict().items():
            choices = [(snapshot.instrument_ids[key], label(key)) for key in keys]
            self.fields[name].choices = choices  # type: ignore[attr-defined]
            self.fields[name].error_messages["required"] = "Choose at least one."
        if method.takes_correction_set:
            any_corrected = any(
                c.corrected for key in roles.instruments for _, c in described.channels_of(key)
            )
            self.fields["correction_set"] = _SetField(
                CorrectionSet.objects.usable(simulated=described.simulated),
                required=False,
                empty_label="None: the logger has corrected the channels" if any_corrected else "Choose…",
            )
        companions = [("", "None"), *((key, label(key)) for key in roles.instruments)]
        for info in self._settings:
            self.fields[info.name] = (
                forms.ChoiceField(
                    label=info.title, choices=companions, required=False, help_text="It joins the references."
                )
                if _names_an_instrument(method, info)
                else _field(info)
            )

    def clean(self) -> None:
        if "correction_set" in self.cleaned_data and (raw := self._raw_instruments()):
            chosen = self.cleaned_data["correction_set"]
            if not (chosen and chosen.data.coefficients):
                message = f"The channels of {', '.join(raw)} are raw. Choose a set that holds coefficients."
                self.add_error("correction_set", message)
        if not self.errors and (settings := checked(self, self._method.settings, self.settings())):
            companions = self._method.companions(settings)
            self.cleaned_data["references"] += [self._snapshot.instrument_ids[key] for key in companions]

    def stated(self) -> list[forms.BoundField]:
        """The settings that decide what a certificate says."""
        return [self[info.name] for info in self._settings if info.name.startswith(_ON_THE_CERTIFICATE)]

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        """All other settings."""
        groups: dict[str, list[forms.BoundField]] = {}
        for info in self._settings:
            if not info.name.startswith(_ON_THE_CERTIFICATE):
                groups.setdefault(info.group, []).append(self[info.name])
        return list(groups.items())

    def has_setting_errors(self) -> bool:
        return any(field.errors for _, fields in self.groups() for field in fields)

    def settings(self) -> dict[str, Any]:
        """An emptied field means the default."""
        entered = {info.name: self.cleaned_data[info.name] for info in self._settings}
        return {name: value for name, value in entered.items() if value not in (None, "")}

    def _raw_instruments(self) -> list[str]:
        return [
            key
            for key in map(self._snapshot.key_of, self.cleaned_data.get("instruments", []))
            if any(
                channel.quantity in (Quantity.GHI, Quantity.DHI) and not channel.corrected
                for _, channel in self._snapshot.campaign.channels_of(key)
            )
        ]


def _names_an_instrument(method: Method, info: SettingInfo) -> bool:
    """It does if the method takes its text for a companion's name."""
    if info.schema.get("type") != "string":
        return False
    probe: dict[str, Any] = {info.name: info.name}
    return info.name in method.companions(method.settings.model_construct(**probe))


def _field(info: SettingInfo) -> forms.Field:
    has_default = info.default not in (None, "")
    default = in_words(info.default).replace("_", " ")
    return field_for(
        info.schema,
        info.title,
        info.unit,
        initial=default if isinstance(info.default, float) else info.default,
        required=has_default,
        help_text=f"Default: {default} ({info.source})" if has_default else info.source,
    )
