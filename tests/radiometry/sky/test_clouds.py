import numpy as np
import pytest
from PIL import Image, ImageDraw

from radiometry import sky
from radiometry.errors import InputError
from radiometry.simulation.sky_images import Cloud, Fisheye, cloud_beside, cloud_field, render_sky
from tests.radiometry.sky.rendered import CAMERA, FISHEYE, library_of, photo, position, saved

SUN = (40, 130)


@pytest.fixture(scope="module")
def library():
    return library_of((20, 170), (45, 250), (65, 90))


def judge(clouds=(), library=None, sun=SUN, camera=CAMERA, **options):
    return sky.find_clouds(photo(sun, clouds, **options), camera, position(sun), library).report


def changed(**fields):
    return sky.Camera(**CAMERA.model_dump() | fields)


@pytest.mark.parametrize("sun", [(12, 200), SUN, (62, 275)])
@pytest.mark.parametrize(("gap", "bearing"), [(7, 0), (11, 90), (14, 300), (16, 45), (30, 270), (55, 10)])
def test_the_sun_cloud_angle_is_within_a_degree(library, sun, gap, bearing):
    image = photo(sun, [cloud_beside(sun, gap, 8, bearing)])
    for given in ((CAMERA, position(sun), library), (CAMERA, position(sun)), ()):
        assert sky.find_clouds(image, *given).report.sun_cloud_angle_deg == pytest.approx(gap, abs=1)


def test_the_nearest_of_many_clouds_is_found_and_placed(library):
    report = judge(cloud_field(SUN, 22, 40, seed=3), library)
    assert report.sun_cloud_angle_deg == pytest.approx(22, abs=1)
    assert report.cloud_cover_percent == pytest.approx(40, abs=8)
    nearest = judge([cloud_beside(SUN, 20, 5), cloud_beside(SUN, 30, 9, 90)], library).nearest_cloud
    assert nearest.zenith_deg == pytest.approx(20, abs=1)
    assert nearest.azimuth_deg == pytest.approx(130, abs=5)


def test_cover_is_a_share_of_solid_angle_not_of_pixels(library):
    report = judge([Cloud((0, 0), 40)], library, sun=(65, 90))
    radius_deg = np.sqrt(report.cloud_pixel_percent / 100 * (80**2 - 5**2))
    assert radius_deg == pytest.approx(40, abs=1)
    cap, dome, glare = 1 - np.cos(np.radians([radius_deg, 80, 5]))
    assert report.cloud_cover_percent == pytest.approx(100 * cap / (dome - glare), abs=0.1)


@pytest.mark.parametrize("glare_deg", [2, 5, 8])
def test_a_clear_sky_has_no_cloud_whatever_its_glare(library, glare_deg):
    for given in (library, None):
        report = judge(library=given, glare_deg=glare_deg)
        assert (report.cloud_cover_percent, report.sun_cloud_angle_deg) == (0, 180)
        assert (report.nearest_cloud, report.sun_state) == (None, "visible")


def test_glare_that_fills_the_ring_is_no_proof_of_a_clear_sky(library):
    report = judge(library=library, glare_deg=13)
    assert report.sun_cloud_angle_deg is None
    assert "more than half" in report.warnings[-1]


def test_a_cloud_that_reaches_into_the_glare_fails_the_filter(library):
    assert judge([cloud_beside(SUN, 2)], library, glare_deg=7).sun_cloud_angle_deg < 9


@pytest.mark.parametrize("cloud", [Cloud(SUN, 6), Cloud((0, 0), 120)])
def test_a_hidden_sun_is_cloud_at_zero_degrees(library, cloud):
    for given in (library, None):
        report = judge([cloud], given)
        assert (report.sun_cloud_angle_deg, report.sun_state) == (0, "behind_cloud")


def test_a_wrong_clock_is_not_a_clear_sky(library):
    report = sky.find_clouds(photo(SUN), CAMERA, position((40, 200)), library).report
    assert (report.sun_cloud_angle_deg, report.sun_state) == (None, "not_found")


def test_obstacles_and_the_horizon_are_not_judged():
    wall = [(0, 0), (400, 0), (400, 195), (0, 195)]
    assert judge([Cloud((50, 25), 15)], camera=changed(obstacles=[wall])).cloud_cover_percent == 0
    assert judge([Cloud((70, 25), 8)], camera=changed(horizon_elevation_deg=30)).cloud_cover_percent == 0
    report = judge(sun=(40, 25), camera=changed(obstacles=[wall]))
    assert (report.sun_cloud_angle_deg, report.sun_state) == (None, "obstructed")


def test_a_speck_is_ignored_and_a_small_cloud_is_not(library):
    assert judge([cloud_beside(SUN, 12, 0.5)], library).sun_cloud_angle_deg == 180
    assert judge([cloud_beside(SUN, 12, 1.5)], library).sun_cloud_angle_deg == pytest.approx(12, abs=1)


def test_night_and_dark_images_give_no_values():
    black = sky.read_image(saved(Image.new("RGB", (400, 400))))
    for given in ((photo((100, 0)),), (black,), (black, CAMERA), (photo(SUN), CAMERA, position((95, 0)))):
        clouds = sky.find_clouds(*given)
        assert clouds.report.model_dump(exclude_none=True).keys() == {"warnings"}
        assert not clouds.labels.any()
        assert sky.overlay_picture(clouds).size == (400, 400)


