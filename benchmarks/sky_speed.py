"""One-megapixel JPEGs to cloud channels on one core, beside plain decoding."""

import io
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from PIL import Image

from benchmarks.figures import Figure, run
from benchmarks.measure import medians, timed
from radiometry import sky
from radiometry.simulation.sky_images import Fisheye, cloud_field, render_sky

IMAGES = 12
_SITE = (37.09, -2.36, 500.0)


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    times = [datetime(2025, 6, 10, 8, tzinfo=UTC) + timedelta(hours=8 * n / IMAGES) for n in range(IMAGES)]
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
        return IMAGES / medians(lambda: timed(lambda: list(map(work, cloudy))), repeats=3)[0].cpu_s

    baseline = rate(lambda name: Image.open(io.BytesIO(cloudy[name])).load())
    rates = {
        "with camera and library": rate(with_library),
        "each alone": rate(lambda name: sky.find_clouds(sky.read_image(cloudy[name]))),
    }
    for label, value in rates.items():
        yield Figure(f"Sky images, {label}", value, "a CPU second", baseline, limit=10, more_is_better=True)


def _jpeg(moment: datetime, gap_deg: float) -> bytes:
    position = sky.sun_at(moment, *_SITE)
    sun, file = (position.zenith_deg, position.azimuth_deg), io.BytesIO()
    render_sky(Fisheye(size_px=1000), sun, cloud_field(sun, gap_deg, 40)).save(file, "JPEG", quality=90)
    return file.getvalue()


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
