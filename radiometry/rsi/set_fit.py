"""Fits a correction set to the lab's own long campaigns: DHI, then GHI, then DNI, each for the least RMSD."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

import numpy as np

from radiometry.arrays import Floats, Integers, Mask
from radiometry.errors import InputError, suggest
from radiometry.quantities import Quantity
from radiometry.results import Agreement
from radiometry.rsi import dlr2008, forms, vigking
from radiometry.rsi.correction_sets import Basis, CorrectionSet
from radiometry.rsi.corrector import Corrector, Irradiances, conditions_of
from radiometry.rsi.fit_plots import fit_plots
from radiometry.rsi.fit_report import FitError, FitReport, FittedData, HeldOut
from radiometry.rsi.fitting import agreement
from radiometry.rsi.forms import DHI, DNI, FORMS, GHI, Coefficient, Form, FormInfo, Values
from radiometry.rsi.training import TrainingData
from radiometry.validation import validated

# All ours.
_FEWEST_FITTED, _FEWEST_HELD_OUT, _FEWEST_PER_COEFFICIENT = 100, 20, 10
_ADVISED_DAYS = 180
# At one site, air mass and elevation move together, and free terms in them would grow huge and cancel. So
# amplitudes are pulled towards neutral: one of 0.1 costs as much as an RMSD of 0.1 % of the irradiance.
_PULL = 0.01
_MOST_EVALUATIONS = 600
_HELD_OUT: dict[HeldOut, Callable[[Integers], Mask]] = {
    HeldOut.EVERY_FOURTH_DAY: lambda day: day % 4 == 3,
    HeldOut.ALTERNATE_WEEKS: lambda day: day // 7 % 2 == 1,
}


@dataclass(frozen=True)
class _Part:
    data: TrainingData
    held_out: Mask
    vigking_factors: dict[str, float]  # from the days of the fit
    constants: dict[str, float]  # of this sensor, relative to the mean of all


def fit_correction_set(
    form: Form | str,
    training: Sequence[TrainingData],
    *,
    name: str,
    held_out: HeldOut | str = HeldOut.EVERY_FOURTH_DAY,
    entered: Mapping[str, float] | None = None,
) -> FitReport:
    """The set, and its error on days that the fit never saw. `entered` coefficients are kept as they are."""
    for word, choices in ((form, Form), (held_out, HeldOut)):
        if word not in list(choices):
            raise InputError(f'"{word}" is not known. {suggest(word, [each.value for each in choices])}')
    info, entered = FORMS[Form(form)], dict(entered or {})
    described: dict[str, object] = {"name": name, "form": form, "basis": Basis.FITTED, "origin": "a fit"}
    validated(CorrectionSet, described | {"coefficients": entered or {"dhi_constant": 1.0}})
    parts = _parts(info, training, HeldOut(held_out))

    found, undetermined = dict(entered), list[str]()
    for component in (DHI, GHI, DNI):
        own = {
            n: c
            for n, c in info.coefficients.items()
            if c.component == component and c.fitted and n not in entered
        }
        if own and component in training[0].usable:
            neutral = {n: each.neutral for n, each in info.coefficients.items()}
            seen = [p.data.reference[component][p.data.usable[component] & ~p.held_out] for p in parts]
            pull_w_m2 = _PULL * float(np.linalg.norm(np.concatenate(seen)))
            fitted = _minimise(
                _residuals(info, parts, component, neutral | found), own, neutral | found, pull_w_m2
            )
            undetermined += [n for n in own if n not in fitted]
            found |= fitted

    data = [_described(part) for part in parts]
    described |= {"coefficients": found, "ranges": _ranges(parts), "origin": _origin(data, training, entered)}
    corrector = Corrector(validated(CorrectionSet, described))
    corrected = [dlr2008.chain(part.data.raw, corrector, part.constants) for part in parts]
    errors = {component: _error(parts, corrected, component) for component in training[0].usable}
    described["held_out_rmsd_percent"] = {q.value: e.held_out.rmsd_percent for q, e in errors.items()}
    return FitReport(
        correction_set=validated(CorrectionSet, described),
        held_out=HeldOut(held_out),
        data=data,
        errors=errors,
        plots=fit_plots(training, corrected, [part.held_out for part in parts]),
        undetermined=undetermined,
        simulated=any(each.simulated for each in training),
        warnings=_warnings(training, errors),
    )


def _parts(info: FormInfo, training: Sequence[TrainingData], held_out: HeldOut) -> list[_Part]:
    if not training:
        raise InputError("Choose at least one instrument in a campaign to fit to.")
    if len({each.raw.has_dhi for each in training}) > 1:
        raise InputError("Some of these instruments measure DHI and some do not. Fit them separately.")
    if info.needs_dhi and not training[0].raw.has_dhi:
        raise InputError(f"The {info.title} needs a DHI channel. For GHI alone, fit the DLR form.")
    # One calendar for all, or a day left out for one sensor would be seen through its neighbour.
    first_day = min(each.days[0] for each in training)
    masks = [_HELD_OUT[held_out](each.days - first_day) for each in training]
    for each, mask in zip(training, masks, strict=True):
        for component, usable in each.usable.items():
            fitted, left = int(np.sum(usable & ~mask)), int(np.sum(usable & mask))
            if fitted < _FEWEST_FITTED or left < _FEWEST_HELD_OUT:
                raise InputError(
                    f"{each.instrument} in {each.campaign} has {fitted} points of {component.upper()} to "
                    f"fit and {left} on days left out; a fit needs {_FEWEST_FITTED} and "
                    f"{_FEWEST_HELD_OUT}. Measure longer."
                )
    factors = [_vigking_factors(each, ~mask) for each, mask in zip(training, masks, strict=True)]
    means = {name: float(np.mean([own[name] for own in factors])) for name in factors[0] if name != DNI}
    return [
        _Part(each, mask, own, {name: own[name] / mean for name, mean in means.items()})
        for each, mask, own in zip(training, masks, factors, strict=True)
    ]


def _vigking_factors(data: TrainingData, days: Mask) -> dict[str, float]:
    factors: dict[str, float] = {}
    for component, usable in data.usable.items():
        values = vigking.chain(data.raw, Corrector(), factors)[component][usable & days]
        factors[component] = float(values @ data.reference[component][usable & days] / (values @ values))
    return factors


def _residuals(
    info: FormInfo, parts: Sequence[_Part], component: Quantity, so_far: Values
) -> Callable[[Values], Floats]:
    def of(part: _Part) -> Callable[[Values], Floats]:
        rows = part.data.usable[component] & ~part.held_out
        raw, reference = part.data.raw.select(rows), part.data.reference[component][rows]
        at, constants = Corrector().conditions(raw), part.constants
        if component != DNI:
            correct = info.ghi if component == GHI else info.dhi
            return lambda c: constants[component] * correct(raw, at, c) - reference
        ghi, dhi, mu = info.ghi(raw, at, so_far), info.dhi(raw, at, so_far), raw.sun.cos_zenith
        scaled = (constants[GHI] * ghi - constants[DHI] * dhi) / mu
        return lambda c: forms.dni_factor((ghi - dhi) / mu, c) * scaled - reference

    each = [of(part) for part in parts]
    return lambda c: np.concatenate([residuals(c) for residuals in each])


def _minimise(
    residuals: Callable[[Values], Floats], own: Mapping[str, Coefficient], start: Values, pull_w_m2: float
) -> dict[str, float]:
    """From neutral amplitudes, with every combination of the shapes' starts. Leaves out what has no data."""
    from scipy.optimize import least_squares  # a slow import
    from scipy.special import expit, logit

    before = residuals(start)
    names = [
        name
        for name, each in own.items()
        if each.shapes
        or np.sum(residuals({**start, name: start[name] + 1}) != before) >= _FEWEST_PER_COEFFICIENT
    ]
    if not names:
        return {}
    neutral = np.array([start[name] for name in names])
    is_shape = np.array([bool(own[name].shapes) for name in names])
    lowest, highest = np.transpose([own[name].bounds for name in names])[:, is_shape]

    # Shapes keep their bounds through a logistic curve. That allows MINPACK, which stays quick on a busy
    # machine where the bounded solver's threaded SVD does not.
    def coefficients(vector: Floats) -> dict[str, float]:
        values = vector.copy()
        values[is_shape] = lowest + (highest - lowest) * expit(vector[is_shape])
        return dict(zip(names, values.tolist(), strict=True))

    def cost(vector: Floats) -> Floats:
        return np.concatenate(
            [residuals({**start, **coefficients(vector)}), pull_w_m2 * (vector - neutral)[~is_shape]]
        )

    fits = []
    for shapes in product(*(own[name].starts for name in names if own[name].shapes)):
        first = neutral.copy()
        first[is_shape] = logit((np.array(shapes) - lowest) / (highest - lowest))
        fits.append(
            least_squares(cost, first, method="lm", x_scale=1.0, ftol=1e-6, max_nfev=_MOST_EVALUATIONS)
        )
    return coefficients(min(fits, key=lambda fit: fit.cost).x)


