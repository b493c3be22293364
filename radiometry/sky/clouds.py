"""Cloud cover and the smallest sun–cloud angle of one image (PSA 4.5).

PSA gives the rule "redder than the clear sky by a threshold" and the 15° ring. The numbers, the fallback
and the handling of glare are ours.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import scipy  # it loads ndimage, which is slow, at first use
from pydantic import Field

from radiometry.arrays import Mask
from radiometry.record import Record
from radiometry.sky.camera import USUAL_HORIZON_DEG, Camera, SunPosition, view_of
from radiometry.sky.features import Disc, find_dome, find_sun
from radiometry.sky.images import Pixels, Plane, SkyImage
from radiometry.sky.library import ClearSkyLibrary, clear_ratio
from radiometry.sky.scene import SUN_SEARCH_DEG, Scene, scene_of

CLOUD, SKY, UNDEFINED = 255, 100, 0
RING_DEG = 15.0
NO_CLOUD_ANGLE_DEG = 180.0
_RING_SQUARE_DEGREES = 2 * np.pi * (1 - np.cos(np.radians(RING_DEG))) * np.degrees(1) ** 2
_DOME_SQUARE_DEGREES = 2 * np.pi * np.degrees(1) ** 2
_LEAST_DOME_SHARE = 0.9
_GREY_RATIO = 1.0
_COLOURLESS_SHARE = 0.99  # of the judged pixels
_EVEN_GREY = 1.3  # the brightest twentieth over the darkest: a clear sky varies far more


class CloudSettings(Record):
    library_margin: float = Field(0.1, gt=0, le=1)  # of the red/blue ratio over the library's
    threshold: float = Field(0.75, gt=0, le=2)  # of the ratio, with no library
    aureole_excess: float = Field(0.4, ge=0, le=2)  # added to that at the sun, falling by e …
    aureole_width: float = Field(2.0, gt=0, le=20)  # … in this many radii of the sun's saturated disc
    speck_square_degrees: float = Field(3.0, ge=0, le=1000)  # about 2° across


class Basis(StrEnum):
    LIBRARY = "library"
    THRESHOLD = "threshold"


class SunState(StrEnum):
    VISIBLE = "visible"
    BEHIND_CLOUD = "behind_cloud"
    OBSTRUCTED = "obstructed"
    NOT_FOUND = "not_found"


class Spot(Record):
    x: float
    y: float
    zenith_deg: float
    azimuth_deg: float | None  # None with no camera record, which alone knows north


class CloudReport(Record):
    """None means not tested, and a warning says why."""

    cloud_cover_percent: float | None = None  # of the solid angle that was judged
    cloud_pixel_percent: float | None = None
    sun_cloud_angle_deg: float | None = None  # 0 with the sun behind cloud, 180 with no cloud
    basis: Basis | None = None
    sun_state: SunState | None = None
    sun: Spot | None = None
    nearest_cloud: Spot | None = None
    glare_radius_deg: float | None = None
    warnings: list[str] = []


@dataclass(frozen=True, eq=False)
class Clouds:
    report: CloudReport
    image: SkyImage
    camera: Camera  # the one given, or the one guessed from the image circle
    labels: Pixels  # CLOUD, SKY or UNDEFINED, on the grid of `image.rgb`


def find_clouds(
    image: SkyImage,
    camera: Camera | None = None,
    sun: SunPosition | None = None,
    library: ClearSkyLibrary | None = None,
    *,
    linke_turbidity: float | None = None,
    settings: CloudSettings | None = None,
) -> Clouds:
    """Judges against the library where it covers the image, and otherwise by a threshold.

    `sun` needs a camera, and `library` needs both. With no `sun`, the largest saturated disc stands for it.
    """
    if (sun and not camera) or (library and not sun):
        raise ValueError("The sun's position needs a camera, and a library needs both.")
    settings, report, oriented = settings or CloudSettings(), CloudReport(), camera is not None
    bare, camera, to_scale = (image, camera, True) if camera else _guess_camera(image, report)
    direction = (sun.zenith_deg, sun.azimuth_deg) if sun else _sun_in(bare, camera)
    scene = scene_of(bare, camera, direction)
    clouds = Clouds(report, image, camera, np.full(image.shape, UNDEFINED, np.uint8))
    if sun and sun.zenith_deg >= 90:
        report.warnings = ["The sun is below the horizon at this time, so the image was not judged."]
        return clouds
    if scene.too_dark:
        report.warnings = ["The image is too dark to judge."]
        return clouds

    clear = clear_ratio(library, scene, sun, linke_turbidity) if library and sun else None
    cloud, judged = _segment(scene, clear, settings)
    if not judged.any():
        report.warnings = ["The image is too overexposed to judge."]
        return clouds
    if _is_colourless(image, judged):
        darkest, brightest = np.percentile(image.rgb[..., 2][judged], [5, 95])
        if scene.sun_radius_deg or brightest > _EVEN_GREY * darkest:
            report.warnings = ["The image has no colour, and clouds are found by colour. It was not judged."]
            return clouds
        report.warnings.append("The image has no colour. It is an even grey, which was taken as overcast.")
    report.basis = Basis.THRESHOLD if clear is None else Basis.LIBRARY
    if clear is None:
        cause = "There is no clear-sky library"
        if library and library.images:
            cause = "The clear-sky library has no image near this air mass and turbidity"
        report.warnings.append(f"{cause}, so a red/blue threshold was used. It can take haze for cloud.")
    clouds.labels[judged] = SKY
    clouds.labels[cloud] = CLOUD
    area = scene.view.square_degrees
    if to_scale and not oriented:
        seen = float(area[scene.view.open_sky].sum(dtype=float) / _DOME_SQUARE_DEGREES)
        if seen < _LEAST_DOME_SHARE:
            report.warnings.append(
                f"The frame cuts the image circle, and shows {100 * seen:.0f} % of the sky."
            )
    report.cloud_cover_percent = 100 * float(area[cloud].sum(dtype=float) / area[judged].sum(dtype=float))
    report.cloud_pixel_percent = 100 * float(np.count_nonzero(cloud) / np.count_nonzero(judged))

    def spot(x: float, y: float) -> Spot:
        zenith_deg, azimuth_deg = camera.direction(x, y)
        return Spot(x=x, y=y, zenith_deg=zenith_deg, azimuth_deg=azimuth_deg if oriented else None)

    if not oriented:  # the rim counts towards cover, but one unmasked tree would set the angle
        judged = judged & (scene.view.zenith_deg <= 90 - USUAL_HORIZON_DEG)
        cloud = cloud & judged
    report.sun_state = _sun_state(scene, cloud, judged) if direction else SunState.NOT_FOUND
    if direction and to_scale:
        report.sun, report.glare_radius_deg = spot(*camera.pixel(*direction)), scene.sun_radius_deg or None
        if report.sun_state == SunState.BEHIND_CLOUD:
            report.sun_cloud_angle_deg, report.nearest_cloud = 0.0, report.sun
            return clouds
        angles_deg = np.where(cloud, scene.sun_angle_deg, NO_CLOUD_ANGLE_DEG)
        row, column = divmod(int(angles_deg.argmin()), image.shape[1])
        report.sun_cloud_angle_deg = float(angles_deg[row, column])
        report.nearest_cloud = spot(*image.position(row, column)) if cloud.any() else None
    if doubt := _doubt_about_angle(report, scene, judged):
        report.sun_cloud_angle_deg = None
        report.warnings.append(f"The sun–cloud angle is not tested: {doubt}.")
    return clouds


def _guess_camera(image: SkyImage, report: CloudReport) -> tuple[SkyImage, Camera, bool]:
    """The image without its margins, a camera from it alone, and whether that can be trusted for angles."""
    (bare, circle), width, height = find_dome(image), image.width, image.height
    report.warnings.append(
        "There is no camera record with a fitted geometry, so the edge of the image circle was taken as "
        "the horizon. Angles are approximate, and buildings and trees can count as cloud."
        if circle
        else "No image circle was found, so the whole frame was taken as sky."
    )
    edge = circle or Disc((width - 1) / 2, (height - 1) / 2, np.hypot(width, height) / 2)
    camera = Camera(
        width=width,
        height=height,
        centre_x=edge.x,
        centre_y=edge.y,
        pixels_per_degree=edge.radius / 90,
        stretch=edge.stretch,
        horizon_elevation_deg=0,
    )
    return bare, camera, circle is not None


def _sun_in(image: SkyImage, camera: Camera) -> tuple[float, float] | None:
    disc = find_sun(image, camera.pixels_per_degree, view_of(camera, image).open_sky)
    return camera.direction(disc.x, disc.y) if disc else None


def _is_colourless(image: SkyImage, judged: Mask) -> bool:
    """As from a camera in its black-and-white mode. A caption may still have a colour."""
    grey = judged & (image.rgb[..., 0] == image.rgb[..., 2])
    return bool(np.count_nonzero(grey) >= _COLOURLESS_SHARE * np.count_nonzero(judged))


def _segment(scene: Scene, clear: Plane | None, settings: CloudSettings) -> tuple[Mask, Mask]:
    """The cloud, and all that could be judged."""
    radius_deg, angle_deg = scene.sun_radius_deg, scene.sun_angle_deg
    # Haze and a dirty dome whiten the sky around the sun, and widen its saturated disc in step.
    aureole = np.exp(-angle_deg / (settings.aureole_width * radius_deg)) if radius_deg else np.float32(0)
    limit = settings.threshold + settings.aureole_excess * aureole
    if clear is not None:
        by_library = clear + settings.library_margin
        if radius_deg:  # the library holds no saturated pixels
            limit = np.where(scene.blooming, np.maximum(limit, by_library), by_library)
        else:  # a hidden sun has no aureole, so grey there is cloud
            limit = np.where(angle_deg < RING_DEG, np.minimum(limit, by_library), by_library)
    red = scene.ratio > limit
    too_pale_to_tell = ~red & (limit >= _GREY_RATIO) & (angle_deg < RING_DEG)
    judged = scene.lit & ~scene.glare & ~too_pale_to_tell
    cloud, fringe = _sift(red & judged, scene, settings.speck_square_degrees)
    return cloud, judged & ~fringe


def _sift(red: Mask, scene: Scene, smallest_square_degrees: float) -> tuple[Mask, Mask]:
    """The patches that are cloud, and those that are only a saturated fringe of the glare."""
    patches, _ = scipy.ndimage.label(red)
    patch, area, blooming = patches[red], scene.view.square_degrees[red], scene.blooming[red]
    joins_glare = np.bincount(patch, scene.sun_angle_deg[red] < scene.sun_radius_deg + SUN_SEARCH_DEG) > 0
    is_fringe = joins_glare & (np.bincount(patch, blooming) > 0)
    is_fringe &= np.bincount(patch, area * ~blooming) < smallest_square_degrees
    is_cloud = ~is_fringe & (np.bincount(patch, area) >= smallest_square_degrees)
    cloud, fringe = np.zeros((2, *red.shape), bool)
    cloud[red], fringe[red] = is_cloud[patch], is_fringe[patch]
    return cloud, fringe


def _sun_state(scene: Scene, cloud: Mask, judged: Mask) -> SunState:
    at_sun = scene.sun_angle_deg.argmin()
    if not scene.view.open_sky.flat[at_sun] or scene.sun_angle_deg.flat[at_sun] > SUN_SEARCH_DEG:
        return SunState.OBSTRUCTED
    around = judged & (scene.sun_angle_deg <= scene.sun_radius_deg + SUN_SEARCH_DEG)
    if np.count_nonzero(cloud & around) > np.count_nonzero(around) / 2:
        return SunState.BEHIND_CLOUD
    return SunState.VISIBLE if scene.sun_radius_deg else SunState.NOT_FOUND


def _doubt_about_angle(report: CloudReport, scene: Scene, judged: Mask) -> str:
    """A cloud inside the ring settles the matter; a clear ring has to be seen to be believed."""
    if report.sun is None:
        return "the sun's place in the sky is not known"
    if report.sun_cloud_angle_deg is not None and report.sun_cloud_angle_deg < RING_DEG:
        return ""
    if report.sun_state == SunState.OBSTRUCTED:
        return "the sun is behind an obstacle or below the camera's horizon"
    if report.sun_state == SunState.NOT_FOUND:
        return "there is neither sun nor cloud where the sun should be; check the clock and the geometry"
    if scene.view.square_degrees[judged & (scene.sun_angle_deg < RING_DEG)].sum() < _RING_SQUARE_DEGREES / 2:
        return f"glare or obstacles hide more than half of the sky within {RING_DEG:g}° of the sun"
    return ""
