"""GHI, DHI and DNI from the samples of one rotation of a shadowband (BP 2).

DHI = minimum + GHI − mean shoulder. Read literally, BP's formula puts the shoulders inside the shadow;
ours lie just outside the well, where the slope has flattened. Every threshold here is ours.
"""

import numpy as np
import scipy  # it loads ndimage, which is slow, at first use

from radiometry.arrays import Floats, runs_of
from radiometry.errors import InputError
from radiometry.record import Record

FEWEST_SAMPLES, MOST_SAMPLES = 30, 100_000
_LARGEST_SAMPLE_W_M2 = 3000.0
_END_SHARE = 0.05  # of the samples at each end, which give GHI
_LEAST_DEPTH_OF_GHI, _LEAST_DEPTH_IN_NOISE = 0.02, 10.0
_FEWEST_SAMPLES_IN_WELL = 5
_RIVAL_DEPTH = 0.85  # of the deepest dip: a second one this deep is another rotation
_WIDEST_WELL = 0.5  # of the sweep
_FLAT_SLOPE = 0.1  # of the wall's steepest, both above the sky's own
_STEADY_WITHIN = 0.02  # of GHI
_WEAK_BEAM_RATIO = 0.2  # hidden sky over the beam on the horizontal
_LOW_SUN_DEG = 85.0
_BRIGHTEST_BEAM_W_M2 = 1415.0  # above the atmosphere, in January


class Reading(Record):
    position: int  # of the sample, from 0
    value_w_m2: float


class Sweep(Record):
    """Uncorrected values: no temperature, spectral or angular correction and no factor is applied."""

    ghi_w_m2: float
    dhi_w_m2: float
    dni_w_m2: float
    zenith_deg: float
    minimum: Reading
    left_shoulder: Reading
    right_shoulder: Reading
    hidden_sky_w_m2: float  # GHI − mean shoulder: the diffuse light that the band itself takes
    warnings: list[str]


class NoWellError(InputError):
    """The samples are fine, but show no single shadow of the band."""


def analyse_sweep(samples_w_m2: Floats, zenith_deg: float) -> Sweep:
    """Samples are evenly spaced, and begin and end with the band at rest. The sun must be up."""
    _check(samples_w_m2, zenith_deg)
    # A spike is no shadow.
    signal = scipy.ndimage.median_filter(np.asarray(samples_w_m2, np.float64), 3, mode="mirror")
    end = max(3, round(_END_SHARE * len(signal)))
    before, after = float(np.median(signal[:end])), float(np.median(signal[-end:]))
    ghi = (before + after) / 2
    dip_width = _dip_width(signal, ghi, _noise(samples_w_m2))
    # Under a weak beam the dip is mostly hidden sky; the well is what lies between the steepest slopes.
    width = sum(_wall_distance(side, dip_width) for side in _sides(signal, dip_width)[2:])
    smooth, bottom, leftward, rightward = _sides(signal, width)
    left, right = bottom - _shoulder_distance(leftward, width), bottom + _shoulder_distance(rightward, width)
    if left < end or right >= len(signal) - end or right - left > _WIDEST_WELL * len(signal):
        raise NoWellError(
            "There is no well with a shoulder on each side: the dip is too broad, or runs into an end of the "
            "sweep. Either clouds hid the sun, or the file holds only part of the rotation."
        )
    hidden_sky = ghi - (smooth[left] + smooth[right]) / 2
    dhi = smooth[bottom] + hidden_sky
    dni = (ghi - dhi) / np.cos(np.radians(zenith_deg))
    doubts = {
        f"GHI went from {before:.1f} to {after:.1f} W/m² during the rotation, so DHI is unreliable.": (
            abs(after - before) > _STEADY_WITHIN * ghi
        ),
        "The shoulders lie above GHI or DHI is negative: the sky changed, or the signal has an offset.": (
            hidden_sky < -_STEADY_WITHIN * ghi or dhi < 0
        ),
        "The beam is weak beside the sky that the band hides, so DNI is only a rough value.": (
            hidden_sky > _WEAK_BEAM_RATIO * (ghi - dhi)
        ),
        "The sun is so low that a small error in the zenith angle changes DNI much.": zenith_deg
        > _LOW_SUN_DEG,
        "DNI is more than the sun gives. Check the zenith angle and the unit.": dni > _BRIGHTEST_BEAM_W_M2,
    }
    minimum, left_shoulder, right_shoulder = (
        Reading(position=position, value_w_m2=smooth[position]) for position in (bottom, left, right)
    )
    return Sweep(
        ghi_w_m2=ghi,
        dhi_w_m2=dhi,
        dni_w_m2=dni,
        zenith_deg=zenith_deg,
        minimum=minimum,
        left_shoulder=left_shoulder,
        right_shoulder=right_shoulder,
        hidden_sky_w_m2=hidden_sky,
        warnings=[words for words, applies in doubts.items() if applies],
    )


