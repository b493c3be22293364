"""A camera's geometry from the sun's place in clear images (PSA 4.5). The method of fitting is ours.

With pixels as complex numbers the model is linear: pixel = centre + factor × sky, where the factor holds
scale and rotation. The centre of the image circle enters as one more, weak, sighting: of the zenith.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from radiometry.arrays import Floats, Mask
from radiometry.errors import InputError
from radiometry.record import Record
from radiometry.sky.camera import Camera, SunPosition, unit_vector
from radiometry.sky.features import Disc, find_dome, find_sun
from radiometry.sky.images import SkyImage

_SUN_ERROR_DEG = 0.5  # expected of one sighting
_CIRCLE_ERROR_DEG = 3.0  # expected between the circle's centre and the zenith
_OUTLIER_DEG = 2.0
_DECISIVE_CHI_SQUARE = 9.0
_LOOSEST_ROTATION_DEG = 1.0
_FEWEST_SIGHTINGS = 4
_TRIAL_SIGHTINGS = 16

_Points = NDArray[np.complex128]


class Sighting(Record):
    name: str
    x: float | None = None  # where the sun was found
    y: float | None = None
    residual_deg: float | None = None
    used: bool = False
    note: str = ""  # why not


class CameraFit(Record):
    camera: Camera
    sightings: list[Sighting]  # one for each image, in order
    rms_residual_deg: float  # of those used
    rotation_fixed: bool
    mirroring_fixed: bool
    warnings: list[str]


@dataclass(frozen=True)
class _Trial:
    mirrored: bool
    centre: complex
    factor: complex
    used: Mask
    chi_square: float
    rotation_error_deg: float


def fit_camera(images: Iterable[tuple[SkyImage, SunPosition]]) -> CameraFit:
    """Holds one image at a time. Images whose sun is missing or over 2° astray are listed and left out."""
    sightings: list[Sighting] = []
    found: list[tuple[Sighting, Disc, SunPosition]] = []
    circles: list[Disc] = []
    width = height = 0
    for image, sun in images:
        width, height = width or image.width, height or image.height
        sightings.append(sighting := Sighting(name=image.name))
        if (image.width, image.height) != (width, height):
            sighting.note = f"Its size is not {width} × {height} pixels, as the first image's is."
        elif sun.zenith_deg >= 90:
            sighting.note = "The sun is below the horizon at this time."
        else:
            bare, circle = find_dome(image)
            if disc := find_sun(bare, min(width, height) / 180, circle.covers(bare) if circle else None):
                found.append((sighting, disc, sun))
                circles += filter(None, [circle])
            else:
                sighting.note = "No sun was found."
    if not found:
        raise InputError(
            "No image shows the sun at a time when it is up. Choose clear images, and check the time zone."
        )

    circle = Disc(*np.median([(c.x, c.y, c.radius) for c in circles], axis=0)) if circles else None
    pixels = np.array([complex(disc.x, disc.y) for _, disc, _ in found])
    zenith_deg, azimuth_deg = np.array([(sun.zenith_deg, sun.azimuth_deg) for *_, sun in found]).T
    usual_scale = circle.radius / 90 if circle else min(width, height) / 180
    trials = [
        _fit(pixels, zenith_deg, azimuth_deg, circle, usual_scale, mirrored) for mirrored in (False, True)
    ]
    mirroring_fixed = abs(trials[0].chi_square - trials[1].chi_square) > _DECISIVE_CHI_SQUARE
    best = min(trials, key=lambda trial: trial.chi_square) if mirroring_fixed else trials[0]
    if not (best.used.any() and 0.5 < abs(best.factor) / usual_scale < 2):
        raise InputError(
            "The sun's places in these images fit no fisheye camera. Check the site and the time zone, "
            "and choose clear images from morning, noon and afternoon."
        )
    camera = Camera(
        width=width,
        height=height,
        centre_x=best.centre.real,
        centre_y=best.centre.imag,
        pixels_per_degree=abs(best.factor),
        rotation_deg=np.angle(best.factor, deg=True) % 360,
        mirrored=best.mirrored,
    )
    for (sighting, disc, sun), used in zip(found, best.used, strict=True):
        cosine = unit_vector(*camera.direction(disc.x, disc.y)) @ unit_vector(sun.zenith_deg, sun.azimuth_deg)
        sighting.x, sighting.y, sighting.used = disc.x, disc.y, bool(used)
        sighting.residual_deg = float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))
        sighting.note = "" if used else "The brightest spot is not where the other images put the sun."
    return CameraFit(
        camera=camera,
        sightings=sightings,
        rms_residual_deg=np.sqrt(np.mean([(s.residual_deg or 0) ** 2 for s in sightings if s.used])),
        rotation_fixed=mirroring_fixed and best.rotation_error_deg <= _LOOSEST_ROTATION_DEG,
        mirroring_fixed=mirroring_fixed,
        warnings=_warnings(best, mirroring_fixed, circle),
    )


def _fit(
    pixels: _Points,
    zenith_deg: Floats,
    azimuth_deg: Floats,
    circle: Disc | None,
    scale: float,
    mirrored: bool,
) -> _Trial:
    """Starts from the pair of sightings that most others agree with, then fits those that agree."""
    count = len(pixels)
    sky = np.append(-1j * zenith_deg * np.exp((1j if mirrored else -1j) * np.radians(azimuth_deg)), 0)
    seen = np.append(pixels, complex(circle.x, circle.y) if circle else 0)
    weights = np.append(np.full(count, _SUN_ERROR_DEG**-2), _CIRCLE_ERROR_DEG**-2 if circle else 0)

    def solve(chosen: Mask) -> _Trial:
        weight = weights * np.append(chosen, True)
        mean_sky, mean_seen = np.average(sky, weights=weight), np.average(seen, weights=weight)
        spread = max(np.sum(weight * np.abs(sky - mean_sky) ** 2), 1e-12)
        factor = np.sum(weight * (seen - mean_seen) * np.conj(sky - mean_sky)) / spread
        centre = mean_seen - factor * mean_sky
        misfit_deg = np.abs(centre + factor * sky - seen) / scale
        agree = misfit_deg[:count] <= _OUTLIER_DEG
        misfit_deg[:count] = np.minimum(misfit_deg[:count], _OUTLIER_DEG)
        chi_square = float(np.sum(weights * misfit_deg**2))
        return _Trial(mirrored, centre, factor, agree, chi_square, float(np.degrees(spread**-0.5)))

    tried = np.unique(np.linspace(0, count - 1, _TRIAL_SIGHTINGS).round())
    starts = [np.isin(np.arange(count), pair) for pair in [tuple(tried), *combinations(tried, 2)]]
    best = min(map(solve, starts), key=lambda trial: trial.chi_square)
    for _ in range(3):
        best = solve(best.used) if best.used.any() else best
    return best


def _warnings(best: _Trial, mirroring_fixed: bool, circle: Disc | None) -> list[str]:
    used, remedy = int(best.used.sum()), "Add clear images from morning, noon and afternoon."
    off_centre_deg = abs(best.centre - complex(circle.x, circle.y)) / abs(best.factor) if circle else 0
    doubts = {
        f"The fit rests on {used} of the images, too few for the residuals to check it. {remedy}": (
            used < _FEWEST_SIGHTINGS
        ),
        f"The sun's places are too few or too close to fix the rotation. {remedy}": (
            best.rotation_error_deg > _LOOSEST_ROTATION_DEG
        ),
        "The sun's places do not show whether the image is mirrored. It is taken as not mirrored; "
        f"if it is, the rotation is wrong too. {remedy}": not mirroring_fixed,
        f"Only {used} of {len(best.used)} suns agree with the fit. Check the site, the time zone, and "
        "that the camera has not moved.": used < 0.75 * len(best.used),
        f"The fitted zenith is {off_centre_deg:.0f}° from the middle of the image circle. Check the "
        "camera's clock, its time zone and its levelling.": off_centre_deg > 2 * _CIRCLE_ERROR_DEG,
    }
    return [text for text, applies in doubts.items() if applies]
