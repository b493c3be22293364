"""A small simulated campaign for each method, on a June day."""

from dataclasses import replace
from datetime import date

from radiometry import simulation as sim

JUNE = date(2025, 6, 21)


def shade(method):
    return sim.shade_campaign(seed=1, end=JUNE, method=method, days=1, hours=4)


def cavities(pyrheliometers=1, pyranometers=1):
    counts = {"pyrheliometers": pyrheliometers, "pyranometers": pyranometers}
    return sim.psa_campaign(seed=1, end=JUNE, days=1, hours=2, **counts)


def comparison(**reference):
    """The pyranometer SIM-2 (truly 8.4, with a cosine error) and a photodiode beside SIM-1."""
    sensors = (
        sim.Pyranometer(serial="SIM-1", responsivity=8.0, **{"uncertainty_percent": 0.8, **reference}),
        sim.Pyranometer(serial="SIM-2", responsivity=8.4, cosine_error_percent=-1.0),
        sim.Photodiode(serial="SIM-3", responsivity=12.0),
    )
    return sim.SimulatedCampaign(
        name="Simulated pyranometers",
        seed=1,
        end=JUNE,
        skies=(sim.CLEAR,),
        loggers=(sim.Logger(name="Bench", sensors=sensors, weather=(*sim.WEATHER, "net_infrared")),),
        calibrations=(sim.Calibration("iso9847", ("SIM-2", "SIM-3"), ("SIM-1",)),),
    )


def rsi():
    return replace(sim.rsi_campaign(seed=1, end=JUNE, days=1), skies=(sim.CLEAR,))


CAMPAIGNS = {
    "iso9059": lambda: cavities(pyranometers=0),
    "iso9846-continuous": lambda: cavities(pyrheliometers=0),
    "iso9846-alternating": lambda: shade("iso9846-alternating"),
    "modified-shade": lambda: shade("modified-shade"),
    "iso9847": comparison,
    "rsi-vigking": rsi,
}
