"""A photodiode against a reference photodiode of the same model, stated at Z = 45° (BP 7.1).

BP gives only the idea. Ours: the series rule and the limits of the outdoor comparison of pyranometers.
"""

from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.method import Method
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.settings import setting
from radiometry.thermopile import point_filters, series
from radiometry.thermopile.records import StatedValue
from radiometry.thermopile.statement import PyranometerSettings

GHI = Quantity.GHI


class TransferSettings(PyranometerSettings, series.SeriesSettings):
    min_ghi: float = point_filters.lowest_ghi()
    series_minutes: float = series.series_minutes(60.0, "ours")
    max_point_deviation: float = series.point_deviation(2.0, "ours")
    max_series_deviation: float = series.series_deviation(5.0)
    stated_value: StatedValue = setting("at_45", "Value to state", group="Result", source="BP 7.1")


def calibrate(comparison: Comparison, settings: TransferSettings) -> Outcome:
    campaign, model = comparison.measurements.campaign, comparison.instrument.model
    references = [campaign.instrument(each.key) for each in comparison.references.measuring(GHI)]
    for reference in references:
        if reference.kind != Kind.PHOTODIODE:
            raise InputError(
                f"The reference {reference.key} is not a photodiode. Against a thermopile, use iso9847."
            )
    points = comparison.points({GHI: comparison.voltage_uv(GHI)})
    ghi = points.reference[GHI]
    filters = [
        point_filters.enough_global(points, settings.min_ghi),
        point_filters.sun_high_enough(points, settings.max_zenith),
    ]
    outcome = series.calibrate_by_series(comparison, points, GHI, ghi, filters, settings)
    outcome.result.warnings += [
        f'The reference {each.key} is of the model "{each.model}", not "{model}". Their temperature, cosine '
        "and spectral errors cancel only between photodiodes of one model."
        for each in references
        if each.model.casefold() != model.casefold()
    ]
    return outcome


METHOD = Method(
    name="photodiode-transfer",
    title="Photodiode transfer",
    summary="A photodiode against a reference photodiode of the same model, at a zenith angle of 45°.",
    source="Wilbert et al. (2023), section 7.1, with limits of our own",
    settings=TransferSettings,
    kinds=(Kind.PHOTODIODE,),
    test_quantity=GHI,
    reference_quantities=(GHI,),
    calibrate=calibrate,
)
