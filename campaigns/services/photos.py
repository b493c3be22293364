"""A photo is decoded and encoded again for display, so that pages never show a user's own bytes."""

from dataclasses import dataclass
from io import BytesIO
from typing import Any

from django.core.files import File
from PIL import Image, ImageOps

from accounts.storage import NewFiles, sha256_of
from campaigns.models import LogEntry, Photo
from radiometry.errors import InputError

MOST_PHOTOS = 10
LARGEST_MEGABYTES = 25
MOST_MEGAPIXELS = 64  # in memory; a larger JPEG is decoded at a fraction of its size
_FORMATS = ["JPEG", "PNG", "WEBP"]
_DISPLAY_PX, _THUMBNAIL_PX = 2000, 360


@dataclass(frozen=True)
class CheckedPhoto:
    name: str
    original: File
    sha256: str
    display: bytes
    thumbnail: bytes


def check_photos(uploads: list[File]) -> list[CheckedPhoto]:
    """The same photo given twice counts once."""
    if len(uploads) > MOST_PHOTOS:
        raise InputError(f"An entry takes up to {MOST_PHOTOS} photos. Put the others in a second entry.")
    return list({photo.sha256: photo for photo in map(_checked, uploads)}.values())


def store_photo(*, entry: LogEntry, photo: CheckedPhoto, files: NewFiles) -> Photo:
    return entry.photos.create(name=photo.name, **stored_fields("photos", photo.original, photo, files))


def stored_fields(folder: str, upload: File, photo: CheckedPhoto | None, files: NewFiles) -> dict[str, Any]:
    """Stores an upload and, if it is a photo, its copies. Gives the fields of the record that names them."""
    original = files.add(folder, upload)
    copies = {"display": photo.display, "thumbnail": photo.thumbnail} if photo else {}
    names = {name: files.add(folder, BytesIO(jpeg), ".jpg").name for name, jpeg in copies.items()}
    return {"original": original.name, "sha256": original.sha256, "size_bytes": original.size_bytes, **names}


def _checked(upload: File) -> CheckedPhoto:
    name = "".join(filter(str.isprintable, upload.name or ""))[-255:] or "photo"
    if upload.size > LARGEST_MEGABYTES * 10**6:
        raise InputError(f"{name} is larger than {LARGEST_MEGABYTES} MB. Send a smaller copy.")
    sha256 = sha256_of(upload)
    too_many_pixels = InputError(f"{name} has more than {MOST_MEGAPIXELS} megapixels. Send a smaller copy.")
    try:
        with Image.open(upload, formats=_FORMATS) as image:
            image.draft("RGB", (_DISPLAY_PX, _DISPLAY_PX))
            fits = image.width * image.height <= MOST_MEGAPIXELS * 10**6
            upright = _upright(image) if fits else None
    except Image.DecompressionBombError:
        raise too_many_pixels from None
    except (OSError, SyntaxError, ValueError):
        raise InputError(
            f"{name} is damaged, or is not a JPEG, PNG or WebP photo. Save it as a JPEG and add it again."
        ) from None
    if upright is None:
        raise too_many_pixels
    return CheckedPhoto(name, upload, sha256, _jpeg(upright, _DISPLAY_PX), _jpeg(upright, _THUMBNAIL_PX))


def _upright(image: Image.Image) -> Image.Image:
    """Pixels alone, on white: the copy carries none of the original's metadata."""
    turned = ImageOps.exif_transpose(image)
    if turned.mode == "I;16":
        turned = turned.point(lambda level: level / 257)  # converting would clip, not scale
    pixels = turned.convert("RGBA")
    pixels.thumbnail((_DISPLAY_PX, _DISPLAY_PX))
    flat = Image.new("RGB", pixels.size, "white")
    flat.paste(pixels, mask=pixels)
    return flat


def _jpeg(image: Image.Image, longest_px: int) -> bytes:
    smaller, encoded = image.copy(), BytesIO()
    smaller.thumbnail((longest_px, longest_px))
    smaller.save(encoded, "JPEG", quality=85)
    return encoded.getvalue()
