"""What the pyranometer methods add to a result. Responsivities are in µV/(W/m²) on the result's scale."""

from datetime import date, datetime
from typing import Literal

from radiometry.record import Record

StatedValue = Literal["series_mean", "at_45", "mean_45_55"]
STATED_VALUE_TITLES: dict[StatedValue, str] = {
    "series_mean": "mean of the series",
    "at_45": "responsivity at a zenith angle of 45°",
    "mean_45_55": "mean over zenith angles of 45° to 55°",
}


class AngularValue(Record):
    responsivity: float
    deviation_percent: float  # from the mean of the series; positive where it is higher
    points: int


class AngularWindow(Record):
    """The responsivity over a range of zenith angles. What has no points is None."""

    zenith_deg: float  # the middle
    half_width_deg: float
    morning: AngularValue | None = None
    afternoon: AngularValue | None = None
    both: AngularValue | None = None  # the mean of the two, or the one that there is


class AngularResponse(Record):
    bins: list[AngularWindow]  # 2° wide, from the first with points to the last
    table: list[AngularWindow]  # PSA Table 9: the smallest angle, then 40, 45, 60, 70 and 80°
    at_45: AngularWindow
    mean_45_55: AngularWindow


class DiffuseRegression(Record):
    """Shaded signal = slope × auxiliary DHI + intercept, around one sun phase (CHMI Eq. 1aa)."""

    slope: float  # µV/(W/m²)
    intercept_uv: float
    residual_std_uv: float
    minutes: int
    ratio_only: bool  # the auxiliary signal varied too little for a slope


class SunPhase(Record):
    """One value R_i with its shaded neighbours. `start` and `end` span the points that it rests on."""

    number: int  # as in the points' column "phase"; its neighbours are one less and one more
    series: int
    start: datetime
    end: datetime
    shade_start: datetime  # the first shaded point used before it
    shade_end: datetime  # the last after it
    points: int
    zenith_deg: float
    sun_uv: float
    shade_before_uv: float
    shade_after_uv: float
    diffuse_uv: float  # what is subtracted
    beam_w_m2: float  # DNI·cos Z
    responsivity: float
    rejected_by: str | None = None
    regression: DiffuseRegression | None = None


class ShadeDetails(Record):
    phases_from: Literal["channel", "signal"]
    sun_phases_found: int
    sun_phases_with_value: int
    phases: list[SunPhase]  # those with a value, thinned to 200 at most; the points' columns hold them all


class ThermalOffset(Record):
    """Night signal = slope × net infrared + intercept, on 10-minute means (CHMI)."""

    slope_uv_per_w_m2: float
    intercept_uv: float
    residual_std_uv: float
    r_squared: float
    means: int
    night_net_infrared_w_m2: float  # the mean
    night_offset_w_m2: float | None = None  # the mean; None without a responsivity
    day_offset_w_m2: float | None = None  # the line, extrapolated to the points used
    corrected: bool = False
    caveat: str
    sample: list[tuple[float, float]] = []  # net infrared in W/m² and signal in µV, thinned for a plot


class DaytimeOffset(Record):
    """The offset by day against a black-and-white pyranometer that is shaded along (CHMI)."""

    instrument: str
    offset_w_m2: float
    std_w_m2: float | None = None
    phases: int
    caveat: str
    sample: list[tuple[datetime, float]] = []  # each sun phase's offset in W/m², thinned for a plot


class WindDependence(Record):
    """Hourly calibrated over reference irradiance, against wind speed (CHMI)."""

    hours: int
    slope_percent_per_m_s: float | None = None  # None where `message` says why
    slope_standard_error: float | None = None
    ratio_in_calm: float | None = None
    temperature_tested: bool
    message: str = ""
    sample: list[tuple[float, float]] = []  # wind speed in m/s and ratio, thinned for a plot


class DailyTotal(Record):
    date: date  # by mean solar time
    reference_wh_m2: float
    test_wh_m2: float  # with the stated responsivity
    responsivity: float
    deviation_percent: float


class DailyTotals(Record):
    """Oregon's comparison of a photodiode with a thermopile, over whole days."""

    days: list[DailyTotal]
    incomplete_days: int
    responsivity: float | None = None  # makes the sums over all whole days equal
    std: float | None = None  # of the days
    deviation_percent: float | None = None  # from the stated responsivity
