import struct
import zlib
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from PIL import ExifTags, Image

from radiometry import sky
from radiometry.clocks import zone_named
from radiometry.errors import InputError
from radiometry.simulation.sky_images import Cloud, Fisheye, render_sky
from tests.radiometry.sky.rendered import saved

PICTURE = render_sky(Fisheye(size_px=160), (40, 130), [Cloud((30, 300), 25)])
IMAGE = sky.read_image(saved(PICTURE, "PNG"))


def png(width, height, bits, rows):
    def chunk(content):
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, bits, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, [header, b"IDAT" + zlib.compress(rows), b"IEND"]))


@pytest.mark.parametrize(
    ("mode", "kind"), [("P", "PNG"), ("RGBA", "PNG"), ("CMYK", "JPEG"), ("CMYK", "TIFF"), ("RGB", "WEBP")]
)
def test_the_way_an_image_is_saved_does_not_change_its_cover(mode, kind):
    picture = PICTURE.convert(mode, palette=Image.Palette.ADAPTIVE)
    image = sky.read_image(saved(picture, kind, **({"compression": "jpeg"} if kind == "TIFF" else {})))
    cover, expected = (sky.find_clouds(each).report.cloud_cover_percent for each in (image, IMAGE))
    assert cover == pytest.approx(expected, abs=2)


def test_sixteen_bits_are_scaled_and_transparent_pixels_are_black():
    rows = b"".join(b"\0" + (row.astype(int) * 257).astype(">u2").tobytes() for row in IMAGE.rgb)
    assert np.array_equal(sky.read_image(png(160, 160, 16, rows)).rgb, IMAGE.rgb)
    assert not sky.read_image(saved(Image.new("RGBA", (80, 80), (255, 255, 255, 0)), "PNG")).rgb.any()


def test_exif_orientation_is_ignored():
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    assert np.array_equal(sky.read_image(saved(PICTURE, exif=exif)).rgb, sky.read_image(saved(PICTURE)).rgb)


BAD = {
    "empty": (b"", "not a readable"),
    "text": (b"time,dni\n", "not a readable"),
    "cut jpeg": (saved(PICTURE)[:2000], "cut short"),
    "cut png": (saved(PICTURE, "PNG")[:2000], "cut short"),
    "large": (png(10_000, 10_000, 8, b""), "50 megapixels"),
    "bomb": (png(60_000, 60_000, 8, b""), "50 megapixels"),
    "tiny": (saved(PICTURE.resize((8, 8))), "at least 64"),
    "strip": (saved(PICTURE.resize((900, 70))), "times as long"),
    **{mode: (saved(Image.new(mode, (80, 80)), "PNG"), "greyscale") for mode in ("1", "L", "LA", "I;16")},
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_image_is_refused_by_name(case):
    with pytest.raises(InputError, match=f"roof.jpg .*{BAD[case][1]}"):
        sky.read_image(BAD[case][0], "roof.jpg")


def test_an_oversized_file_is_refused():
    with pytest.raises(InputError, match="larger than 50 MB"):
        sky.read_image(bytes(sky.MAX_IMAGE_BYTES + 1))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "BMP", "WEBP"])
def test_damaged_bytes_give_an_image_or_an_input_error(kind):
    random, content = np.random.default_rng(1), np.frombuffer(saved(PICTURE, kind), np.uint8)
    for _ in range(40):
        damaged = content.copy()
        damaged[random.integers(0, 300, 3)] = random.integers(0, 256, 3)
        with suppress(InputError):
            assert sky.read_image(damaged.tobytes()).rgb.shape[2] == 3


@pytest.mark.parametrize(
    ("name", "utc"),
    [
        ("20250621_123015.jpg", "10:30:15"),
        ("20250621123015_11.jpg", "10:30:15"),
        ("20250621123015250.jpg", "10:30:15"),
        ("cam2_202506211230.png", "10:30:00"),
        ("2020-01-01_0000/2025-06-21 12.30.15.jpg", "10:30:15"),
        ("2025_06_21__12_30_15-0100.jpg", "10:30:15"),
        ("20250621T123015-01.jpg", "10:30:15"),
        ("20250621_123015_zenith.jpg", "10:30:15"),
        ("20250621T123015Z.jpg", "12:30:15"),
        ("20250621_123015_UTC.jpg", "12:30:15"),
        ("20250621_123015_UTC+1.jpg", "11:30:15"),
        ("20250621T123015-0700.jpg", "19:30:15"),
        ("2025-06-21T12:30:15.5+05:30.jpg", "07:00:15"),
        ("roof_2025-06-21T12-30-15-017680+00-00.jpg", "12:30:15"),
        ("1750509015.jpg", "12:30:15"),
    ],
)
def test_the_time_comes_from_the_name(name, utc):
    time = sky.image_time(replace(IMAGE, name=name), zone_named("Europe/Madrid"))
    assert time.isoformat() == f"2025-06-21T{utc}+00:00"


@pytest.mark.parametrize(("offset", "hour"), [("", 11), ("-03:00", 15)])
def test_with_no_time_in_the_name_exif_serves(offset, hour):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {
        ExifTags.Base.DateTimeOriginal: "2025:06:21 12:30:15",
        ExifTags.Base.OffsetTimeOriginal: offset,
    }
    image = sky.read_image(saved(PICTURE, exif=exif), "IMG_0042.jpg")
    assert sky.image_time(image, zone_named("+01:00")) == datetime(2025, 6, 21, hour, 30, 15, tzinfo=UTC)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("20250621.jpg", "no time"),
        ("20251321_123015.jpg", "no time"),
        ("03-04-2025_1230.jpg", "no time"),
        ("20251026_023000.jpg", "clocks change"),
    ],
)
def test_a_time_is_never_guessed(name, message):
    with pytest.raises(InputError, match=message):
        sky.image_time(replace(IMAGE, name=name), zone_named("Europe/Madrid"))
