"""What a certificate says. It is frozen at issue, and the JSON, the DCC and the PDF are all made from it."""

import re
from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, field_validator

# Control characters, which XML forbids, and those that would turn the text after them around.
_UNFIT = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")


def _fit(value: Any) -> Any:
    if isinstance(value, list):
        return [_fit(each) for each in value]
    return _UNFIT.sub(" ", value.replace("\r\n", "\n")).strip() if isinstance(value, str) else value


class Part(BaseModel):
    """Parts hold lists, never mappings, so that no database can change their order."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _without_control_characters(cls, value: Any) -> Any:
        return _fit(value)


class Party(Part):
    name: str
    address: str = ""
    country: str | None = None  # ISO 3166-1 alpha-2


class Site(Part):
    name: str
    latitude_deg: float
    longitude_deg: float
    altitude_m: float


class Item(Part):
    kind: str
    manufacturer: str
    model: str
    serial: str


class Method(Part):
    name: str
    title: str
    summary: str
    edition: str


class Value(Part):
    """A certified value. What is rounded is text, because trailing zeros count."""

    name: str  # "responsivity", or a factor's name
    title: str
    unit: str
    value: str
    expanded_uncertainty: str
    expanded_percent: str
    coverage_factor: float
    unrounded: float
    previous: float | None = None
    previous_date: str | None = None  # a date, or a year
    previous_converted_from: str | None = None  # the scale that it was recorded on, if another
    deviation_percent: float | None = None


class BudgetRow(Part):
    title: str
    origin: str
    value: float
    unit: str
    distribution: str
    standard_uncertainty: float
    sensitivity: float
    contribution: float
    share_percent: float


class Budget(Part):
    of: str  # the name of a Value
    rows: list[BudgetRow]
    standard_uncertainty: float
    degrees_of_freedom: float | None  # None is infinite
    not_recorded: list[str]
    notes: list[str]


class Constant(Part):
    """A number that is needed to apply the result, and has no uncertainty of its own."""

    name: str
    title: str
    value: float


class Application(Part):
    steps: list[str]
    constants: list[Constant] = []
    logged_with: list[float] = []  # µV/(W/m²) that made the raw irradiances under the factors, where known
    correction_set: str | None = None
    correction_origin: str | None = None
    correction_notes: list[str] = []
    coefficients: list[tuple[str, float]] = []  # of the correction set


class Reference(Part):
    """One calibration of one reference: a link in the chain to the WRR."""

    label: str = ""  # R1, R2, …
    name: str
    kind: str
    quantity: str
    basis: Literal["certificate", "outside", "comparison"]  # of this lab; of another; with the WRR's group
    number: str = ""  # of the certificate, or the comparison's name
    calibrated_by: str = ""
    calibrated_on: str = ""  # a date, or a year
    responsivity: float | None = None
    wrr_factor: float | None = None
    uncertainty_percent: float | None = None  # k = 2
    scale: str = "WRR"
    document_sha256: str = ""
    same_as: str = ""  # the label under which its own references are shown already
    rests_on: list["Reference"] = []

    @property
    def source_text(self) -> str:
        titles = {"certificate": "Certificate", "outside": "Outside certificate", "comparison": "Comparison"}
        if not (self.number or self.document_sha256) and self.basis == "outside":
            return "Recorded calibration"
        return f"{titles[self.basis]} {self.number}".strip()

    def with_all_above(self) -> list["Reference"]:
        return [self, *(each for parent in self.rests_on for each in parent.with_all_above())]


class Condition(Part):
    title: str
    unit: str
    min: float
    mean: float
    max: float


class Series(Part):
    start: datetime
    points: int
    responsivity: float


class Angle(Part):
    """Responsivities in a window of zenith angles; None where it has no points."""

    zenith_deg: float
    half_width_deg: float
    morning: float | None
    afternoon: float | None
    both: float | None
    points: int


class AngularResponse(Part):
    table: list[Angle]
    bins: list[Angle]


class Stage(Part):
    """The agreement with the reference of raw, corrected or calibrated values."""

    name: str
    bias_w_m2: float
    std_w_m2: float
    rmsd_w_m2: float
    bias_percent: float
    std_percent: float
    rmsd_percent: float
    bias_percent_by_zenith: list[tuple[float, float]]  # the middle of a bin in degrees, and the bias


class Removal(Part):
    title: str
    rule: str
    points: int


class Component(Part):
    title: str
    points_in_daylight: int
    points_used: int
    removed: list[Removal]
    stages: list[Stage]


class Measurement(Part):
    start: datetime  # on the site's clock
    end: datetime
    days: int
    points: int
    points_in_the_sun: int | None = None  # of a shade method; the others were shaded
    series_count: int | None
    series_std: float | None
    series_rsd_percent: float | None
    series: list[Series]
    conditions: list[Condition]
    components: list[Component]
    angular_response: AngularResponse | None


class Replacement(Part):
    number: str
    reason: str


class Issue(Part):
    number: str
    issued_on: date
    authorised_by: str
    verification_url: str
    signed: bool


class Content(Part):
    format: Literal[1] = 1
    issue: Issue | None  # None on a draft
    simulated: bool
    demo: bool
    marks: list[str]  # printed on every page
    replaces: Replacement | None
    laboratory: Party
    customer: Party
    site: Site
    instrument: Item
    method: Method
    scale: str
    stated_value: str | None
    values: list[Value]
    application: Application
    recalibration_due: date | None
    measurement: Measurement
    references: list[Reference]
    auxiliary_instruments: list[str]
    budgets: list[Budget]
    departures: list[str]
    not_tested: list[str]
    observations: list[str]
    remarks: str
    statements: list[str]
    submitted_by: str
    software_version: str  # that computed the result

    @property
    def number(self) -> str:
        return self.issue.number if self.issue else "DRAFT"

    @property
    def all_references(self) -> list[Reference]:
        return [each for reference in self.references for each in reference.with_all_above()]
