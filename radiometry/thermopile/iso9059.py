"""A pyrheliometer against a reference pyrheliometer: ISO 9059:1990, as PSA 4.2.1 reports it."""

from radiometry.comparison import Comparison
from radiometry.filters import check
from radiometry.method import Method
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.sun import linke_turbidity
from radiometry.thermopile import point_filters
from radiometry.thermopile.point_filters import SkySettings, filter_setting, lowest_dni
from radiometry.thermopile.series import WHOLE_SERIES, SeriesSettings, calibrate_by_series


class Iso9059Settings(SeriesSettings, SkySettings):
    min_dni: float = lowest_dni(700.0, "PSA 4.2.1")
    max_linke_turbidity: float = filter_setting(6.0, "Linke turbidity below", gt=0)
    max_cloud_cover: float = filter_setting(12.5, "Largest cloud cover", "%", ge=0, le=100)


def calibrate(comparison: Comparison, settings: Iso9059Settings) -> Outcome:
    points = comparison.points({Quantity.DNI: comparison.voltage_uv(Quantity.DNI)})
    dni = points.reference[Quantity.DNI]
    turbidity, haziest = (
        linke_turbidity(dni, points.sun, comparison.site.altitude),
        settings.max_linke_turbidity,
    )
    cover, cloudiest = points.ambient(Quantity.CLOUD_COVER), settings.max_cloud_cover
    filters = [
        point_filters.enough_beam(points, settings.min_dni),
        check(
            "linke_turbidity", "Turbidity", f"Linke turbidity < {haziest:g}", turbidity < haziest, turbidity
        ),
        point_filters.no_wind_from_the_sun(points, settings),
        check("cloud_cover", "Cloud cover", f"cloud cover ≤ {cloudiest:g} %", cover <= cloudiest, cover),
        point_filters.no_cloud_near_the_sun(points, settings),
    ]
    return calibrate_by_series(comparison, points, Quantity.DNI, dni, filters, settings)


METHOD = Method(
    name="iso9059",
    title="ISO 9059",
    summary="A pyrheliometer against a reference pyrheliometer or an absolute cavity.",
    source="ISO 9059:1990, as reported by Nouri et al. (2016), section 4.2.1",
    settings=Iso9059Settings,
    kinds=(Kind.PYRHELIOMETER,),
    test_quantity=Quantity.DNI,
    reference_quantities=(Quantity.DNI,),
    calibrate=calibrate,
    presets={"psa-whole-series": WHOLE_SERIES},
)
