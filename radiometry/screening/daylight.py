"""Daylight in a logger's data against the sun. The tests and their limits are ours.

Clouds, mountains and a logger that runs for part of the day only ever take light away. So the evidence is
light while the sun is down, which one shift of the clock must remove; or the peak of a cloudless day's GHI.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

import numpy as np

from radiometry.arrays import DAY_NS, HOUR_NS, MINUTE_NS, Floats, Mask, Times, divide, to_datetime
from radiometry.campaign.spec import Site, Source
from radiometry.clocks import offset_minutes, offset_text
from radiometry.quantities import Quantity
from radiometry.screening.findings import ClockFinding
from radiometry.signals import Signal
from radiometry.sun import locate_sun

_Minutes = TypeVar("_Minutes", float, Floats)
_BIN_MINUTES = 5
_BINS = 24 * 60 // _BIN_MINUTES
_SHIFTS_MINUTES = (np.arange(_BINS) - _BINS // 2) * _BIN_MINUTES
_UNSHIFTED = _BINS // 2
_SAMPLED_DAYS = 36
_LEAST_PEAK_W_M2 = 50  # a channel that stays under this shows no sun
_LIT_ABOVE = 0.02  # of the channel's peak
_TWILIGHT_W_M2 = 8
_DARK_BEYOND_ZENITH_DEG = 92
_LEAST_BINS_LIT_AT_NIGHT = 2
_LEFT_AFTER_A_SHIFT = 0.1  # of the light at night
_CLEAR_SKY_EXPONENT = 1.15  # GHI is near enough a power of cos Z
_CLEAR_WITHIN = 0.02
_LEAST_CLEAR_BINS = 4 * 60 // _BIN_MINUTES
_LEAST_SHIFT_MINUTES = 40  # a peak moves by less than this from haze or bad levelling
_ZONE_WITHIN_MINUTES = 3 * 60  # of solar time
_FRACTIONAL_OFFSETS = (-210, 210, 270, 330, 345, 390, 570)  # standard times that are not whole hours


@dataclass(frozen=True)
class _Evidence:
    """What has to be added to the logger's times, in minutes."""

    seen: str
    best: float
    lowest: float
    highest: float
    only_between: tuple[date, date] | None = None  # where other days are right as they are


