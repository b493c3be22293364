from datetime import date

import numpy as np
import pytest

from radiometry import simulation as sim
from tests.radiometry.builders import (
    INSTRUMENTS,
    RESPONSIVITY,
    at,
    bench,
    logger,
    measured,
    outcomes,
    result_of,
    simulated,
)


@pytest.mark.parametrize("declared", [True, False])
def test_two_cavities_are_averaged_and_a_missing_wrr_factor_shows(tmp_path, declared):
    campaign = sim.psa_campaign(
        1, date(2025, 6, 21), days=1, hours=3, pyrheliometers=1, pyranometers=1, factor_declared=declared
    )
    measurements = simulated(campaign, tmp_path)
    result = outcomes(measurements)["SIM-AP01"].result
    bias = 1 if declared else 1.0045**0.5
    assert result.responsivity == pytest.approx(campaign.truth["SIM-AP01"].responsivity * bias, rel=0.001)
    assert any("WRR factor" in text for text in result.warnings) != declared
    first, second = result.references
    assert second.deviation_percent == pytest.approx(0 if declared else -0.45, abs=0.03)
    assert second.points < first.points == result.points  # the first goes on while the second drops out
    assert [series.points for series in result.series_table] == [20, 20, 20, 20, 10]
    pyranometer = outcomes(measurements, 1)["SIM-AG01"].result
    assert pyranometer.responsivity == pytest.approx(
        campaign.truth["SIM-AG01"].responsivity * bias, rel=0.002
    )
    assert result.clock_findings == []


def test_an_excluded_reference_leaves_the_other_to_serve():
    sky = bench()
    second = np.where(sky.index.hour < 12, 0.5, 1) * sky.dni
    result = result_of(
        measured(
            logger(
                sky.assign(two=second),
                channels={"two": {"quantity": "dni", "unit": "W/m2", "instrument": "2"}},
            ),
            instruments=[*INSTRUMENTS, {"serial": "2", "model": "R", "kind": "pyrheliometer"}],
            references=["ref", "2"],
            exclusions=[{"instrument": "2", "reason": "Dew", "start": at("00:00"), "end": at("12:00")}],
        )
    )
    assert result.responsivity == pytest.approx(RESPONSIVITY)
    assert result.points == result_of(measured(logger(sky))).points


def test_an_uncalibrated_pyrgeometer_does_not_stop_a_pyrheliometer():
    channels = {"ir": {"quantity": "net_infrared", "unit": "uV", "instrument": "ir"}}
    instruments = [*INSTRUMENTS, {"serial": "ir", "model": "I", "kind": "pyrgeometer"}]
    result = result_of(
        measured(logger(bench().assign(ir=-900.0), channels=channels), instruments=instruments)
    )
    assert result.responsivity == pytest.approx(RESPONSIVITY)
    assert "Net infrared is not used" in result.warnings[0]