def _ranges(parts: Sequence[_Part]) -> dict[str, tuple[float, float]]:
    each = [conditions_of(part.data.raw.select(part.data.usable[GHI] & ~part.held_out)) for part in parts]
    joined = {name: np.concatenate([conditions[name] for conditions in each]) for name in each[0]}
    return {name: (float(values.min()), float(values.max())) for name, values in joined.items()}


def _error(parts: Sequence[_Part], corrected: Sequence[Irradiances], component: Quantity) -> FitError:
    usable = np.concatenate([part.data.usable[component] for part in parts])
    left_out = np.concatenate([part.held_out for part in parts])
    reference = np.concatenate([part.data.reference[component] for part in parts])

    def against(values: Sequence[Floats], days: Mask) -> Agreement:
        return agreement(np.concatenate(values)[usable & days], reference[usable & days])

    ours = [values[component] for values in corrected]
    published = [vigking.chain(part.data.raw, Corrector(), part.vigking_factors)[component] for part in parts]
    return FitError(
        points_fitted=int(np.sum(usable & ~left_out)),
        points_held_out=int(np.sum(usable & left_out)),
        fitted=against(ours, ~left_out),
        held_out=against(ours, left_out),
        raw_held_out=against([part.data.raw.of(component) for part in parts], left_out),
        vigking_held_out=against(published, left_out),
    )


