"""A fit's curves over its data, as in BP's Fig. 10 to 15, thinned for storage."""

from collections.abc import Sequence

import numpy as np

from radiometry.arrays import Floats, Mask
from radiometry.quantities import Quantity
from radiometry.rsi.corrector import Irradiances
from radiometry.rsi.fit_report import FitPlot
from radiometry.rsi.forms import CONDITIONS, DHI, DNI, GHI, Condition
from radiometry.rsi.training import TrainingData

_MOST_POINTS, _BINS = 800, 40
_AXES = CONDITIONS | {"dni": Condition("Raw DNI", "W/m²", lambda raw: raw.dni)}
_PLOTS = (
    (DHI, "spectral_parameter", "DHI against the spectral parameter DNI·GHI/DHI²", "Fig. 10 and 14"),
    (GHI, "air_mass", "GHI against air mass", "Fig. 11, left"),
    (DHI, "air_mass", "DHI against air mass", "Fig. 11, right"),
    (GHI, "elevation", "GHI against solar elevation", "Fig. 12"),
    (DNI, "elevation", "The beam against solar elevation", "Fig. 15"),
    (DHI, "dhi", "DHI against its intensity", "section 6.4.5"),
    (DNI, "dni", "DNI against its intensity", "section 6.4.5"),
)


def fit_plots(
    training: Sequence[TrainingData], corrected: Sequence[Irradiances], held_out: Sequence[Mask]
) -> list[FitPlot]:
    def plot(component: Quantity, axis: str, title: str, figure: str) -> FitPlot:
        x = np.concatenate([_AXES[axis].of(each.raw) for each in training])
        raw = np.concatenate([each.raw.of(component) for each in training])
        reference = np.concatenate([each.reference[component] for each in training])
        after = np.concatenate([values[component] for values in corrected])
        rows = np.flatnonzero(
            np.concatenate([each.usable[component] for each in training]) & (raw > 0) & (after > 0)
        )
        rows = rows[np.argsort(x[rows], kind="stable")]
        shown = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).astype(int)]
        bins = [part for part in np.array_split(rows, _BINS) if len(part)]
        return FitPlot(
            name=f"{component}_{axis}",
            title=title,
            figure=figure,
            component=component,
            x_title=_AXES[axis].title,
            x_unit=_AXES[axis].unit,
            y_title=f"Reference {component.upper()} / instrument's",
            x=_rounded(x[shown]),
            before=_rounded(reference[shown] / raw[shown]),
            after=_rounded(reference[shown] / after[shown]),
            held_out=np.concatenate(held_out)[shown].tolist(),
            air_temperature_c=_rounded(
                np.concatenate([each.raw.air_temperature_c for each in training])[shown]
            ),
            curve_x=_rounded(np.array([x[part].mean() for part in bins])),
            curve=_rounded(np.array([after[part].sum() / raw[part].sum() for part in bins])),
        )

    return [plot(*each) for each in _PLOTS if each[0] in training[0].usable]


def _rounded(values: Floats) -> list[float]:
    return [round(value, 4) for value in values.tolist()]
