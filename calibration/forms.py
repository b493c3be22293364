"""The form that starts a run. Its settings come from the method's own class."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from django import forms

from campaigns.snapshot import Snapshot
from radiometry.campaign import spec
from radiometry.method import Method
from radiometry.quantities import QUANTITIES, Kind
from radiometry.settings import SettingInfo


def candidates(described: spec.Campaign, method: Method) -> tuple[list[str], list[str]]:
    """The instruments that the method could calibrate, and those that could be its references."""
    measuring = [each for each in described.instruments if described.irradiances_of(each.key)]
    testable = [
        each.key
        for each in measuring
        if each.kind in method.kinds and method.test_quantity in described.irradiances_of(each.key)
    ]
    return testable, [each.key for each in measuring]


def is_possible(described: spec.Campaign, method: Method) -> bool:
    """Whether some instrument has all the references that it needs among the others."""
    testable, references = candidates(described, method)
    return any(
        set(method.reference_quantities)
        <= {q for r in references if r != key for q in described.irradiances_of(r)}
        for key in testable
    )


def likely_roles(described: spec.Campaign, method: Method) -> tuple[list[str], list[str]]:
    """A reference is ticked only where the records single it out; otherwise the engineer chooses."""
    testable, possible = candidates(described, method)
    references: list[str] = []
    for quantity in method.reference_quantities:
        measuring = [
            described.instrument(key) for key in possible if quantity in described.irradiances_of(key)
        ]
        measuring = [each for each in measuring if each.kind != Kind.RSI]
        cavities = [each for each in measuring if each.kind == Kind.CAVITY]
        compared = [each for each in measuring if each.wrr_factor != 1]
        chosen = cavities or next((group for group in (compared, measuring) if len(group) == 1), [])
        references += [each.key for each in chosen]
        if not chosen:
            testable = []
    return [key for key in testable if key not in references], references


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
        super().__init__(data, initial=initial)
        described, self._settings = snapshot.campaign, method.settings.describe()

        def choice(key: str) -> tuple[int, str]:
            instrument = described.instrument(key)
            measures = ", ".join(QUANTITIES[quantity].title for quantity in described.irradiances_of(key))
            return snapshot.instrument_ids[key], f"{instrument.model} {instrument.serial} ({measures})"

        for name, keys in zip(("instruments", "references"), candidates(described, method), strict=True):
            self.fields[name].choices = [choice(key) for key in keys]  # type: ignore[attr-defined]
            self.fields[name].error_messages["required"] = "Choose at least one."
        for info in self._settings:
            self.fields[info.name] = _field(info)

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        order = list(dict.fromkeys(info.group for info in self._settings))
        in_order = sorted(self._settings, key=lambda info: order.index(info.group))
        return [
            (name, [self[i.name] for i in infos])
            for name, infos in groupby(in_order, lambda info: info.group)
        ]

    def has_setting_errors(self) -> bool:
        return any(info.name in self.errors for info in self._settings)

    def settings(self) -> dict[str, Any]:
        """An emptied field means the default."""
        entered = {info.name: self.cleaned_data[info.name] for info in self._settings}
        return {name: value for name, value in entered.items() if value not in (None, "")}


def _field(info: SettingInfo) -> forms.Field:
    schema = next(
        (option for option in info.schema.get("anyOf", []) if option["type"] != "null"), info.schema
    )
    default = f"{info.default:g}" if isinstance(info.default, float) else str(info.default).replace("_", " ")
    common: dict[str, Any] = {
        "label": f"{info.title} ({info.unit})" if info.unit else info.title,
        "initial": default if isinstance(info.default, float) else info.default,
        "required": info.default not in (None, ""),
        "help_text": f"Default {default} ({info.source})" if info.default not in (None, "") else info.source,
    }
    if "enum" in schema:
        return forms.ChoiceField(
            choices=[(value, value.replace("_", " ")) for value in schema["enum"]], **common
        )
    if schema["type"] == "boolean":
        return forms.BooleanField(label=info.title, initial=info.default, required=False)
    if schema["type"] == "string":
        return forms.CharField(max_length=200, **common)
    number = forms.IntegerField if schema["type"] == "integer" else forms.FloatField
    return number(min_value=schema.get("minimum"), max_value=schema.get("maximum"), **common)
