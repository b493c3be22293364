from datetime import UTC, date, datetime

import pytest

from radiometry import simulation as sim

LOW_MONTH = (datetime(2025, 4, 1, tzinfo=UTC), datetime(2025, 5, 1, tzinfo=UTC))


def write_rsi_campaign(folder, *, days, end, faults=()):
    """Clear days, two hours around noon in 10-minute means."""
    sensors = (
        sim.Pyrheliometer(serial="SIM-B", responsivity=8.0, uncertainty_percent=1.8),
        sim.Pyranometer(serial="SIM-D", responsivity=9.0, uncertainty_percent=2.0, shade=True),
        sim.Rsi(serial="SIM-R", ghi_factor=1.02, dhi_factor=1.03, faults=faults),
    )
    return sim.SimulatedCampaign(
        name=f"Simulated {days} days",
        seed=1,
        end=end,
        hours=2,
        skies=(sim.CLEAR,) * days,
        loggers=(
            sim.Logger(name="Simulated", sensors=sensors, weather=("air_temperature",), interval_s=600),
        ),
        calibrations=(sim.Calibration("rsi-vigking", ("SIM-R",), ("SIM-B", "SIM-D")),),
    ).write(folder)


@pytest.fixture(scope="session")
def long_file(tmp_path_factory):
    """1 January to 7 September 2025. The RSI reads 3 % low throughout April."""
    fault = sim.GainFault(*LOW_MONTH, 0.97)
    return write_rsi_campaign(
        tmp_path_factory.mktemp("long"), days=250, end=date(2025, 9, 7), faults=(fault,)
    )


@pytest.fixture(scope="session")
def short_file(tmp_path_factory):
    """1 to 30 March 2026."""
    return write_rsi_campaign(tmp_path_factory.mktemp("short"), days=30, end=date(2026, 3, 30))


@pytest.fixture
def long_result(load, long_file):
    return load(long_file).runs.get().results.get()


@pytest.fixture
def short_result(load, short_file):
    return load(short_file).runs.get().results.get()
