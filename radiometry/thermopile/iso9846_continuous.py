"""A pyranometer against DNI·μ + DHI: ISO 9846:1993, continuous sun and shade, as PSA 4.3.1 reports it."""

from radiometry.comparison import Comparison
from radiometry.filters import check
from radiometry.method import Method
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.thermopile import diffuse_stability, point_filters
from radiometry.thermopile.point_filters import SkySettings, filter_setting, lowest_dni
from radiometry.thermopile.series import WHOLE_SERIES, point_deviation, series_deviation
from radiometry.thermopile.unshaded import MEAN_45_55, UnshadedSettings, calibrate_unshaded

_SOURCE = "PSA 4.3.1"


class ContinuousSettings(UnshadedSettings, SkySettings):
    min_dni: float = lowest_dni(300.0, _SOURCE)
    max_dhi: float = filter_setting(300.0, "Highest DHI", "W/m²", _SOURCE, gt=0)
    max_dhi_change_per_minute: float = filter_setting(
        5.0, "Largest DHI change in a minute", "%", _SOURCE, gt=0
    )
    max_dhi_change_per_10s: float = filter_setting(1.0, "Largest DHI change in 10 s", "%", _SOURCE, gt=0)
    max_point_deviation: float = point_deviation(5.0, _SOURCE)
    max_series_deviation: float = series_deviation(5.0)


def calibrate(comparison: Comparison, settings: ContinuousSettings) -> Outcome:
    signal_uv = comparison.voltage_uv(Quantity.GHI)
    points = comparison.points({Quantity.GHI: signal_uv})
    dhi = points.reference[Quantity.DHI]
    diffuse = [reference.signal for reference in comparison.references.measuring(Quantity.DHI)]
    fastest = min(diffuse, key=lambda signal: signal.interval_ns)
    filters = [
        point_filters.enough_beam(points, settings.min_dni),
        check("max_dhi", "High DHI", f"DHI ≤ {settings.max_dhi:g} W/m²", dhi <= settings.max_dhi, dhi),
        diffuse_stability.change_per_minute(points.grid, dhi, settings.max_dhi_change_per_minute),
        *diffuse_stability.ten_second_tests(points.grid, dhi, fastest, settings.max_dhi_change_per_10s),
        point_filters.no_wind_from_the_sun(points, settings),
        point_filters.no_cloud_near_the_sun(points, settings),
        point_filters.sun_high_enough(points, settings.max_zenith),
        point_filters.diffuse_alive(points, settings),
    ]
    return calibrate_unshaded(comparison, signal_uv, points, points.component_sum_w_m2, filters, settings)


METHOD = Method(
    name="iso9846-continuous",
    title="ISO 9846, continuous sun and shade",
    summary="A pyranometer against a reference pyrheliometer and a shaded reference pyranometer.",
    source="ISO 9846:1993, as reported by Nouri et al. (2016), section 4.3.1",
    settings=ContinuousSettings,
    kinds=(Kind.PYRANOMETER, Kind.PHOTODIODE),
    test_quantity=Quantity.GHI,
    reference_quantities=(Quantity.DNI, Quantity.DHI),
    calibrate=calibrate,
    presets={"psa-whole-series": WHOLE_SERIES, "oregon-45-55": MEAN_45_55},
)
