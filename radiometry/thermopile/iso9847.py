"""A pyranometer against a reference pyranometer, outdoors: ISO 9847:1992. The limits are ours."""

from radiometry.comparison import Comparison
from radiometry.method import Method
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.settings import setting
from radiometry.thermopile import point_filters, series, unshaded
from radiometry.thermopile.daily_totals import daily_totals


class Iso9847Settings(unshaded.UnshadedSettings):
    min_ghi: float = point_filters.lowest_ghi()
    series_minutes: float = series.series_minutes(60.0, "ours")
    max_point_deviation: float = series.point_deviation(2.0, "ours")
    max_series_deviation: float = series.series_deviation(5.0)
    min_day_coverage: float = setting(
        95.0, "Least coverage of a day for a daily total", "%", group="Result", source="ours", gt=0, le=99
    )


def calibrate(comparison: Comparison, settings: Iso9847Settings) -> Outcome:
    signal_uv = comparison.voltage_uv(Quantity.GHI)
    points = comparison.points({Quantity.GHI: signal_uv})
    ghi = points.reference[Quantity.GHI]
    filters = [
        point_filters.enough_global(points, settings.min_ghi),
        point_filters.sun_high_enough(points, settings.max_zenith),
    ]
    outcome = unshaded.calibrate_unshaded(comparison, signal_uv, points, ghi, filters, settings)
    result, table = outcome.result, outcome.points
    if result.responsivity and comparison.instrument.kind == Kind.PHOTODIODE:
        result.daily_totals = daily_totals(
            points,
            comparison.site,
            unshaded.screened(points, settings),
            table["signal_uv"].to_numpy(),
            table["reference_w_m2"].to_numpy(),
            result.responsivity,
            settings.min_day_coverage,
        )
    return outcome


METHOD = Method(
    name="iso9847",
    title="ISO 9847, outdoors",
    summary="A pyranometer or photodiode against a reference pyranometer.",
    source="ISO 9847:1992, outdoor comparison as practised in Pokorný (2021), with limits of our own",
    settings=Iso9847Settings,
    kinds=(Kind.PYRANOMETER, Kind.PHOTODIODE),
    test_quantity=Quantity.GHI,
    reference_quantities=(Quantity.GHI,),
    calibrate=calibrate,
    presets={"oregon-45-55": unshaded.MEAN_45_55},
)
