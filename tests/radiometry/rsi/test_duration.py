from datetime import date

import numpy as np
import pandas as pd
import pytest
from matplotlib.cbook import boxplot_stats

from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.rsi.duration import DataSet
from radiometry.rsi.duration_study import box_of, study_durations
from radiometry.rsi.planner import own_table

DNI, GHI, DHI = Quantity.DNI, Quantity.GHI, Quantity.DHI


def points_of(days, ratio=lambda solar: 1.0, *, longitude=0.0, first="2021-01-01", seed=0, noise=0.0):
    """Hourly points from 07:30 to 16:30 solar time. A fifth are rejected, and those read double."""
    generator = np.random.default_rng(seed)
    solar = pd.date_range(f"{first} 00:30", periods=24 * days, freq="h")
    solar = solar[(solar.hour >= 7) & (solar.hour < 17)]
    tables = []
    for component in ("ghi", "dhi", "dni"):
        reference, rejected = generator.uniform(300, 900, len(solar)), generator.random(len(solar)) < 0.2
        test = reference / ratio(solar) * generator.normal(1, noise, len(solar)) * (1 + rejected)
        columns = {"component": component, "solar": solar, "reference_w_m2": reference, "test_w_m2": test}
        time = (solar - pd.Timedelta(hours=longitude / 15)).tz_localize("UTC")
        tables.append(pd.DataFrame(columns | {"time": time, "rejected_by": np.where(rejected, "x", None)}))
    return pd.concat(tables, ignore_index=True)


def limits_of(*tables):
    return study_durations([(f"set {n}", DataSet.of(table, 0)) for n, table in enumerate(tables)])[0]


def naive_pi(points, component, duration, days):
    """Eq. 10 to 13 as printed, by the window's start."""
    used = points[(points["component"] == component) & points["rejected_by"].isna()]
    times, ratio = used["solar"].to_numpy(), (used["reference_w_m2"] / used["test_w_m2"]).to_numpy()
    midnight, found = pd.Timestamp(times[0]).floor("D"), {}
    for day in range(days):
        noon = midnight + pd.Timedelta(days=day + 0.5)
        start, end = noon - pd.Timedelta(days=duration / 2), noon + pd.Timedelta(days=duration / 2)
        inside = start >= midnight and end <= midnight + pd.Timedelta(days=days)
        found[start] = (
            100 * (ratio[(times >= start) & (times <= end)].mean() / ratio.mean() - 1) if inside else np.nan
        )
    return pd.Series(found)


@pytest.mark.parametrize(("seed", "longitude"), [(1, -2.4), (2, 151.2), (3, -118.4)])
def test_pi_matches_a_naive_loop(seed, longitude):
    points = points_of(50, longitude=longitude, seed=seed, noise=0.03)
    data = DataSet.of(points, longitude)
    assert (data.first_day, data.days) == (date(2021, 1, 1), 50)
    for component in (DNI, GHI, DHI):
        pi = data.pi_percent(component)
        for duration in (1, 2, 7, 14, 30, 49, 50, 180):
            np.testing.assert_allclose(pi[duration - 1], naive_pi(points, component, duration, 50), atol=1e-9)


def test_pi_max_is_the_largest_deviation_of_all_data_sets_by_starting_month():
    tables = [points_of(130, seed=seed, noise=0.05) for seed in (4, 5)]
    limits = limits_of(*tables)
    for duration in (7, 14, 60):
        pooled = pd.concat([naive_pi(table, "dhi", duration, 130) for table in tables]).dropna()
        for month in (1, 2):
            expected = pooled[pooled.index.month == month].abs().max()
            assert limits.pi_max(DHI, month, duration) == pytest.approx(expected, abs=1e-9)


