import numpy as np
import pytest

from radiometry.filters import Ledger, check
from radiometry.thermopile.series import SeriesSettings, apply_series_rule, number_series


def by_hand(minutes, signal, reference, usable, settings):
    blocks = {}
    for minute, v, e in zip(minutes[usable], signal[usable], reference[usable], strict=True):
        blocks.setdefault((minute // 1440, minute % 1440 // settings.series_minutes), []).append((v, e))

    def ratio(points):
        return sum(v for v, _ in points) / sum(e for _, e in points)

    series = []
    for points in blocks.values():
        first = ratio(points)
        left = [(v, e) for v, e in points if abs(v / e / first - 1) <= settings.max_point_deviation / 100]
        spoilt = settings.outlier_action == "series" and len(left) < len(points)
        if len(left) >= 10 and len(left) >= len(points) / 2 and not spoilt:
            series.append((ratio(left), len(left)))
    if settings.drop_stray_series and series:
        median = np.median([value for value, _ in series])
        series = [each for each in series if abs(each[0] / median - 1) <= settings.max_series_deviation / 100]
    return series


@pytest.mark.parametrize("seed", range(24))
def test_the_rule_equals_a_plain_loop(seed):
    generator = np.random.default_rng(seed)
    minutes = np.flatnonzero(generator.random(3000) < generator.uniform(0.4, 1))
    reference = generator.uniform(700, 1000, len(minutes))
    level = generator.choice([1, 1, 1, 1.015, 0.85], 30)[minutes // 100]
    scatter = generator.choice([0.001, 0.001, 0.01, 0.03], 50)[minutes // 60]
    signal = 8 * reference * level * generator.normal(1, scatter)
    usable = generator.random(len(minutes)) > 0.2
    settings = SeriesSettings(
        series_minutes=[40.0, 60.0, 35.0][seed % 3],
        outlier_action="series" if seed % 4 == 0 else "point",
        drop_stray_series=seed % 5 > 0,
    )
    times_ns = minutes * 60 * 10**9
    ledger = Ledger(len(minutes), check("sky", "Sky", "usable", usable))
    numbers = number_series(times_ns, settings.series_minutes)
    fit = apply_series_rule(times_ns, numbers, signal, reference, ledger, settings)
    expected = by_hand(minutes, signal, reference, usable, settings)
    assert expected
    np.testing.assert_allclose([(series.responsivity, series.points) for series in fit.kept], expected)
    assert ledger.kept.sum() == sum(points for _, points in expected)
    assert ledger.kept.sum() + sum(share.removed for share in ledger.shares()) == len(minutes)


def test_a_cavitys_own_runs_replace_the_blocks():
    times_ns = np.array([38, 40, 42, 44, 300]) * 60 * 10**9
    assert number_series(times_ns, 40, np.array([1.0, 1, 1, 2, 2])).tolist() == [0, 0, 0, 1, 2]
