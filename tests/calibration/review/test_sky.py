"""From rendered images or a lab's own file to a filtered result, through the pages."""

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.freshness import out_of_date
from calibration.models import Result
from campaigns.models import Channel, Logger
from campaigns.services.mapping import save_mapping
from campaigns.sky.models import ReplacedTable
from heliocal.demo.sky import add_sky
from radiometry.errors import InputError
from tests.sky_station import GAPS_DEG, TIMES, TRUE_RESPONSIVITY, SkyDesk, named, near_sun_campaign
from tests.upload_desk import text_of, zipped


@pytest.fixture
def desk(load, tmp_path, cast, as_user):
    return SkyDesk(as_user(cast.engineer), load(near_sun_campaign(tmp_path)))


def recomputed(desk):
    desk.post("review-recompute", Result.objects.first())
    return Result.objects.first()


def sky_at(desk, result, time):
    return desk.read("review-sky", result, time_ms=time.value // 10**6)


def test_near_sun_clouds_bias_the_result_until_the_camera_filters_them(desk):
    biased = Result.objects.get()
    assert biased.data.responsivity > 1.004 * TRUE_RESPONSIVITY
    assert "no cloud channels" in text_of(desk.post("cloud-comparison-start", biased.run))

    images = dict(named(time, gap) for time, gap in zip(TIMES[:-3], GAPS_DEG, strict=False))
    desk.add_camera().drop_clear().drop(("hour.zip", zipped(**images)))
    assert out_of_date(desk.campaign, [biased])
    assert "had no sun–cloud angle" in sky_at(desk, biased, TIMES[0])
    result = recomputed(desk)
    assert result.data.responsivity == pytest.approx(TRUE_RESPONSIVITY, rel=1e-4)
    assert "threshold" not in str(result.data.warnings)
    untested = result.read_points().query("sun_cloud_angle.isna()")["time"]
    assert list(untested) == list(TIMES[-3:])

    panel = sky_at(desk, result, TIMES[2])
    assert "20250610_110200.jpg" in panel
    assert "/overlay/" in panel
    assert "This result" not in panel
    assert "There is no recent image" in sky_at(desk, result, TIMES[-3])
    assert "no point at that time" in desk.read("review-sky", result, time_ms="1e9")

    desk.post("sky-withdraw", desk.feed.images.last(), reason="Bird")  # the run keeps its frozen file
    ReplacedTable.objects.update(replaced_at=TIMES[0])
    desk.post("sky-judge")
    assert "With and without the cloud filter" in desk.read("result-review", result)
    desk.post("cloud-comparison-start", result.run)
    page = desk.read("cloud-comparison", result.run)
    assert f"{biased.data.responsivity:.4f}" in page
    (pair,) = result.run.cloud_comparison.pairs
    assert pair["filtered"]["responsivity"] == pytest.approx(result.data.responsivity, rel=1e-12)
    assert (pair["unfiltered"]["points"], pair["filtered"]["points"], pair["not_tested"]) == (60, 36, 3)
    assert list(Result.objects.current()) == [result]


def test_a_result_says_where_it_rests_on_the_threshold_fallback(desk):
    desk.add_camera().drop(*(named(time, 7.0) for time in TIMES[:3]))
    desk.drop_clear().drop(named(TIMES[3], 7.0))
    result = recomputed(desk)
    assert "At 3 of the references' 60 times" in desk.read("result", result)
    assert result.read_points()["sun_cloud_angle"].count() == 4

    desk.post("sky-judge")
    assert "threshold" not in str(recomputed(desk).data.warnings)
    channels = [Channel(column="cloud_cover", quantity="humidity", unit="%")]
    with pytest.raises(InputError, match="sky camera"):
        save_mapping(logger=desk.feed.logger, channels=channels, user=None)


def test_a_lab_with_its_own_cloud_software_uploads_the_two_channels(desk, cast):
    own = pd.DataFrame({"cover": 4.0, "angle": GAPS_DEG}, TIMES.tz_localize(None))
    desk.post("campaign-upload", files=[SimpleUploadedFile("clouds.csv", own.to_csv().encode())])
    save_mapping(
        logger=Logger(campaign=desk.campaign, name="Cloud software", clock="+00:00", stamp="instant"),
        channels=[
            Channel(column="cover", quantity="cloud_cover", unit="%"),
            Channel(column="angle", quantity="sun_cloud_angle", unit="deg"),
        ],
        first_file=desk.campaign.imports.get(name="clouds.csv"),
        user=cast.engineer,
    )
    result = recomputed(desk)
    assert result.data.responsivity == pytest.approx(TRUE_RESPONSIVITY, rel=1e-4)
    assert "sun_cloud_angle" not in result.data.not_tested
    assert "With and without the cloud filter" in desk.read("result-review", result)
    assert "Keep one source" in desk.read()


def test_the_demos_camera_agrees_with_its_measurements_and_outdates_nothing(desk, cast):
    earlier = Result.objects.get()
    add_sky({"pyranometers": desk.campaign}, vars(cast))
    assert not out_of_date(desk.campaign, [earlier])
    result = Result.objects.first()
    assert result.status == "ok"
    assert result.run.campaign.sky_feed.camera.is_simulated
    points = result.read_points()
    dimmed = points[points["reference_w_m2"] < 0.6 * points["reference_w_m2"].median()]
    assert len(dimmed) > 0
    assert (dimmed["sun_cloud_angle"] < 15).all()
    pair = result.run.cloud_comparison.pairs[0]
    assert pair["filtered"]["points"] < pair["unfiltered"]["points"]
    assert 0.5 < (points["sun_cloud_angle"].dropna() >= 15).mean() < 1
