"""The review page with a result of each method: every plot, and an exclusion drawn in one."""

from datetime import date

import pytest
from django.urls import reverse

from accounts.templatetags.display import number
from calibration.review.outcomes import values_of
from calibration.review.recomputing import newest_result
from radiometry.methods import METHODS
from tests.calibration.corrections.rsi_bench import TWIN, rsi_campaign
from tests.calibration.corrections.test_every_way import campaign_file_of
from tests.calibration.review.bench import box, current, exclude, page, plotted, preview


@pytest.fixture(scope="module")
def twin_file(tmp_path_factory):
    return rsi_campaign(TWIN, days=3, end=date(2025, 6, 21)).write(tmp_path_factory.mktemp("twin"))


def used_times(result, component):
    points = result.read_points()
    return set(points.loc[(points["component"] == component) & points["rejected_by"].isna(), "time"])


@pytest.mark.parametrize("method", METHODS)
def test_a_result_is_plotted_and_loses_the_points_that_are_boxed(method, twin_file, tmp_path, load, engineer):
    result = current(load(campaign_file_of(method, tmp_path, twin_file)))
    assert (result.run.method, result.status) == (method, "ok")
    assert engineer.get(reverse("review-proposals", args=[result.pk])).status_code == 200
    first = plotted(engineer, result)
    views = [
        *({"component": each} for each in first["components"][1:]),
        *({"stage": each} for each in first["stages"][:-1]),
    ]
    for shown in [first, *(plotted(engineer, result, **view) for view in views)]:
        assert len(set(shown["table"]["time_ms"])) == len(shown["table"]["time_ms"])
        assert any(trace.get("name") == "Used" for trace in shown["panels"]["deviation"]["data"])

    component, panel = first["component"], first["panels"]["deviation"]
    (rows,) = (trace["rows"] for trace in panel["data"] if trace.get("name") == "Used")
    row = rows[len(rows) // 2]
    position, time_ms = (first["table"][name][row] for name in ("position", "time_ms"))
    shapes = [box("deviation", (position - 0.1, position + 0.1), panel["layout"]["yaxis"]["range"])]
    assert preview(engineer, result, component=component, shapes=shapes).json()["stretches_ms"] == [
        [time_ms, time_ms]
    ]
    assert exclude(engineer, result, component=component, shapes=shapes).status_code == 200

    after = newest_result(result)
    lost = used_times(result, component) - used_times(after, component)
    assert time_ms in {moment.value // 10**6 for moment in lost}
    stated = after.data.factors or {"responsivity": after.data.responsivity}
    text = page(engineer, after)
    assert all(number(value, 4) in text for value in stated.values())
    slopes = [value for value in values_of(result.data, after.data) if "Slope" in value.title]
    assert [value.change_percent for value in slopes] == [None, None] * (method == "rsi-dlr2010")