def check_daylight(site: Site, source: Source, signals: Mapping[Quantity, Signal]) -> list[ClockFinding]:
    """A wrong UTC offset or longitude sign, from one logger's irradiances in roughly W/m²."""
    signals = {quantity: signal for quantity, signal in signals.items() if signal.interval_ns <= HOUR_NS}
    if not signals:
        return []
    starts_ns = _sampled_days(max(signals.values(), key=len), site)
    means = {quantity: _binned(signal, starts_ns) for quantity, signal in signals.items()}
    # Half a day more on both sides, so that every shift finds its sun.
    times_ns = starts_ns[:, None] + (np.arange(2 * _BINS) - _UNSHIFTED) * _BIN_MINUTES * MINUTE_NS
    sun = locate_sun(times_ns.ravel() + _BIN_MINUTES * MINUTE_NS // 2, site.latitude, site.longitude, 0)
    zenith_deg = sun.true_zenith_deg.reshape(times_ns.shape)
    reach_deg = 15 * max(signal.half_width_ns for signal in signals.values()) / HOUR_NS
    lit = np.logical_or.reduce([_lit(values) for values in means.values()])
    if horizontal := [values for quantity, values in means.items() if quantity != Quantity.DNI]:
        # A beam that no pyranometer sees is a fault of the pyrheliometer.
        lit &= ~(np.fmax.reduce(horizontal) < _TWILIGHT_W_M2)
    evidence = _light_at_night(lit, zenith_deg > _DARK_BEYOND_ZENITH_DEG + reach_deg, starts_ns)
    if evidence is None and Quantity.GHI in means:
        evidence = _peak_off_noon(means[Quantity.GHI], zenith_deg)
    return [_explained(evidence, site, source, int(starts_ns[0]))] if evidence else []


def _sampled_days(signal: Signal, site: Site) -> Times:
    """The starts of some solar days, spread over the data."""
    ahead_ns = round(site.longitude / 15) * HOUR_NS
    days = np.unique((signal.times_ns[:: max(1, len(signal) // 20_000)] + ahead_ns) // DAY_NS)
    chosen = np.unique(np.linspace(0, len(days) - 1, _SAMPLED_DAYS).round().astype(np.int64))
    return days[chosen] * DAY_NS - ahead_ns


def _binned(signal: Signal, starts_ns: Times) -> Floats:
    """Means by day and bin. Slow data fills the bins that its intervals cover."""
    width_ns = _BIN_MINUTES * MINUTE_NS
    reach_ns = max(signal.half_width_ns, width_ns // 2)
    means = np.empty((len(starts_ns), _BINS))
    for day, start_ns in enumerate(starts_ns):
        middles_ns = start_ns + np.arange(_BINS) * width_ns + width_ns // 2
        first, stop = (np.searchsorted(signal.times_ns, middles_ns + side * reach_ns) for side in (-1, 1))
        sums = np.append(0, np.cumsum(signal.values[first[0] : stop[-1]]))
        means[day] = divide(sums[stop - first[0]] - sums[first - first[0]], (stop - first).astype(float))
    return means


def _lit(means: Floats) -> Mask:
    known = means[~np.isnan(means)]
    floor, peak = np.quantile(known, [0.1, 0.99]) if len(known) else (0, 0)
    zero = floor if 0 < floor < 0.1 * peak else 0  # an amplifier's offset
    return (means > zero + max(_LIT_ABOVE * peak, _TWILIGHT_W_M2)) & bool(peak >= _LEAST_PEAK_W_M2)


def _light_at_night(lit: Mask, dark: Mask, starts_ns: Times) -> _Evidence | None:
    by_shift = np.array(
        [np.correlate(night * 1.0, light * 1.0)[:_BINS] for night, light in zip(dark, lit, strict=True)]
    )
    wrong = by_shift[:, _UNSHIFTED] >= _LEAST_BINS_LIT_AT_NIGHT
    if wrong.sum() < min(2, len(wrong) / 2):
        return None
    allowed = _LEFT_AFTER_A_SHIFT * by_shift[wrong, _UNSHIFTED].sum()
    everywhere = by_shift.sum(axis=0).min() <= allowed
    left = by_shift.sum(axis=0) if everywhere else by_shift[wrong].sum(axis=0)
    if left.min() > allowed:
        return None  # lamps or noise: no clock explains it
    fitting = _SHIFTS_MINUTES[left <= left.min() + 0.1 * allowed]
    centre = np.angle(np.exp(2j * np.pi * fitting / 1440).sum()) / (2 * np.pi) * 1440
    around = _wrapped(fitting - centre)
    days = [to_datetime(start_ns + DAY_NS // 2).date() for start_ns in starts_ns[wrong]]
    return _Evidence(
        "its data shows daylight while the sun is down",
        float(centre),
        centre + around.min() - _BIN_MINUTES,
        centre + around.max() + _BIN_MINUTES,
        None if everywhere else (days[0], days[-1]),
    )


def _peak_off_noon(ghi: Floats, zenith_deg: Floats) -> _Evidence | None:
    """For data with no dawn or dusk: the shift at which cloudless days have the shape of a clear sky."""
    shapes = np.maximum(np.cos(np.radians(zenith_deg)), 0) ** _CLEAR_SKY_EXPONENT
    shifts = []
    for measured, shape in zip(ghi, shapes, strict=True):
        bins = np.flatnonzero(measured > max(_LEAST_PEAK_W_M2, 0.3 * np.nanmax(measured, initial=0)))
        if len(bins) < _LEAST_CLEAR_BINS:
            continue
        models, values = shape[np.arange(_BINS)[:, None] + bins], measured[bins]
        explained = divide((models @ values) ** 2, np.sum(models**2, axis=1) * np.sum(values**2))
        misfit = np.sqrt(np.maximum(1 - np.nan_to_num(explained), 0))
        best = int(misfit.argmin())
        hour = 60 // _BIN_MINUTES
        if misfit[best] <= _CLEAR_WITHIN and hour <= models[best].argmax() < len(bins) - hour:
            shifts.append(_SHIFTS_MINUTES[best] if misfit[_UNSHIFTED] > 3 * misfit[best] else 0)
    if not shifts or min(np.abs(shifts)) < _LEAST_SHIFT_MINUTES or np.ptp(shifts) > _LEAST_SHIFT_MINUTES:
        return None
    shift = float(np.median(shifts))
    return _Evidence("on cloudless days its GHI does not peak at solar noon", shift, shift - 20, shift + 20)


def _explained(evidence: _Evidence, site: Site, source: Source, time_ns: int) -> ClockFinding:
    declared = offset_minutes(to_datetime(time_ns).astimezone(source.zone).strftime("%z"))
    solar = site.longitude * 4
    shift = _likeliest_shift(evidence, declared, solar)
    size = f"about {abs(shift) / 60:.3g} h {'early' if shift > 0 else 'late'}"
    if evidence.only_between:
        first, last = evidence.only_between
        summer_time = abs(shift) == 60
        cause = "Does it follow daylight saving, or not?" if summer_time else "Was its clock reset?"
        message = (
            f"{source.title}: from about {first} to {last}, {evidence.seen}; its times are then {size}, "
            f"but not on other days. {cause} Declare the right clock, or enter a clock correction."
        )
        kind = "daylight_saving" if summer_time else "utc_offset"
        return ClockFinding.model_validate({"source": source.title, "kind": kind, "message": message})

    likely = round(solar + _wrapped(declared - shift - solar))
    likely = likely if abs(likely) <= 14 * 60 and likely % 1440 else round(_wrapped(likely))
    flip_error = _wrapped(-2 * solar - evidence.best)
    flip_fits = evidence.lowest <= evidence.best + flip_error <= evidence.highest and _is_zone(
        declared, -solar
    )
    nearer = abs(flip_error) < abs(shift - evidence.best) - _BIN_MINUTES
    longitude = f"{-site.longitude:g}, not {site.longitude:g} (east is positive)"
    if flip_fits and (nearer or not _is_zone(likely, solar) or not _is_zone(declared, solar)):
        message = f"{source.title}: {evidence.seen}. The site's longitude is likely {longitude}."
        if _is_zone(likely, solar):
            message += f" If the longitude is right, the logger's UTC offset is {offset_text(likely)}."
        return ClockFinding(source=source.title, kind="longitude_sign", message=message)
    message = (
        f"{source.title}: {evidence.seen}; its times are {size}. "
        f"Its UTC offset is likely {offset_text(likely)}, not {offset_text(declared)}."
    )
    if evidence.lowest < shift - 60 or shift + 60 < evidence.highest:
        message += " The data does not show both dawn and dusk, so a neighbouring offset could fit too."
    if flip_fits:
        message += f" If the offset is right, the site's longitude is {longitude}."
    return ClockFinding(source=source.title, kind="utc_offset", message=message, shift_seconds=shift * 60)


def _likeliest_shift(evidence: _Evidence, declared: int, solar: float) -> int:
    """One that leads to an offset in use there, if any fits; otherwise the clock is simply wrong."""
    offsets = [*range(-720, 720, 60), *(each for each in _FRACTIONAL_OFFSETS if abs(each - solar) <= 90)]
    shifts = [round(evidence.best + _wrapped(declared - offset - evidence.best)) for offset in offsets]
    fitting = [shift for shift in shifts if shift and evidence.lowest <= shift <= evidence.highest]
    rounded = round(evidence.best / _BIN_MINUTES) * _BIN_MINUTES
    return min(fitting, key=lambda shift: abs(shift - evidence.best), default=rounded)


def _is_zone(offset: float, solar_offset: float) -> bool:
    """Whether a logger there might keep this offset, in minutes."""
    return offset == 0 or bool(abs(_wrapped(offset - solar_offset)) <= _ZONE_WITHIN_MINUTES)


def _wrapped(minutes: _Minutes) -> _Minutes:
    return (minutes + 720) % 1440 - 720
