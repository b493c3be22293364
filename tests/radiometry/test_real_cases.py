import json

import pytest

from radiometry.campaign.file import measurements_beside, read_campaign
from tests.radiometry.builders import outcome_of, real_case, result_of
from tests.shared import shared_path

CASES = ["davos-pyrheliometer", "davos-faulty-day", "lyngby-pyranometer", "los-angeles-rsr"]


@pytest.mark.parametrize("name", CASES)
def test_a_real_campaign_gives_the_independently_computed_value(name):
    folder = shared_path("cases", name)
    expected = json.loads((folder / "expected.json").read_text())["results"][0]
    result = result_of(measurements_beside(read_campaign(folder / "campaign.toml"), folder))
    key = "factors" if "factors" in expected else "responsivity"
    assert getattr(result, key) == pytest.approx(expected[key], rel=expected["tolerance_percent"] / 100)
    # Lyngby's count depends on whether a DHI change is relative to the earlier value or to the mean.
    assert result.points == pytest.approx(expected["about"]["points"], rel=0.002)


def test_a_steady_fault_passes_everything_but_the_stray_series_rule():
    result = result_of(real_case("davos-faulty-day", {"drop_stray_series": False}))
    assert result.responsivity == pytest.approx(7.986, abs=0.0005)
    assert any("stray series" in text for text in result_of(real_case("davos-faulty-day")).warnings)


@pytest.mark.parametrize("name", CASES)
def test_every_point_is_used_or_removed_by_exactly_one_filter(name):
    outcome = outcome_of(real_case(name))
    for quantity, account in outcome.result.components.items():
        used_percent = 100 * account.used / account.total
        assert used_percent + sum(share.percent for share in account.filters) == pytest.approx(100)
        marks = outcome.points.rejected_by[outcome.points.component == quantity]
        assert marks.isna().sum() == account.used
        assert all((marks == share.name).sum() == share.removed for share in account.filters)
