from dataclasses import replace

import pytest

from radiometry import sky
from radiometry.errors import InputError
from radiometry.simulation.sky_images import Cloud
from tests.radiometry.sky.rendered import FISHEYE, photo, position

DAY = [(70, 80), (45, 105), (18, 180), (40, 250), (65, 275)]


def shots(suns, **options):
    return [(photo(sun, fisheye=replace(FISHEYE, **options)), position(sun)) for sun in suns]


@pytest.mark.parametrize(("north_deg", "mirrored"), [(25, False), (200, True)])
def test_a_days_suns_give_the_geometry(north_deg, mirrored):
    fit = sky.fit_camera(iter(shots(DAY, north_deg=north_deg, mirrored=mirrored)))
    camera = fit.camera
    assert (camera.centre_x, camera.centre_y) == pytest.approx((205.5, 195.5), abs=0.5)
    assert camera.pixels_per_degree == pytest.approx(2, rel=0.005)
    assert camera.rotation_deg == pytest.approx(north_deg, abs=0.3)
    assert (camera.mirrored, fit.rotation_fixed, fit.warnings) == (mirrored, True, [])
    assert fit.rms_residual_deg < 0.3
    assert sky.CameraFit.model_validate_json(fit.model_dump_json()) == fit


def test_images_with_no_sun_or_a_wrong_time_are_listed_and_left_out():
    hidden = (photo(DAY[1], [Cloud(DAY[1], 20)]), position(DAY[1]))
    late, night = (photo((30, 130)), position((50, 130))), (photo(DAY[0]), position((120, 0)))
    fit = sky.fit_camera([hidden, late, night, *shots(DAY), *shots(DAY[:1], size_px=200)])
    assert [sighting.used for sighting in fit.sightings] == [False] * 3 + [True] * 5 + [False]
    assert all(bool(sighting.note) != sighting.used for sighting in fit.sightings)
    assert fit.sightings[1].residual_deg == pytest.approx(20, abs=0.5)
    assert fit.camera.rotation_deg == pytest.approx(25, abs=0.3)


def test_the_image_circle_settles_the_mirroring_of_two_suns():
    fit = sky.fit_camera(shots([(50, 120), (50, 240)], mirrored=True))
    assert (fit.camera.mirrored, fit.mirroring_fixed) == (True, True)
    assert "too few for the residuals" in fit.warnings[0]


@pytest.mark.parametrize("suns", [[(40, 130)], [(40, 130), (39.8, 130.4), (39.6, 130.8), (39.4, 131.2)]])
def test_suns_too_few_or_too_close_fix_neither_rotation_nor_mirroring(suns):
    fit = sky.fit_camera(shots(suns))
    assert (fit.rotation_fixed, fit.mirroring_fixed) == (False, False)
    assert any("mirrored" in warning for warning in fit.warnings)
    assert fit.camera.centre_x == pytest.approx(205.5, abs=2)


def test_with_no_sun_at_all_there_is_no_camera():
    with pytest.raises(InputError, match="No image shows the sun"):
        sky.fit_camera([(photo(DAY[1], [Cloud((0, 0), 120)]), position(DAY[1]))])
