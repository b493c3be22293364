"""Images and labels by the authors of CV-Application/WSISEG-Database, 2ek0/sky-image-processing and
va-li/sky-image-classification."""

from datetime import UTC

import numpy as np
import pytest
from PIL import Image

from radiometry import sky
from tests.shared import shared_path


def timed(folder, *site):
    images = map(sky.read_image, sorted(shared_path("sky", folder).glob("*.jpg")))
    return [(image, sky.sun_at(sky.image_time(image, UTC), *site)) for image in images]


@pytest.fixture(scope="module")
def clear():
    return timed("clear-library", 3.0392, 101.7944, 50)


def test_with_no_library_the_wsiseg_labels_are_met():
    right, cover_errors = [], []
    for path in sorted(shared_path("sky", "wsiseg", "images").iterdir()):
        labels = np.asarray(Image.open(shared_path("sky", "wsiseg", "masks", path.name)).convert("L"))
        clouds = sky.find_clouds(sky.read_image(path))
        right.append((np.asarray(sky.mask_picture(clouds)) == labels)[labels > 0])  # undefined is wrong
        cover_errors.append(clouds.report.cloud_pixel_percent - 100 * np.mean(labels[labels > 0] == 255))
    assert len(right) == 23
    assert np.concatenate(right).mean() >= 0.93
    assert np.abs(cover_errors).mean() < 4


def test_the_fitted_geometry_places_the_sun(clear):
    fit = sky.fit_camera(clear)
    assert sum(sighting.residual_deg <= 1.5 for sighting in fit.sightings) >= 7
    assert (fit.camera.centre_x, fit.camera.centre_y) == pytest.approx((582, 580), abs=5)
    assert fit.camera.pixels_per_degree == pytest.approx(5.51, rel=0.02)


def test_clear_images_pass_against_a_library_of_the_others(clear):
    camera, angles = sky.fit_camera(clear).camera, {}
    for image, sun in clear:
        library = sky.ClearSkyLibrary()
        for other, its_sun in clear:
            if other is not image:
                library.add(other, camera, its_sun)
        report = sky.find_clouds(image, camera, sun, library).report
        assert report.basis == "library"
        assert report.cloud_cover_percent <= 12.5
        angles[image.name] = report.sun_cloud_angle_deg
    assert angles.pop("20250102_005700.jpg") is None  # glare fills the ring
    assert angles.pop("20250114_003400.jpg") < 15  # a bank of cloud does lie beside the sun
    assert min(angles.values()) >= 15


def test_a_second_camera_is_fitted_through_cloud_and_dew():
    fit = sky.fit_camera(timed("timed", 43.62, 7.05, 150))
    assert (fit.camera.mirrored, fit.warnings) == (True, [])
    assert sum(sighting.used and sighting.residual_deg < 1.5 for sighting in fit.sightings) >= 7