def _described(part: _Part) -> FittedData:
    data = part.data
    first_day, last_day = (date(1970, 1, 1) + timedelta(days=int(day)) for day in data.days[[0, -1]])
    return FittedData(
        campaign=data.campaign,
        instrument=data.instrument,
        sensor=data.sensor,
        first_day=first_day,
        last_day=last_day,
        days_fitted=len(np.unique(data.days[~part.held_out])),
        days_held_out=len(np.unique(data.days[part.held_out])),
        constants={Quantity(name): value for name, value in part.constants.items()},
    )


def _origin(data: Sequence[FittedData], training: Sequence[TrainingData], entered: Values) -> str:
    named = list(
        dict.fromkeys(f"{d.instrument} in {d.campaign} ({d.first_day} to {d.last_day})" for d in data)
    )
    more = f"; and {len(named) - 3} more" if len(named) > 3 else ""
    simulated = "simulated data of " if any(each.simulated for each in training) else ""
    kept = f". Entered, not fitted: {', '.join(entered)}" if entered else ""
    return f"Fitted by this lab to {simulated}{'; '.join(named[:3])}{more}{kept}"[:2000]


def _warnings(training: Sequence[TrainingData], errors: Mapping[Quantity, FitError]) -> list[str]:
    warnings = list(dict.fromkeys(text for each in training for text in each.warnings))
    days = len(np.unique(np.concatenate([each.days for each in training])))
    if days < _ADVISED_DAYS:
        warnings.append(
            f"The data cover {days} days, where DLR took a whole year. The error on the days left out says "
            "nothing about other seasons or sites."
        )
    return warnings + [
        f"On the days left out, {component.upper()} is no better than by VigKing: an RMSD of "
        f"{error.held_out.rmsd_percent:.2f} % against {error.vigking_held_out.rmsd_percent:.2f} %."
        for component, error in errors.items()
        if error.held_out.rmsd_percent >= error.vigking_held_out.rmsd_percent
    ]