@pytest.mark.parametrize("seed", range(8))
def test_any_picture_gives_a_report_that_can_be_stored(seed):
    random = np.random.default_rng(seed)
    blocks = random.choice([0, 90, 255], (seed + 1, seed + 1, 3)).astype(np.uint8)
    picture = Image.fromarray(blocks).resize(tuple(random.integers(64, 190, 2)), seed % 2 * 2)
    clouds = sky.find_clouds(sky.read_image(saved(picture, "PNG")))
    assert sky.CloudReport.model_validate_json(clouds.report.model_dump_json()) == clouds.report
    assert sky.mask_picture(clouds).size == sky.overlay_picture(clouds).size == picture.size


def test_the_library_clears_a_haze_that_the_threshold_takes_for_cloud():
    hazy = library_of((42, 240), linke_turbidity=11)
    assert judge(linke_turbidity=11).cloud_cover_percent > 12.5
    assert judge(library=hazy, linke_turbidity=11).cloud_cover_percent == 0


def test_outside_the_library_the_threshold_serves_and_says_so():
    library, image = library_of((42, 240), linke_turbidity=3), photo(SUN)
    assert library.covers(position(SUN), 3.6)
    assert not library.covers(position((75, 90)))
    assert sky.find_clouds(image, CAMERA, position(SUN), library).report.basis == "library"
    report = sky.find_clouds(image, CAMERA, position(SUN), library, linke_turbidity=6).report
    assert report.basis == "threshold"
    assert "no image near this air mass and turbidity" in report.warnings[0]
    assert "no clear-sky library" in judge().warnings[0]


def test_a_stored_library_goes_on_growing(library):
    restored = sky.ClearSkyLibrary.from_bytes(library_of((20, 170), (45, 250)).to_bytes())
    restored.add(photo((65, 90)), CAMERA, position((65, 90)))
    assert (restored, restored.images) == (library, 3)
    with pytest.raises(InputError, match="damaged"):
        sky.ClearSkyLibrary.from_bytes(library.to_bytes()[:-9])


def test_the_library_refuses_an_image_with_no_sun():
    library = sky.ClearSkyLibrary()
    with pytest.raises(InputError, match="no clear sky"):
        library.add(photo(SUN, [Cloud(SUN, 20)]), CAMERA, position(SUN))
    assert library.images == 0


def test_an_image_of_another_size_is_refused():
    with pytest.raises(InputError, match="200 × 200 pixels, but"):
        judge(fisheye=Fisheye(size_px=200))


def test_a_large_squeezed_image_with_a_caption_gives_the_same_angle():
    picture = render_sky(FISHEYE, SUN, [cloud_beside(SUN, 25)]).resize((1501, 1303))
    ImageDraw.Draw(picture).rectangle((0, 1260, 300, 1300), "white")
    clouds = sky.find_clouds(sky.read_image(saved(picture)))
    assert clouds.report.sun_cloud_angle_deg == pytest.approx(25, abs=1)
    assert sky.mask_picture(clouds).size == (1501, 1303)


def lone(picture):
    return sky.find_clouds(sky.read_image(saved(picture))).report


@pytest.mark.parametrize("box", [(0, 0, 400, 40), (0, 350, 60, 400), (4, 4, 50, 50)])
def test_a_white_bar_or_logo_is_neither_sun_nor_cloud(box):
    picture = render_sky(FISHEYE, SUN, [cloud_beside(SUN, 25)])
    plain = lone(picture)
    ImageDraw.Draw(picture).rectangle(box, "white")
    assert lone(picture).sun_cloud_angle_deg == pytest.approx(25, abs=1)
    assert lone(picture).cloud_cover_percent <= plain.cloud_cover_percent + 0.1  # it may hide some ground
    fit = sky.fit_camera([(sky.read_image(saved(picture)), position(SUN))])
    assert (fit.sightings[0].x, fit.sightings[0].y) == pytest.approx(CAMERA.pixel(*SUN), abs=2)


@pytest.mark.parametrize("shade", ["white", "grey"])
def test_a_pale_margin_around_the_circle_is_not_cloud(shade):
    picture, circle = render_sky(FISHEYE, SUN), Image.new("1", (400, 400))
    ImageDraw.Draw(circle).circle((205.5, 195.5), 178, 1)
    report = lone(Image.composite(picture, Image.new("RGB", picture.size, shade), circle))
    assert report.cloud_cover_percent <= lone(picture).cloud_cover_percent  # the ground at the rim
    assert report.sun_cloud_angle_deg == 180


def test_a_frame_that_cuts_the_circle_says_so():
    picture = render_sky(FISHEYE, SUN)
    assert "cuts the image circle" in lone(picture.crop((0, 90, 400, 310))).warnings[-1]
    assert "cuts the image circle" not in lone(picture).warnings[-1]


def test_a_black_and_white_image_is_not_judged_unless_it_is_an_even_grey():
    picture = render_sky(FISHEYE, SUN).convert("L").convert("RGB")
    ImageDraw.Draw(picture).text((2, 2), "12:00", "red")
    report = lone(picture)
    assert (report.cloud_cover_percent, report.sun_cloud_angle_deg) == (None, None)
    assert "no colour" in report.warnings[0]
    assert lone(Image.new("RGB", (200, 200), "silver")).cloud_cover_percent == 100


def test_the_overlay_draws_the_ring_and_marks_the_nearest_cloud(library):
    clouds = sky.find_clouds(photo(SUN, [cloud_beside(SUN, 25)]), CAMERA, position(SUN), library)
    overlay = sky.overlay_picture(clouds)
    ring, nearest, inside = (overlay.getpixel(CAMERA.pixel(zenith, 130)) for zenith in (55.1, 15, 3))
    assert ring == (0, 90, 255)
    assert nearest == (230, 40, 20)
    assert inside[0] > inside[2]
