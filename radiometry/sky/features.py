"""What an image shows by itself: its colour ratio, its circle and the sun. The levels are ours."""

from dataclasses import dataclass, replace

import numpy as np
import scipy  # it loads ndimage, which is slow, at first use

from radiometry.arrays import Mask
from radiometry.sky.images import Plane, SkyImage

DARK_LEVEL = 15  # of 255, in blue: below it one count moves the ratio by more than 0.05
CLIPPED_LEVEL = 240  # of 255: JPEG and white balance leave a saturated channel a little under the top
_SMALLEST_SUN_DEG = 0.75  # radius; a smaller white spot is a glint
_LIT_SHARE = 0.35  # of the blue in the middle of the frame
_CIRCLE_SIDE_PX = 200
_PALE_MARGIN_LEVEL, _MARGIN_TOLERANCE = 50, 6  # of 255


@dataclass(frozen=True)
class Disc:
    """In the file's pixels."""

    x: float
    y: float
    radius: float
    stretch: float = 1.0  # height over width

    def covers(self, image: SkyImage) -> Mask:
        rows, columns = (image.reduction * (np.arange(side) + 0.5) - 0.5 for side in image.shape)
        down, right = (rows[:, None] - self.y) / self.stretch, columns - self.x
        return np.asarray(down**2 + right**2 <= self.radius**2)


def red_blue_ratio(image: SkyImage) -> Plane:
    """Of 3 × 3 pixel sums, since cameras resolve colour less finely than brightness."""
    red, blue = (_block_sums(image, channel) for channel in (0, 2))
    return np.asarray(red / np.maximum(blue, 1), np.float32)


def _block_sums(image: SkyImage, channel: int) -> Plane:
    padded = np.pad(image.rgb[..., channel], 1, mode="edge").astype(np.uint16)
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return (rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]).astype(np.float32)


def find_dome(image: SkyImage) -> tuple[SkyImage, Disc | None]:
    """The image with any white or grey margin or caption bar made black, and its circle."""
    if (margins := _margins(image)) is not None:
        bare = replace(image, rgb=image.rgb * ~margins[..., None])
        if circle := find_circle(bare):
            return bare, circle
    return image, find_circle(image)


def _margins(image: SkyImage) -> Mask | None:
    """What a camera's software has painted in one shade from a corner on; None where the corners are dark."""
    found = None
    for corner in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
        colour = image.rgb[corner].astype(np.int16)
        is_paint = colour.min() >= _PALE_MARGIN_LEVEL and np.ptp(colour) <= _MARGIN_TOLERANCE
        if is_paint and (found is None or not found[corner]):
            patches, _ = scipy.ndimage.label((np.abs(image.rgb - colour) <= _MARGIN_TOLERANCE).all(axis=2))
            found = (patches == patches[corner]) | (False if found is None else found)
    return None if found is None else scipy.ndimage.binary_dilation(found, iterations=2)  # its blurred edge


def find_circle(image: SkyImage) -> Disc | None:
    """The edge of the lit part of the frame, which resizing may have squeezed; None if it is not round."""
    step = max(1, round(min(image.shape) / _CIRCLE_SIDE_PX))
    blue = image.rgb[::step, ::step, 2]
    middle = blue[tuple(slice(side // 4, -side // 4) for side in blue.shape)]
    lit = scipy.ndimage.binary_opening(blue > _LIT_SHARE * np.median(middle), iterations=2)
    patches, count = scipy.ndimage.label(lit)
    if not count:
        return None
    lit = scipy.ndimage.binary_fill_holes(patches == np.bincount(patches[lit]).argmax())
    edge = lit & ~scipy.ndimage.binary_erosion(lit)
    rows, columns = np.nonzero(edge[3:-3, 3:-3])  # the frame's own edge says nothing
    if len(rows) < min(blue.shape) / 2:
        return None
    terms = np.column_stack([2 * columns, 2 * rows, -(rows**2), np.ones(len(rows))])
    kept = np.ones(len(rows), bool)
    for _ in range(6):  # trees dent the edge and flare bulges it, so the worst 30 % are left out
        column, row, squeeze, rest = np.linalg.lstsq(terms[kept], columns[kept] ** 2)[0]
        if not 0.3 < squeeze < 3:
            return None
        row, stretch = row / squeeze, squeeze**-0.5
        radius = np.sqrt(rest + squeeze * row**2 + column**2)
        misfit = np.abs(np.hypot((rows - row) / stretch, columns - column) - radius)
        kept = misfit <= np.quantile(misfit, 0.7)
    if np.median(misfit) > 0.05 * radius or not min(blue.shape) / 4 < radius < max(blue.shape):
        return None
    x, y = image.position((row + 3) * step, (column + 3) * step)
    return Disc(x, y, float((radius + 0.5) * step * image.reduction), float(stretch))


def find_sun(image: SkyImage, pixels_per_degree: float, within: Mask | None = None) -> Disc | None:
    """The largest disc that is saturated in all three colours and has its centre `within`."""
    red, green, blue = np.moveaxis(image.rgb, 2, 0)
    white = np.minimum(np.minimum(red, green), blue) >= CLIPPED_LEVEL
    rows, columns = (np.flatnonzero(white.any(axis)) for axis in (1, 0))
    if len(rows) == 0:
        return None
    box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    depth = scipy.ndimage.distance_transform_edt(np.pad(white[box], 1))[1:-1, 1:-1]
    if within is not None:
        depth *= within[box]
    radius = float(depth.max() - 0.5) * image.reduction
    if radius < _SMALLEST_SUN_DEG * pixels_per_degree:
        return None
    cores, _ = scipy.ndimage.label(depth >= 0.8 * depth.max())
    row, column = np.argwhere(cores == cores.flat[depth.argmax()]).mean(axis=0)
    return Disc(*image.position(row + rows[0], column + columns[0]), radius)
