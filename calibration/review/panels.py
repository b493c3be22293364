"""The plots of points: what each shows, over which ranges, and where it puts every point."""

from dataclasses import dataclass

import numpy as np

from calibration.review.on_screen import Span
from calibration.review.scene import Scene
from radiometry.arrays import Floats, Mask
from radiometry.quantities import QUANTITIES

EDGE = 0.05  # of a vertical axis, at each end: the strip that holds the points beyond its scale
_MARGIN = 0.04
_WIDEST_DEVIATION = 45.0  # %, so that a fault of 15 % takes up a sixth of the axis at least
_NARROWEST_DEVIATION = 0.5
_LEAST_SIDE = 0.15  # of the larger side of zero, so that good points do not cling to an edge
_LOW_SUN_DEG = 80
_STRONG_LIGHT = 0.3  # of the reference's 95th percentile
# Filters that judge the instrument's reading. Points that the sky ruled out may lie anywhere.
_OF_THE_READING = ("deviation", "series", "excluded")


@dataclass(frozen=True)
class Axis:
    column: str
    title: str
    unit: str
    span: Span

    def fraction(self, values: Floats) -> Floats:
        return (values - self.span[0]) / (self.span[1] - self.span[0])


@dataclass(frozen=True)
class Panel:
    name: str
    title: str
    x: Axis
    y: Axis

    @property
    def is_time(self) -> bool:
        return self.x.column == "position"

    @property
    def scale(self) -> Span:
        """The part of the vertical axis between its strips."""
        low, high = self.y.span
        return low + EDGE * (high - low), high - EDGE * (high - low)

    @property
    def strips(self) -> Span:
        """The heights at which points beyond the scale are drawn."""
        return (self.y.span[0] + self.scale[0]) / 2, (self.y.span[1] + self.scale[1]) / 2

    def places(self, scene: Scene) -> tuple[Floats, Floats]:
        """Where each point is drawn, and so where a lasso finds it; y is NaN for one that is not shown."""
        x, y = scene.columns[self.x.column], scene.columns[self.y.column]
        y = np.where(y < self.scale[0], self.strips[0], np.where(y > self.scale[1], self.strips[1], y))
        return x, np.where(scene.shown & (x >= self.x.span[0]) & (x <= self.x.span[1]), y, np.nan)


def panels_of(scene: Scene) -> dict[str, Panel]:
    shown, columns = scene.shown, scene.columns
    tested = f"{scene.stage.capitalize()} {scene.title}" if len(scene.stages) > 1 else scene.title
    if "signal" in columns:
        tested = "Horizontal beam"

    def whole(column: str, title: str, unit: str) -> Axis:
        return Axis(column, title, unit, _padded(_extent(columns[column][shown]), _MARGIN))

    def upright(column: str, title: str, unit: str, extent: Span) -> Axis:
        return Axis(column, title, unit, _padded(extent, 2 * _MARGIN + EDGE))

    time = Axis("position", "Time", "", scene.span)
    test = upright("test", tested, "W/m²", _irradiance_extent(scene))
    deviation = upright("deviation", "Deviation", "%", _deviation_extent(scene))
    reference = whole("reference", "Reference", "W/m²")
    plotted = [
        ("irradiance", f"{tested} and its reference", time, test),
        ("deviation", "Deviation from the reference", time, deviation),
        ("comparison", "Against the reference", reference, test),
        ("by_zenith", "Deviation by zenith angle", whole("zenith", "Zenith angle", "°"), deviation),
        ("by_irradiance", "Deviation by irradiance", reference, deviation),
    ]
    if scene.temperature:
        temperature = whole("temperature", QUANTITIES[scene.temperature].title, "°C")
        plotted.append(("by_temperature", "Deviation by temperature", temperature, deviation))
    if "signal" in columns:
        signal = upright("signal", "Signal", "µV", _extent(columns["signal"][shown]))
        plotted.append(("signal", "Signal in sun and shade", time, signal))

    def zoomed(axis: Axis, name: str) -> Axis:
        span = axis.span if axis is time else scene.view.zooms.get(name, axis.span)
        return Axis(axis.column, axis.title, axis.unit, span)

    return {
        name: Panel(name, title, zoomed(x, f"{name}.x"), zoomed(y, f"{name}.y"))
        for name, title, x, y in plotted
    }


def _irradiance_extent(scene: Scene) -> Span:
    """All of the reference, and the instrument as far as it is anywhere near."""
    reference, test = scene.columns["reference"][scene.in_window], scene.columns["test"][scene.shown]
    if np.isnan(reference).all():
        return _extent(test)
    low, high = _extent(reference)
    near = test[(test >= min(low, 0) - 0.05 * high) & (test <= 1.5 * high)]
    return _extent(np.append(near, [low, high]))


def _deviation_extent(scene: Scene) -> Span:
    """Every point used, and the faults in good light. Ratios at low sun or under cloud do not widen it."""
    deviation, reference = scene.columns["deviation"], scene.columns["reference"]
    known = scene.shown & ~np.isnan(deviation)
    if not known.any():
        return -1.0, 1.0
    strong = reference >= _STRONG_LIGHT * np.nanquantile(reference, 0.95)
    strong &= known & (scene.columns["zenith"] < _LOW_SUN_DEG)
    of_reading = np.array([any(word in each.name for word in _OF_THE_READING) for each in scene.verdicts])
    used, faulty = known & (scene.verdict_numbers == 0), strong & of_reading[scene.verdict_numbers]

    def bulk(chosen: Mask, tail: float) -> Floats:
        return np.quantile(deviation[chosen], [tail, 1 - tail]) if chosen.any() else np.empty(0)

    if used.any():
        ends = np.append(bulk(used, 0), np.clip(bulk(faulty, 0.01), -_WIDEST_DEVIATION, _WIDEST_DEVIATION))
    else:
        judged = strong if strong.any() else known
        middle = np.median(deviation[judged])
        ends = np.clip(bulk(judged, 0.02), middle - _WIDEST_DEVIATION, middle + _WIDEST_DEVIATION)
    around_zero = max(_NARROWEST_DEVIATION, _LEAST_SIDE * float(np.abs(ends).max()))
    return _extent(np.append(ends, [-around_zero, around_zero]))


def _extent(values: Floats) -> Span:
    known = values[~np.isnan(values)]
    return (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)


def _padded(extent: Span, share: float) -> Span:
    margin = share * (extent[1] - extent[0]) or max(1.0, share * abs(extent[0]))
    return extent[0] - margin, extent[1] + margin
