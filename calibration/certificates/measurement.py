"""What a certificate says about the measurement. It holds means and ranges, never a single reading."""

from datetime import tzinfo
from operator import attrgetter

import pandas as pd

from calibration.certificates import content
from calibration.models import Result
from radiometry import results
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.thermopile.records import AngularValue, AngularWindow

_COMPONENTS = (Quantity.GHI, Quantity.DHI, Quantity.DNI)
_STAGE_COLUMNS = {"raw": "raw_w_m2", "corrected": "corrected_w_m2", "calibrated": "test_w_m2"}
_BIN_DEG, _NARROW_BIN_DEG = 5.0, 0.25  # the second for a method that keeps to a window of a few degrees
_FEWEST_POINTS_IN_A_BIN = 3


def describe_measurement(result: Result) -> content.Measurement:
    data, zone = result.data, result.run.snapshot.campaign.site.zone
    assert data.start is not None
    assert data.end is not None
    points = result.read_points()
    used = points[points["rejected_by"].isna()]
    angular = data.angular_response
    return content.Measurement(
        start=data.start.astimezone(zone),
        end=data.end.astimezone(zone),
        days=used["time"].dt.tz_convert(zone).dt.date.nunique(),
        points=data.points,
        points_in_the_sun=int(used["shaded"].eq(0).sum()) if data.shade else None,
        series_count=data.series,
        series_std=data.std,
        series_rsd_percent=data.rsd_percent,
        series=_series(data, zone),
        conditions=[
            content.Condition(**span.model_dump())
            for span in sorted(data.conditions.values(), key=lambda span: (span.unit != "W/m²", span.title))
        ],
        components=[
            _component(quantity, data.components[quantity], used[used["component"] == quantity.value])
            for quantity in _COMPONENTS
            if quantity in data.components
        ],
        angular_response=angular
        and content.AngularResponse(
            table=[
                _angle(window)
                for window in (*sorted(angular.table, key=attrgetter("zenith_deg")), angular.mean_45_55)
            ],
            bins=[_angle(window) for window in angular.bins],
        ),
    )


def _series(data: results.Result, zone: tzinfo) -> list[content.Series]:
    return [
        content.Series(start=each.start.astimezone(zone), points=each.points, responsivity=each.responsivity)
        for each in data.series_table
        if each.rejected_by is None
    ]


def _angle(window: AngularWindow) -> content.Angle:
    def responsivity(value: AngularValue | None) -> float | None:
        return value.responsivity if value else None

    return content.Angle(
        zenith_deg=window.zenith_deg,
        half_width_deg=window.half_width_deg,
        morning=responsivity(window.morning),
        afternoon=responsivity(window.afternoon),
        both=responsivity(window.both),
        points=window.both.points if window.both else 0,
    )


def _component(quantity: Quantity, account: results.Component, used: pd.DataFrame) -> content.Component:
    return content.Component(
        title=QUANTITIES[quantity].title,
        points_in_daylight=account.total,
        points_used=account.used,
        removed=[
            content.Removal(title=share.title, rule=share.rule, points=share.removed)
            for share in account.filters
            if share.removed
        ],
        stages=[
            content.Stage(
                name=stage,
                bias_percent_by_zenith=_bias_by_zenith(used, column),
                **account.agreement[stage].model_dump(),
            )
            for stage, column in _STAGE_COLUMNS.items()
            if stage in account.agreement
        ],
    )


def _bias_by_zenith(used: pd.DataFrame, column: str) -> list[tuple[float, float]]:
    if column not in used:
        return []
    known = used.dropna(subset=[column, "reference_w_m2"])
    zenith_deg = known["zenith_deg"]
    width_deg = _BIN_DEG if zenith_deg.max() - zenith_deg.min() > _BIN_DEG else _NARROW_BIN_DEG
    middles_deg = (zenith_deg // width_deg + 0.5) * width_deg
    return [
        (float(middle_deg), round(100 * (float(rows[column].sum()) / reference - 1), 3))
        for middle_deg, rows in known.groupby(middles_deg)
        if len(rows) >= _FEWEST_POINTS_IN_A_BIN and (reference := float(rows["reference_w_m2"].sum())) > 0
    ]
