"""A correction set: coefficients for one of the forms, with a name and a stated origin."""

import unicodedata
from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, model_validator

from radiometry.errors import InputError, suggest
from radiometry.quantities import Quantity
from radiometry.record import Record
from radiometry.rsi.forms import CONDITIONS, FORMS, Form

_Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=2000),
    AfterValidator(lambda text: unicodedata.normalize("NFC", text)),
]
_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class Basis(StrEnum):
    ENTERED = "entered"
    FITTED = "fitted"
    LOGGER = "logger"  # names what the vendor's logger has applied; it holds no coefficients


_BASIS_WORDS = {
    Basis.ENTERED: "coefficients entered by this lab",
    Basis.FITTED: "fitted by this lab",
    Basis.LOGGER: "applied by the logger",
}


def label_of(form: Form, basis: Basis) -> str:
    return f"{FORMS[form].title}, {_BASIS_WORDS[basis]}"


class CorrectionSet(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: Annotated[_Text, Field(max_length=200)]
    form: Form
    origin: _Text  # where the coefficients come from
    basis: Basis = Basis.ENTERED
    coefficients: dict[str, _Number] = {}  # one that is left out is neutral
    ranges: dict[str, tuple[_Number, _Number]] = {}  # lowest and highest covered, by the names in CONDITIONS
    held_out_rmsd_percent: dict[str, _Number] = {}  # of a fit, by component, on the days left out

    @property
    def label(self) -> str:
        """Such as "DLR form, fitted by this lab". Show it wherever the name is shown."""
        return label_of(self.form, self.basis)

    @property
    def components(self) -> set[Quantity]:
        """Those that it has coefficients for."""
        return {FORMS[self.form].coefficients[name].component for name in self.coefficients}

    @property
    def all_coefficients(self) -> dict[str, float]:
        return {
            name: each.neutral for name, each in FORMS[self.form].coefficients.items()
        } | self.coefficients

    @model_validator(mode="after")
    def _fits_its_form(self) -> Self:
        form, given = FORMS[self.form], self.coefficients
        if self.basis == Basis.LOGGER and given:
            raise InputError("a set that the logger applies holds no coefficients.")
        if self.basis != Basis.LOGGER and not given:
            raise InputError('give its "coefficients", or basis = "logger" if the logger applies it.')
        for name in given:
            if name not in form.coefficients:
                raise InputError(
                    f'the {form.title} has no coefficient "{name}". {suggest(name, form.coefficients)}'
                )
        for name, each in form.coefficients.items():
            if (user := next((n for n in each.shapes if given.get(n)), None)) and name not in given:
                raise InputError(f'"{user}" needs "{name}" too, which has no neutral value.')
            if each.shapes and given.get(name, 1) <= 0:
                raise InputError(f'"{name}" must be above 0.')
        for name, (lowest, highest) in self.ranges.items():
            if name not in CONDITIONS:
                raise InputError(f'there is no range "{name}". {suggest(name, CONDITIONS)}')
            if highest < lowest:
                raise InputError(f'the range "{name}" must give its lowest value first.')
        return self


class CorrectionUse(Record):
    """The corrections that a result's factors sit on. The factors hold with no others."""

    name: str
    origin: str
    correction_set: CorrectionSet | None = None
    corrected_by_logger: list[Quantity] = []
    sensor_temperature: Literal["measured", "estimated", "partly estimated"] | None = None
