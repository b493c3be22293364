import pytest

from tests.pyranometer_bench import SITE, TRUE, run
from tests.radiometry.thermopile.test_shade_methods import METHODS, NOON, SHADED, SIGNAL


@pytest.mark.parametrize("method", METHODS)
def test_the_shade_methods_leave_out_the_sun_behind_the_horizon(method):
    signals = {"test": SIGNAL, "shaded": SHADED}
    wall = [(0.0, 0.0), (179.9, 0.0), (180.0, 89.0), (359.9, 89.0)]
    free, walled = (run(method, NOON, signals, site=site) for site in (SITE, SITE | {"horizon": wall}))
    afternoon = free.points.azimuth_deg > 180
    assert free.points.rejected_by[afternoon].isna().any()
    assert (walled.points.rejected_by[afternoon] == "horizon").all()
    assert not (walled.points.rejected_by[free.points.azimuth_deg < 175] == "horizon").any()
    assert walled.result.responsivity == pytest.approx(TRUE, rel=1e-3)
