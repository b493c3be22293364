"""One-megapixel JPEGs to cloud channels on one core, beside plain decoding. Exits with 1 under the target."""

import argparse
import io
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from PIL import Image

from radiometry import sky
from radiometry.simulation.sky_images import Fisheye, cloud_field, render_sky

MIN_IMAGES_PER_SECOND = 10.0
_SITE = (37.09, -2.36, 500.0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=int, default=12)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    arguments = parser.parse_args()
    count = arguments.images
    times = [datetime(2025, 6, 10, 8, tzinfo=UTC) + timedelta(hours=8 * n / count) for n in range(count)]
    cloudy = {f"{moment:%Y%m%d_%H%M%S}.jpg": _jpeg(moment, 5.0 + 3 * n) for n, moment in enumerate(times)}
    clear = [(sky.read_image(_jpeg(moment, 180)), sky.sun_at(moment, *_SITE)) for moment in times[::2]]
    camera, library = sky.fit_camera(clear).camera, sky.ClearSkyLibrary()
    for image, sun in clear:
        library.add(image, camera, sun)

    def with_library(name: str) -> None:
        image = sky.read_image(cloudy[name], name)
        sun = sky.sun_at(sky.image_time(image, UTC), *_SITE)
        if sky.find_clouds(image, camera, sun, library).report.basis != sky.Basis.LIBRARY:
            raise SystemExit(f"{name} was not judged against the library.")

    def rate(work: Callable[[str], object]) -> float:
        """By the CPU time of all threads, so that a second core cannot help."""
        seconds = []
        for _ in range(arguments.repeats):
            start = time.process_time()
            for name in cloudy:
                work(name)
            seconds.append(time.process_time() - start)
        return count / min(seconds)

    baseline = rate(lambda name: Image.open(io.BytesIO(cloudy[name])).load())
    rates = {
        "camera and library": rate(with_library),
        "lone image": rate(lambda name: sky.find_clouds(sky.read_image(cloudy[name]))),
    }
    print(f"{count} simulated images of 1000 × 1000 pixels; Pillow decodes {baseline:.0f} a CPU second")
    for label, value in rates.items():
        print(
            f"{label}: {value:.1f} a CPU second (at least {MIN_IMAGES_PER_SECOND:g}), {baseline / value:.1f} "
            f"times the decoding {'ok' if value >= MIN_IMAGES_PER_SECOND else 'MISSED'}"
        )
    return int(min(rates.values()) < MIN_IMAGES_PER_SECOND)


def _jpeg(moment: datetime, gap_deg: float) -> bytes:
    position = sky.sun_at(moment, *_SITE)
    sun, file = (position.zenith_deg, position.azimuth_deg), io.BytesIO()
    render_sky(Fisheye(size_px=1000), sun, cloud_field(sun, gap_deg, 40)).save(file, "JPEG", quality=90)
    return file.getvalue()


if __name__ == "__main__":
    raise SystemExit(main())