def _check(samples: Floats, zenith_deg: float) -> None:
    if not FEWEST_SAMPLES <= len(samples) <= MOST_SAMPLES:
        raise InputError(
            f"A sweep has {FEWEST_SAMPLES} to {MOST_SAMPLES:,} samples; this has {len(samples):,}. "
            "Give the samples of one whole rotation."
        )
    if not np.all(np.abs(samples) <= _LARGEST_SAMPLE_W_M2):
        raise InputError(
            f"A sample is missing or beyond {_LARGEST_SAMPLE_W_M2:g} W/m². Check the column and its unit."
        )
    if not 0 <= zenith_deg < 90:
        raise InputError(
            f"At a zenith angle of {zenith_deg:.1f}° the sun is not up. Check the time and site."
        )


def _noise(samples: Floats) -> float:
    """The standard deviation of white noise, from second differences, which a sweep hardly moves."""
    return float(1.4826 * np.median(np.abs(np.diff(samples, 2))) / np.sqrt(6))


def _dip_width(signal: Floats, ghi: float, noise: float) -> int:
    """In samples, at half its depth."""
    depth = ghi - signal.min()
    if ghi <= 0 or depth <= max(_LEAST_DEPTH_OF_GHI * ghi, _LEAST_DEPTH_IN_NOISE * noise):
        raise NoWellError(
            f"There is no well: the signal falls only {max(depth, 0):.1f} W/m² below GHI ({ghi:.1f} W/m²). "
            "Either clouds hid the sun, so that DHI equals GHI, or the band's shadow missed the sensor."
        )
    dips = zip(*runs_of(signal < ghi - depth / 2), strict=True)
    wells = [(first, stop) for first, stop in dips if signal[first:stop].min() < ghi - _RIVAL_DEPTH * depth]
    if len(wells) > 1:
        raise NoWellError(
            f"There are {len(wells)} dips instead of one well. Give the samples of one rotation."
        )
    width = int(wells[0][1] - wells[0][0])
    if width < _FEWEST_SAMPLES_IN_WELL:
        raise NoWellError(
            f"There is no well: the dip is only {width} samples wide, and {_FEWEST_SAMPLES_IN_WELL} are "
            "needed to find its bottom. Sample faster."
        )
    return width


def _sides(signal: Floats, width: int) -> tuple[Floats, int, Floats, Floats]:
    """The signal smoothed over an eighth of the well, its bottom, and its course outwards to each end."""
    smooth = scipy.ndimage.uniform_filter1d(signal, width // 16 * 2 + 1, mode="nearest")
    bottom = int(np.argmin(smooth))
    return smooth, bottom, smooth[bottom::-1], smooth[bottom:]


def _slope(outward: Floats, width: int) -> tuple[Floats, int]:
    """The rise over the next `step` samples, and that step."""
    step = max(1, width // 8)
    return np.append(outward[step:], np.full(step, outward[-1]))[: len(outward)] - outward, step


def _wall_distance(outward: Floats, width: int) -> int:
    slope, step = _slope(outward, width)
    return int(np.argmax(slope)) + (step + 1) // 2


def _shoulder_distance(outward: Floats, width: int) -> int:
    """Samples from the bottom to the shoulder; beyond the end where the wall never flattens."""
    slope, step = _slope(outward, width)
    steepest = int(np.argmax(slope[: 2 * width]))
    beyond = slope[steepest + width // 2 : steepest + 2 * width]
    sky_slope = max(np.median(beyond), 0) if len(beyond) else 0  # as the band uncovers the sky
    flat = np.flatnonzero(slope[steepest:] - sky_slope < _FLAT_SLOPE * (slope[steepest] - sky_slope))
    # One step more clears the foot of the wall, which smoothing and the sensor's lag draw out.
    return steepest + int(flat[0]) + step if len(flat) else len(outward)
