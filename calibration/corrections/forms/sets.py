"""Entering a correction set, and starting a fit. Their fields come from the form's own coefficients."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from calibration.corrections.models import FORM_CHOICES
from calibration.models import Result
from radiometry.rsi.correction_sets import Basis, CorrectionSet
from radiometry.rsi.fit_report import HeldOut
from radiometry.rsi.forms import CONDITIONS, DHI, DNI, FORMS, GHI, Coefficient, Form
from radiometry.validation import validated

HELD_OUT_TITLES = {HeldOut.EVERY_FOURTH_DAY: "Every fourth day", HeldOut.ALTERNATE_WEEKS: "Every second week"}
_LARGEST = 1e6
_NEVER_FITTED = {
    name: each for info in FORMS.values() for name, each in info.coefficients.items() if not each.fitted
}


class _Number(forms.FloatField):
    """Takes the minus sign of a printed sheet too."""

    widget = forms.TextInput

    def __init__(self, **more: Any) -> None:
        super().__init__(required=False, min_value=-_LARGEST, max_value=_LARGEST, **more)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.replace("−", "-").strip() if isinstance(value, str) else value)


class EnterSetForm(forms.Form):
    name = forms.CharField(max_length=200)
    by_logger = forms.BooleanField(
        label="The logger applies these corrections. The set only names them, and holds no coefficients",
        required=False,
    )
    origin = forms.CharField(
        max_length=2000,
        widget=forms.Textarea,
        help_text="Who gave the coefficients, in which document, and how they were converted. "
        "Results and certificates state it.",
    )

    def __init__(self, data: Mapping[str, Any] | None, *, form: Form) -> None:
        super().__init__(data)
        self._form, self._coefficients = form, FORMS[form].coefficients
        for name, each in self._coefficients.items():
            self.fields[name] = _coefficient_field(each)
        for name, condition in CONDITIONS.items():
            for end in ("lowest", "highest"):
                self.fields[f"{end}_{name}"] = field = _Number()
                field.widget.attrs["aria-label"] = f"{condition.title}, {end}"

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (component.upper(), fields)
            for component in (DHI, GHI, DNI)
            if (fields := [self[n] for n, each in self._coefficients.items() if each.component == component])
        ]

    def ranges(self) -> list[tuple[Any, forms.BoundField, forms.BoundField]]:
        return [(each, self[f"lowest_{name}"], self[f"highest_{name}"]) for name, each in CONDITIONS.items()]

    def clean(self) -> None:
        entered = self.cleaned_data
        for name in CONDITIONS:
            ends = [f"{end}_{name}" for end in ("lowest", "highest")]
            if len(empty := [end for end in ends if entered.get(end, 0) is None]) == 1:
                self.add_error(empty[0], "Give both ends of the range, or neither.")
        if not (self.errors or entered["by_logger"] or self._given()):
            self.add_error(None, "Enter at least one coefficient, or tick that the logger applies them.")

    def described(self) -> CorrectionSet:
        entered = self.cleaned_data
        ranges = {name: (entered[f"lowest_{name}"], entered[f"highest_{name}"]) for name in CONDITIONS}
        content = {
            "name": entered["name"],
            "origin": entered["origin"],
            "form": self._form,
            "basis": Basis.LOGGER if entered["by_logger"] else Basis.ENTERED,
            "coefficients": self._given(),
            "ranges": {name: ends for name, ends in ranges.items() if None not in ends},
        }
        return validated(CorrectionSet, content)

    def _given(self) -> dict[str, float]:
        return {n: self.cleaned_data[n] for n in self._coefficients if self.cleaned_data[n] is not None}


class FitForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="Such as the site and year.")
    form = forms.ChoiceField(choices=FORM_CHOICES)
    held_out = forms.ChoiceField(
        label="Days left out of the fit",
        choices=[(each.value, title) for each, title in HELD_OUT_TITLES.items()],
        help_text="The set's error is stated on these.",
    )
    results = forms.TypedMultipleChoiceField(
        label="Fit to",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one."},
        help_text="The fit takes the data, references and limits that each one's VigKing run froze.",
    )

    def __init__(self, data: Mapping[str, Any] | None, *, offered: Sequence[Result]) -> None:
        super().__init__(data)
        self._offered = offered
        self.fields["results"].choices = [(each.pk, _words(each)) for each in offered]  # type: ignore[attr-defined]
        for name, each in _NEVER_FITTED.items():
            self.fields[name] = _coefficient_field(each)

    def never_fitted(self) -> list[forms.BoundField]:
        return [self[name] for name in _NEVER_FITTED]

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        return {
            **{name: given[name] for name in ("name", "form", "held_out")},
            "results": [each for each in self._offered if each.pk in given["results"]],
            "entered": {name: given[name] for name in _NEVER_FITTED if given[name] is not None},
        }


def _coefficient_field(coefficient: Coefficient) -> forms.Field:
    field = _Number(label=coefficient.title)
    field.widget.attrs["placeholder"] = "" if coefficient.shapes else f"{coefficient.neutral:g}"
    return field


def _words(result: Result) -> str:
    data = result.data
    days = (data.end - data.start).days + 1 if data.start and data.end else 0
    simulated = ", simulated" if data.simulated else ""
    return f"{result.instrument} in {result.run.campaign} ({days} day{'s' * (days != 1)}{simulated})"
