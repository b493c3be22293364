"""Reading a sky image safely, at the size that the analysis needs."""

import io
import math
import struct
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from radiometry.errors import InputError

MAX_IMAGE_BYTES = 50_000_000
MAX_IMAGE_PIXELS = 50_000_000
_SHORTEST_SIDE_PX = 64
_LARGEST_ASPECT = 3
_WORKING_SIDE_PX = 600  # at most, on the shorter side: about 3 pixels a degree
_FORMATS = ("JPEG", "PNG", "TIFF", "BMP", "WEBP")
_DECODER_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, OverflowError, struct.error)

Pixels = NDArray[np.uint8]
Plane = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class SkyImage:
    """Positions are always in the file's own pixels: x to the right, y down, (0, 0) mid first pixel."""

    name: str
    width: int
    height: int
    rgb: Pixels  # rows × columns × 3; a large image is reduced
    exif_time: str = ""  # as written, followed by its UTC offset if it has one

    @property
    def shape(self) -> tuple[int, int]:
        return self.rgb.shape[0], self.rgb.shape[1]

    @property
    def reduction(self) -> float:
        return self.width / self.shape[1]

    def position(self, row: float, column: float) -> tuple[float, float]:
        """x and y in the file of a place in `rgb`."""
        x, y = (column + 0.5) * self.reduction, (row + 0.5) * self.height / self.shape[0]
        return float(x - 0.5), float(y - 0.5)


def read_image(source: Path | bytes, name: str = "") -> SkyImage:
    """A colour image as 8-bit RGB, with what is transparent made black.

    EXIF orientation is ignored: the geometry belongs to the sensor's rows and columns, and the tilt
    sensor of a camera that faces up sets the tag at random. (In a TIFF it is part of the format.)
    """
    name = name or (source.name if isinstance(source, Path) else "The image")
    content = _content(source) if isinstance(source, Path) else source
    if len(content) > MAX_IMAGE_BYTES:
        raise InputError(f"{name} is larger than {MAX_IMAGE_BYTES // 10**6} MB. Save it as a JPEG.")
    try:
        # Pillow only warns of odd metadata and of sizes that are refused here anyway.
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=_FORMATS) as file,
        ):
            return _decode(file, name)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise _too_many_pixels(name) from None
    except UnidentifiedImageError:
        raise InputError(f"{name} is not a readable JPEG, PNG, TIFF, BMP or WebP image.") from None
    except _DECODER_ERRORS:
        raise InputError(f"{name} is damaged or cut short. Copy it from the camera again.") from None


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path} is not a file.")
        with path.open("rb") as file:
            return file.read(min(path.stat().st_size, MAX_IMAGE_BYTES) + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _too_many_pixels(name: str) -> InputError:
    return InputError(f"{name} has more than {MAX_IMAGE_PIXELS // 10**6} megapixels. Save it smaller.")


def _decode(file: Image.Image, name: str) -> SkyImage:
    width, height = file.size
    shorter, longer = sorted(file.size)
    if width * height > MAX_IMAGE_PIXELS:
        raise _too_many_pixels(name)
    if shorter < _SHORTEST_SIDE_PX or longer > _LARGEST_ASPECT * shorter:
        raise InputError(
            f"{name} is {width} × {height} pixels. A whole-sky image has at least {_SHORTEST_SIDE_PX} on "
            f"each side and is at most {_LARGEST_ASPECT} times as long as wide."
        )
    if Image.getmodebase(file.mode) == "L":
        raise InputError(f"{name} is a greyscale image. Clouds are found by colour: save it in colour.")
    factor = math.ceil(shorter / _WORKING_SIDE_PX)
    size = (width // factor, height // factor)
    drafted = file.draft("RGB", size)  # a JPEG decodes faster at a fraction of its size
    if file.has_transparency_data:
        picture = Image.alpha_composite(Image.new("RGBA", file.size, "black"), file.convert("RGBA"))
    else:
        picture = file
    picture = picture.convert("RGB").resize(size, Image.Resampling.BOX, drafted[1] if drafted else None)
    return SkyImage(name, width, height, np.asarray(picture), _exif_time(file))


def _exif_time(file: Image.Image) -> str:
    try:
        exif = file.getexif()
        tags = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    except _DECODER_ERRORS:
        return ""  # the pixels are good, and the name may hold the time
    for time_tag, offset_tag in (
        (ExifTags.Base.DateTimeOriginal, ExifTags.Base.OffsetTimeOriginal),
        (ExifTags.Base.DateTime, ExifTags.Base.OffsetTime),
    ):
        if time_tag in tags:
            return "".join(str(tags.get(tag, "")).strip("\0 ") for tag in (time_tag, offset_tag))
    return ""
