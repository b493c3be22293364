"""The plots of a certificate, as SVG. They read in black and white. matplotlib is imported late."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from accounts.plots import BLUE, GREY, INK, VERMILION
from calibration.certificates.content import AngularResponse, Component, Measurement

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FAMILY, _SIZE_PT = "STIXGeneral", 9  # it comes with matplotlib, and suits the text
_WIDTH_INCHES = 6.5
_RESPONSIVITY = "Responsivity / µV/(W/m²)"
_ZENITH = "Solar zenith angle / °"
_LOOKS: dict[str, dict[str, Any]] = {
    "morning": {"color": BLUE, "marker": "o", "markerfacecolor": "white"},
    "afternoon": {"color": VERMILION, "marker": "^"},
    "raw": {"color": GREY, "marker": "x", "linestyle": ":"},
    "corrected": {"color": VERMILION, "marker": "^", "markerfacecolor": "white", "linestyle": "--"},
    "calibrated": {"color": BLUE, "marker": "o"},
}


@dataclass(frozen=True)
class Plots:
    """Empty where the result has nothing of the kind."""

    series: str
    angular_response: str
    agreement: str


def draw_plots(measurement: Measurement) -> Plots:
    angular = measurement.angular_response
    compared = [each for each in measurement.components if any(s.bias_percent_by_zenith for s in each.stages)]
    return Plots(
        series=_series(measurement) if measurement.series else "",
        angular_response=_angular(angular) if angular and angular.bins else "",
        agreement=_agreement(compared) if compared else "",
    )


def _series(measurement: Measurement) -> str:
    from matplotlib.ticker import MaxNLocator

    figure, (axes,) = _figure(1, height_inches=2.05)
    values = [each.responsivity for each in measurement.series]
    mean, std = sum(values) / len(values), measurement.series_std
    if std:
        axes.axhspan(mean - std, mean + std, color="#e3eaf3", linewidth=0, label="± 1 standard deviation")
    axes.axhline(mean, color=INK, linewidth=0.7, label="Mean")
    size = 3 if len(values) < 150 else 1.6
    axes.plot(range(1, len(values) + 1), values, "o", color=BLUE, markersize=size, label="Series")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _finish(axes, "Series, in the order of measurement", _RESPONSIVITY)
    return _svg(figure)


def _angular(response: AngularResponse) -> str:
    figure, (axes,) = _figure(1, height_inches=2.1)
    zeniths = [each.zenith_deg for each in response.bins]
    for half in ("morning", "afternoon"):
        values = [getattr(each, half) or float("nan") for each in response.bins]
        axes.plot(zeniths, values, linewidth=0.7, markersize=3.5, label=half.capitalize(), **_LOOKS[half])
    _finish(axes, _ZENITH, _RESPONSIVITY)
    return _svg(figure)


def _agreement(components: list[Component]) -> str:
    figure, panels = _figure(len(components), height_inches=2.3)
    for axes, component in zip(panels, components, strict=True):
        axes.axhline(0, color=INK, linewidth=0.5)
        for stage in component.stages:
            if stage.bias_percent_by_zenith:
                points = zip(*stage.bias_percent_by_zenith, strict=True)
                axes.plot(
                    *points, linewidth=0.7, markersize=3, label=stage.name.capitalize(), **_LOOKS[stage.name]
                )
        _finish(axes, _ZENITH, f"Bias of {component.title} / %")
    return _svg(figure)


def _figure(panels: int, *, height_inches: float) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(_WIDTH_INCHES, height_inches))
    margins = {"left": 0.105, "right": 0.98, "bottom": 0.42 / height_inches, "top": 1 - 0.24 / height_inches}
    return figure, list(figure.subplots(1, panels, squeeze=False, gridspec_kw={**margins, "wspace": 0.34})[0])


def _finish(axes: "Axes", x_title: str, y_title: str) -> None:
    axes.set_xlabel(x_title, family=_FAMILY, size=_SIZE_PT, color=INK)
    axes.set_ylabel(y_title, family=_FAMILY, size=_SIZE_PT, color=INK)
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.tick_params(labelfontfamily=_FAMILY, labelsize=_SIZE_PT - 0.5, width=0.5, length=2.5, colors=INK)
    axes.grid(axis="y", color="#e4e6ea", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(linewidth=0.5, color=INK)


def _svg(figure: "Figure") -> str:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    font = {"family": _FAMILY, "size": _SIZE_PT}
    figure.legend(
        handles, labels, loc="upper right", ncols=3, frameon=False, prop=font, borderaxespad=0, borderpad=0.1
    )
    text = io.StringIO()
    figure.savefig(text, format="svg", transparent=True)
    return text.getvalue()
