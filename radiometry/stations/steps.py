"""Steps in the agreement of a station's three components, and the sensor that they point to. All ours."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
from pydantic import BaseModel

from radiometry.arrays import Floats, Mask
from radiometry.quantities import Quantity
from radiometry.stations.settings import StationSettings

LEAST_NOONS_BESIDE = 5
LEAST_NOONS = 20
_MOST_STEPS = 20
_NOISE_FLOOR = 1e-4  # a relative scatter below this is rounding
_STRAY_NEIGHBOURS, _STRAY_SIGMAS = 7, 4.0
_SIGMA_PER_MAD = 1.4826
_OVERCAST_WITHIN = pd.Timedelta(days=120)
_OVERCAST_WANDER = 0.005  # GHI/DHI under cloud moves by about this with the season, by thermal offsets
_BLAME_MARGIN_SIGMAS = 2.0
_DATE_DEVIANCE = 7.35  # solves (1 − exp(−x/2))² = 0.95, the limit law of a change point's likelihood ratio


class Step(BaseModel):
    last_before: date  # clear noons between which it most likely lies
    first_after: date
    closure_percent: float  # the change of GHI / (DNI·cos Z + DHI)
    standard_error_percent: float
    overcast_percent: float | None  # the change of GHI / DHI under cloud
    component: Quantity | None  # the likely cause; None where the overcast noons do not tell
    component_percent: float | None  # the change of that sensor's reading which would explain it


def closure(noons: pd.DataFrame) -> pd.Series:
    """GHI / (DNI·cos Z + DHI)."""
    return noons.ghi_normal / (noons.dni + noons.dhi_normal)


def find_steps(noons: pd.DataFrame, settings: StationSettings) -> list[Step] | None:
    """None with fewer than LEAST_NOONS clear noons that have all three components.

    The logarithm of the closure is fitted with a term in 1/cos Z, which takes up the seasons of a
    pyranometer's cosine error, and as many steps as stand out from the scatter. A steady drift is a term
    only where it earns its place as a step must: otherwise it would swallow half of every step.
    """
    clear = noons[(noons.rejected_by == "") & (closure(noons) > 0)]
    if len(clear) < LEAST_NOONS:
        return None
    clear = clear[~_strays(np.log(closure(clear).to_numpy()))]
    values = np.log(closure(clear).to_numpy())
    years = (clear.index - clear.index[0]).days.to_numpy() / 365.25
    steady = np.column_stack([np.ones(len(clear)), 1 / np.cos(np.radians(clear.zenith))])
    smooth, places = min(
        (
            (terms, _places(values, terms, settings.min_step_score))
            for terms in (steady, np.column_stack([steady, years]))
        ),
        key=lambda model: _cost(values, model[0], model[1], settings.min_step_score),
    )
    sizes, errors = _fit(values, smooth, places)

    days = list(clear.index)
    overcast = np.log(noons.overcast_ratio[noons.overcast_ratio > 0])
    diffuse_share = float((clear.dhi_normal / (clear.dni + clear.dhi_normal)).median())
    reported = [n for n, size in enumerate(sizes) if abs(_percent(size)) >= settings.min_step]
    starts = [None, *(days[places[n]] for n in reported)]
    ends = [*(days[places[n] - 1] for n in reported), None]
    levels = [overcast.loc[start:end] for start, end in zip(starts, ends, strict=True)]
    steps = []
    for n, (before, after) in zip(reported, pairwise(levels), strict=True):
        earliest, latest = _bracket(values, smooth, places, n, sizes[n] / errors[n])
        last_before, first_after = days[earliest], days[latest]
        change = _overcast_change(
            before.loc[last_before - _OVERCAST_WITHIN : last_before].to_numpy(),
            after.loc[first_after : first_after + _OVERCAST_WITHIN].to_numpy(),
        )
        blamed = _blame(sizes[n], errors[n], *change, diffuse_share) if change else None
        steps.append(
            Step(
                last_before=last_before.date(),
                first_after=first_after.date(),
                closure_percent=_percent(sizes[n]),
                standard_error_percent=100 * errors[n],
                overcast_percent=_percent(change[0]) if change else None,
                component=blamed[0] if blamed else None,
                component_percent=blamed[1] if blamed else None,
            )
        )
    return steps


def _percent(logarithm: float) -> float:
    return float(100 * np.expm1(logarithm))


def _strays(values: Floats) -> Mask:
    """Single days, such as one with snow on a dome. A running median follows a step, so that stays."""
    around = pd.Series(values).rolling(_STRAY_NEIGHBOURS, center=True, min_periods=1).median().to_numpy()
    sigma = _SIGMA_PER_MAD * np.median(np.abs(np.diff(values))) / np.sqrt(2)
    return np.asarray(np.abs(values - around) > _STRAY_SIGMAS * max(sigma, _NOISE_FLOOR))


def _design(smooth: Floats, places: Sequence[int]) -> Floats:
    return np.column_stack([smooth, *(np.arange(len(smooth)) >= place for place in places)])


def _fit(values: Floats, smooth: Floats, places: Sequence[int]) -> tuple[Floats, Floats]:
    """Each step's size and standard error. Neighbouring days share their weather, which widens the error."""
    design = _design(smooth, places)
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ values
    residuals = values - design @ coefficients
    squares = max(float(residuals @ residuals), len(values) * _NOISE_FLOOR**2)
    correlation = np.clip(residuals[1:] @ residuals[:-1] / squares, 0, 0.9)
    variance = squares / (len(values) - design.shape[1]) * (1 + correlation) / (1 - correlation)
    errors = np.sqrt(variance * np.sum(inverse**2, axis=1))
    return coefficients[smooth.shape[1] :], errors[smooth.shape[1] :]


