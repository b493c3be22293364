import json

import numpy as np
import pandas as pd
import pytest

from tests.pyranometer_bench import TRUE, outcomes_of, run, sky
from tests.shared import shared_path

PHOTODIODE = {"test": {"kind": "photodiode"}}


@pytest.mark.parametrize("case", ["patras-comparison", "salem-photodiode"])
def test_a_real_comparison_meets_the_independent_result(case):
    (outcome,) = outcomes_of(shared_path("cases", case, "campaign.toml"))
    (expected,) = json.loads(shared_path("cases", case, "expected.json").read_text())["results"]
    result = outcome.result
    assert result.responsivity == pytest.approx(
        expected["responsivity"], rel=expected["tolerance_percent"] / 100
    )
    assert (result.daily_totals is not None) == (case == "salem-photodiode")
    assert not result.budget.complete


def test_salems_daily_totals_equal_plain_sums_of_the_file():
    folder = shared_path("cases", "salem-photodiode")
    totals = outcomes_of(folder / "campaign.toml")[0].result.daily_totals
    table = pd.read_csv(folder / "sao_2021-09.prn", header=None)
    lit = table[table[6] > 0.02]
    assert len(totals.days) == 30
    assert totals.responsivity == pytest.approx(9.2787 * lit[8].sum() / lit[6].sum(), rel=1e-3)


def test_daily_totals_take_in_the_low_sun_and_leave_out_a_day_with_a_gap():
    light = sky("2025-06-10", hours=72)
    signal = TRUE * light.ghi * np.where(light.zenith > 80, 1.5, 1)
    signal["2025-06-11 11:00":"2025-06-11 12:00"] = np.nan
    result = run("iso9847", light, {"test": signal}, records=PHOTODIODE).result
    totals, first = result.daily_totals, slice("2025-06-10", "2025-06-10")
    assert result.responsivity == pytest.approx(TRUE)
    assert ([day.date.day for day in totals.days], totals.incomplete_days) == ([10, 12], 1)
    assert totals.days[0].reference_wh_m2 == pytest.approx(light.ghi[first].sum() / 60, rel=1e-4)
    assert totals.days[0].responsivity == pytest.approx(signal[first].sum() / light.ghi[first].sum())
    assert totals.deviation_percent > 0.3


def test_half_a_day_gives_no_daily_total():
    light = sky(hours=7)
    totals = run("iso9847", light, {"test": TRUE * light.ghi}, records=PHOTODIODE).result.daily_totals
    assert (totals.days, totals.responsivity, totals.incomplete_days) == ([], None, 1)


def test_a_dull_day_is_insufficient_and_has_no_budget():
    result = run("iso9847", sky(), {"test": TRUE * sky().dhi, "global": 8 * sky().dhi}).result
    assert (result.status, result.budget, result.angular_response) == ("insufficient data", None, None)
    assert "min_ghi" in result.message


def test_a_preset_shows_as_a_departure():
    result = run("iso9847", sky(), {"test": TRUE * sky().ghi}, preset="oregon-45-55").result
    assert [(each.setting, each.value) for each in result.departures] == [("stated_value", "mean_45_55")]
