"""The certified values, and how to apply them. This is the one place where a result is rounded."""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from calibration.certificates import content
from calibration.certificates.discretion import origin_of_set
from calibration.certificates.obstacles import is_describable
from calibration.models import Result
from radiometry import results
from radiometry.arrays import to_ns
from radiometry.campaign.measurements import is_voltage, standing_at
from radiometry.methods import METHODS, factor_title
from radiometry.quantities import IRRADIANCES
from radiometry.rsi.correction_sets import CorrectionUse
from radiometry.rsi.forms import CONDITIONS
from radiometry.rsi.twin import split_factor_name
from radiometry.thermopile.records import STATED_VALUE_TITLES
from radiometry.uncertainty.budget import Budget
from radiometry.uncertainty.rounding import round_to_uncertainty

_DIVISION = "Irradiance in W/m² = signal in µV / responsivity in µV/(W/m²)."


class _Earlier(NamedTuple):
    value: float
    day: str | None
    converted_from: str | None = None


_Previous = dict[str, _Earlier]  # by the value's name


def stated_values(result: Result, *, compared: bool = True) -> list[content.Value]:
    """Empty where the result lacks a value or an uncertainty. `compared` adds the previous values."""
    data, values = result.data, []
    if not is_describable(data):
        return []
    find_previous = _previous_factors if data.factors else _previous_responsivity
    previous, titles = find_previous(result) if compared else {}, _factor_titles(data)
    for name, budget in budgets_by_name(data).items():
        number = data.factors[name] if data.factors else data.responsivity
        assert number and budget.expanded_uncertainty and budget.expanded_percent  # noqa: PT018
        rounded, before = round_to_uncertainty(number, budget.expanded_uncertainty), previous.get(name)
        values.append(
            content.Value(
                name=name,
                title=titles.get(name, "Responsivity"),
                unit=budget.unit,
                value=rounded.value,
                expanded_uncertainty=rounded.uncertainty,
                expanded_percent=round_to_uncertainty(0, budget.expanded_percent).uncertainty,
                coverage_factor=budget.coverage_factor or 0,
                unrounded=number,
                previous=before.value if before else None,
                previous_date=before.day if before else None,
                previous_converted_from=before.converted_from if before else None,
                deviation_percent=100 * (number / before.value - 1) if before else None,
            )
        )
    return values


def budgets_by_name(data: results.Result) -> dict[str, Budget]:
    if data.budget:
        return {"responsivity": data.budget}
    return {name: data.factor_budgets[name] for name in _factor_titles(data) if name in data.factor_budgets}


def what_is_stated(data: results.Result) -> str | None:
    if not data.responsivity:
        return None
    corrected = data.thermal_offset and data.thermal_offset.corrected
    return STATED_VALUE_TITLES[data.stated_value] + (", thermal offset subtracted" if corrected else "")


def application(result: Result) -> content.Application:
    data = result.data
    if not (data.factors and data.correction):
        return content.Application(steps=[*_offset_step(data), _DIVISION])
    chosen, constants = data.correction.correction_set, _logged_with(result)
    return content.Application(
        steps=data.application,
        logged_with=constants,
        constants=[
            content.Constant(name=name, title=title, value=data.factors[name])
            for name, title in _factor_titles(data).items()
            if name not in data.factor_budgets
        ],
        correction_set=data.correction.name,
        correction_origin=origin_of_set(data.correction.origin),
        correction_notes=[*_correction_notes(data.correction), *_constant_note(constants)],
        coefficients=sorted(chosen.coefficients.items()) if chosen else [],
    )


def _logged_with(result: Result) -> list[float]:
    """Factors correct the irradiance that a constant gave, so they hold with no other."""
    data, campaign = result.data, result.run.snapshot.campaign
    assert data.start is not None
    assert data.end is not None
    described = campaign.instrument(data.instrument)
    standings = [standing_at(described, to_ns(data.start))]
    standings += [change for change in described.changes if data.start < change.since <= data.end]
    found: list[float | None] = []
    for _, channel in campaign.channels_of(data.instrument):
        if channel.quantity in IRRADIANCES:
            found += (
                [each.responsivity for each in standings] if is_voltage(channel) else [channel.logged_with]
            )
    return list(dict.fromkeys(filter(None, found)))


def _constant_note(constants: list[float]) -> Iterator[str]:
    if constants:
        listed = " and ".join(f"{each:.12g}" for each in constants)
        yield f"The raw irradiances were the signal in µV divided by the constant {listed} µV/(W/m²)."


def _offset_step(data: results.Result) -> Iterator[str]:
    if (offset := data.thermal_offset) and offset.corrected:
        sign = "−" if offset.intercept_uv < 0 else "+"
        line = f"{offset.slope_uv_per_w_m2:.4f} × net infrared in W/m² {sign} {abs(offset.intercept_uv):.2f}"
        yield (
            "The responsivity holds only for a signal from which the thermal offset has been subtracted. "
            f"In this calibration, offset in µV = {line.replace('-', '−')}."
        )


def _correction_notes(use: CorrectionUse) -> Iterator[str]:
    if use.sensor_temperature:
        yield f"The sensor's temperature was {use.sensor_temperature} in this calibration."
    if (chosen := use.correction_set) and chosen.ranges:
        ranges = [
            f"{each.title} {chosen.ranges[name][0]:.6g} to {chosen.ranges[name][1]:.6g} {each.unit}".strip()
            for name, each in CONDITIONS.items()
            if name in chosen.ranges
        ]
        yield f"The set covers these ranges, and its inputs are held within them: {'; '.join(ranges)}."
    if chosen and chosen.held_out_rmsd_percent:
        errors = [
            f"{name.upper()} {rmsd:.2f} %" for name, rmsd in sorted(chosen.held_out_rmsd_percent.items())
        ]
        yield f"Its RMSD on days left out of its fit: {', '.join(errors)}."


def _factor_titles(data: results.Result) -> dict[str, str]:
    """Sensor by sensor, each in the method's order."""
    order = list(METHODS[data.method].factors)

    def place(name: str) -> tuple[int, int]:
        plain, sensor = split_factor_name(name)
        return sensor or 0, order.index(plain)

    return {name: factor_title(name, data.method) for name in sorted(data.factors or {}, key=place)}


def _previous_responsivity(result: Result) -> _Previous:
    data = result.data
    if not (data.previous_responsivity and data.start):
        return {}
    standing = standing_at(result.run.snapshot.campaign.instrument(data.instrument), to_ns(data.start))
    other_scale = standing.scale.value if standing.scale != data.scale else None
    return {"responsivity": _Earlier(data.previous_responsivity, standing.date_text or None, other_scale)}


def _previous_factors(result: Result) -> _Previous:
    """Those of the customer's last certificate, if they sat on the same corrections and constant."""
    data, instrument = result.data, result.instrument
    assert data.start is not None
    earlier = instrument.certificates.standing().exclude(campaign=result.run.campaign_id)
    began = data.start.astimezone(result.run.snapshot.campaign.site.zone).date()
    earlier = earlier.filter(method=data.method, customer=instrument.owner, measured_until__lte=began)
    last, now = earlier.order_by("measured_until", "id").last(), application(result)
    if last is None:
        return {}
    then = last.content.application
    basis = attrgetter("correction_set", "coefficients", "logged_with")
    if basis(then) != basis(now):
        return {}
    return {value.name: _Earlier(float(value.value), str(last.measured_until)) for value in last.values}