def _cost(values: Floats, smooth: Floats, places: Sequence[int], least_score: float) -> float:
    """Twice the negative log likelihood, with each term charged what a step must gain."""
    design = _design(smooth, places)
    residuals = values - design @ np.linalg.lstsq(design, values)[0]
    variance = max(float(np.mean(residuals**2)), _NOISE_FLOOR**2)
    return float(len(values) * np.log(variance) + least_score**2 * design.shape[1])


def _gains(values: Floats, smooth: Floats, places: Sequence[int]) -> Floats:
    """What one more step, before each row, takes from the sum of squares."""
    basis, _ = np.linalg.qr(_design(smooth, places))
    residuals = values - basis @ (basis.T @ values)
    from_here_on = np.cumsum(np.column_stack([residuals, basis])[::-1], axis=0)[::-1]
    unexplained = np.arange(len(values), 0, -1) - np.sum(from_here_on[:, 1:] ** 2, axis=1)
    return np.asarray(from_here_on[:, 0] ** 2 / np.maximum(unexplained, 1e-9))


def _best_place(
    values: Floats, smooth: Floats, places: Sequence[int], at_ends: int = LEAST_NOONS_BESIDE
) -> int | None:
    rows = np.arange(len(values))
    free = (np.abs(rows[:, None] - np.array(places)) >= LEAST_NOONS_BESIDE).all(axis=1)
    free &= np.minimum(rows, len(values) - rows) >= at_ends
    return int(rows[free][np.argmax(_gains(values, smooth, places)[free])]) if free.any() else None


def _bracket(values: Floats, smooth: Floats, places: list[int], n: int, score: float) -> tuple[int, int]:
    """The rows around all places that fit step `n` nearly as well as its best."""
    gains, bounds = _gains(values, smooth, places[:n] + places[n + 1 :]), [0, *places, len(values)]
    rows = np.arange(bounds[n] + 1, bounds[n + 2])
    # A step's gain is its score squared, in units of the variance.
    likely = rows[gains[rows] >= gains[places[n]] * (1 - _DATE_DEVIANCE / score**2)]
    return int(likely[0]) - 1, int(likely[-1])


def _places(values: Floats, smooth: Floats, least_score: float) -> list[int]:
    """The first row after each step.

    Steps that are not yet in the fit hide one another, as the two ends of a passing fault do. So too many
    are put in, and the weakest are taken out again.
    """
    places: list[int] = []
    while len(places) < _MOST_STEPS and (place := _best_place(values, smooth, places)):
        places.append(place)
    while places:
        for n in range(len(places)):
            places[n] = _best_place(values, smooth, places[:n] + places[n + 1 :]) or places[n]
        sizes, errors = _fit(values, smooth, places)
        scores = np.abs(sizes) / errors
        if scores.min() >= least_score:
            break
        del places[int(np.argmin(scores))]
    for n, place in enumerate(places):
        # A step that is held off the record's end would be sized with noons from its other side.
        if min(place, len(values) - place) == LEAST_NOONS_BESIDE:
            others = places[:n] + places[n + 1 :]
            places[n] = _best_place(values, smooth, others, at_ends=1) or place  # strays are gone
    return sorted(places)


def _overcast_change(before: Floats, after: Floats) -> tuple[float, float] | None:
    """The difference of the medians, and its standard error."""
    if min(len(before), len(after)) < LEAST_NOONS_BESIDE:
        return None
    variance = sum(
        np.pi / 2 * (_SIGMA_PER_MAD * np.median(np.abs(side - np.median(side)))) ** 2 / len(side)
        for side in (before, after)
    )
    return float(np.median(after) - np.median(before)), float(np.sqrt(variance + _OVERCAST_WANDER**2))


def _blame(
    size: float, error: float, overcast: float, overcast_error: float, diffuse_share: float
) -> tuple[Quantity, float] | None:
    """Under cloud GHI equals DHI, so a fault of either shows there in full, and one of DNI not at all."""
    of_sum = float(np.expm1(-size))
    changes = {Quantity.GHI: float(np.expm1(size)), Quantity.DNI: of_sum / (1 - diffuse_share)}
    expected = {Quantity.GHI: size, Quantity.DNI: 0.0}
    if diffuse_share > max(-of_sum, 0):  # else no loss of diffuse light is large enough
        changes[Quantity.DHI] = of_sum / diffuse_share
        expected[Quantity.DHI] = -float(np.log1p(changes[Quantity.DHI]))
    misses = {quantity: abs(overcast - value) for quantity, value in expected.items()}
    best, second, *_ = sorted(misses, key=lambda quantity: misses[quantity])
    if misses[second] - misses[best] < _BLAME_MARGIN_SIGMAS * np.hypot(error, overcast_error):
        return None
    return best, 100 * changes[best]