def test_a_seasonal_drift_shows_in_the_months_whose_windows_meet_it():
    # The instrument reads 2 % low in November and December; the long-term mean rises by a sixth of that.
    points = points_of(730, lambda solar: np.where(solar.month >= 11, 1.02, 1.0), noise=0.002)
    limits, distributions = study_durations([("drifting", DataSet.of(points, 0))])
    medians = [box.median for box in distributions.by_month[DNI][14]]
    assert medians == pytest.approx([-0.33] * 10 + [1.66] * 2, abs=0.05)
    assert [m for m in range(1, 13) if limits.pi_max(DNI, m, 14) > 0.5] == [10, 11, 12]
    assert [m for m in range(1, 13) if limits.pi_max(DNI, m, 90) > 0.5] == [9, 10, 11]

    table = own_table(limits)
    assert [cell.days for cell in table.rows[0.75]] == [14] * 9 + [120, 120, 60]
    assert table.rows[0.75][8].footnote == "Not suitable: 90 days."
    assert table.rows[1.5][10].days == 90
    assert table.rows[None][10].days == 120


def test_a_drift_beyond_every_limit_leaves_no_duration():
    limits = limits_of(points_of(730, lambda solar: np.where(solar.month >= 7, 1.08, 1.0)))
    assert own_table(limits).plan(date(2026, 7, 1), 2.5).verdict.startswith("No duration suffices")


def test_months_and_durations_beyond_the_data_are_not_covered():
    limits = limits_of(points_of(100, first="2021-03-01"))
    assert [m for m in range(1, 13) if limits.pi_max(DNI, m, 14) is not None] == [3, 4, 5]
    assert limits.pi_max(DNI, 5, 30) is None  # only nine days of May were tried
    assert limits.pi_max(DNI, 3, 50) is not None
    assert limits.pi_max(DNI, 3, 51) is None  # more than half the data set
    assert limits.pi_max(DNI, 3, 181) is None
    assert "only 100 of the 240 days" in limits.shortness
    table = own_table(limits)
    assert table.plan(date(2026, 8, 1), 2).verdict == "The data does not cover a start in August."
    assert table.plan(date(2026, 3, 1), 2).cell.footnote == "Not covered by the data: 60, 90 and 120 days."


def test_a_window_that_is_mostly_an_outage_is_left_out():
    points = points_of(90, noise=0.01)
    data = DataSet.of(points[points["solar"].dt.month != 2], 0)
    known = ~np.isnan(data.pi_percent(GHI)[14])  # 15 days, of which 8 must have data
    assert list(np.flatnonzero(~known[7:-7]) + 7) == list(range(31, 59))
    assert data.points_per_day(GHI)[31:59].sum() == 0


def test_a_photodiode_gets_a_table_of_its_ghi():
    points = points_of(60)
    assert limits_of(points[points["component"] == "ghi"]).components == [GHI]


def test_boxes_are_matplotlibs_and_their_whiskers_hold_99_3_percent_of_a_normal_distribution():
    values = np.random.default_rng(6).normal(size=100_000)
    box, (expected,) = box_of(values), boxplot_stats(values)
    ours = [
        box.lower_whisker,
        box.lower_quartile,
        box.median,
        box.upper_quartile,
        box.upper_whisker,
        box.mean,
    ]
    assert ours == pytest.approx([expected[key] for key in ("whislo", "q1", "med", "q3", "whishi", "mean")])
    assert 100 * (1 - len(box.outliers) / box.count) == pytest.approx(99.3, abs=0.1)


def test_convergence_is_a_least_squares_fit_to_the_days_so_far():
    points = points_of(12, lambda solar: 1 + solar.day / 100, noise=0.02)
    used = points[(points["component"] == "dni") & points["rejected_by"].isna()]
    fits = [
        np.linalg.lstsq(part[["test_w_m2"]], part["reference_w_m2"])[0][0]
        for part in (used[used["solar"].dt.day <= day] for day in range(1, 13))
    ]
    expected = 100 * (np.array(fits) / fits[-1] - 1)
    np.testing.assert_allclose(DataSet.of(points, 0).convergence_percent(DNI), expected, atol=1e-9)


@pytest.mark.parametrize("points", [pd.DataFrame(), points_of(2).assign(rejected_by="x")])
def test_no_usable_points_are_refused(points):
    with pytest.raises(InputError, match="no usable points"):
        DataSet.of(points, 0)
