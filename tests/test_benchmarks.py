"""What the benchmarks rest on. Nothing here is timed."""

import pytest

from benchmarks import plain_script
from benchmarks.__main__ import PAGE, write_into
from benchmarks.figures import Figure, table
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from tests.shared import shared_path


def test_the_plain_script_finds_the_factors_of_heliocal_on_a_real_month():
    path = shared_path("cases/los-angeles-rsr/campaign.toml")
    campaign = read_campaign(path)
    unscreened = campaign.calibrations[0].model_copy(update={"settings": {"screening": False}})
    [outcome] = calibrate(measurements_beside(campaign, path.parent), unscreened)
    plain = plain_script.vigking(plain_script.ten_minute_means(path.with_name("lmu_2012_07.csv")))
    assert outcome.result.factors == pytest.approx(plain, rel=1e-5)


@pytest.mark.parametrize(
    ("figure", "verdict"),
    [
        (Figure("time", 2, "s", 5, ratio_limit=0.5), "yes"),
        (Figure("time", 3, "s", 5, ratio_limit=0.5), "**no**"),
        (Figure("time", 2, "s", 5, limit=1, ratio_limit=0.5), "**no**"),
        (Figure("rate", 9, limit=10, more_is_better=True), "**no**"),
        (Figure("errors", 0, limit=0), "yes"),
        (Figure("errors", 1, limit=0), "**no**"),
        (Figure("no target", 3, "s", 5), ""),
        (Figure("needs a server", None), "not run"),
    ],
)
def test_a_figure_says_whether_it_meets_its_target(figure, verdict):
    assert figure.cells()[-1] == verdict


def test_a_new_table_replaces_the_last_and_leaves_the_rest_of_the_page(tmp_path):
    page = tmp_path / PAGE.name
    page.write_bytes(PAGE.read_bytes())
    for what in ("earlier figure", "later figure"):
        write_into(page, table([Figure(what, 1)]) + "\n")
    before, after = (each.read_text(encoding="utf-8").split("<!--") for each in (PAGE, page))
    assert (before[0], before[2]) == (after[0], after[2])
    assert "later figure" in after[1]
    assert "earlier figure" not in after[1]
