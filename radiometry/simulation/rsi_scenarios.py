"""Ready RSI campaigns beyond the plain one: a Twin-RSI, and a year with a seasonal drift."""

from dataclasses import replace
from datetime import date

from .campaign import Calibration, SimulatedCampaign
from .faults import SeasonalDrift
from .loggers import Logger
from .scenarios import rsi_campaign
from .sensors import Pyranometer, Pyrheliometer, Rsi, Sensor, TwinRsi


def twin_rsi_campaign(seed: int, end: date, *, days: int = 14) -> SimulatedCampaign:
    """The Twin-RSI SIM-T601 against SIM-T600 (beam) and SIM-T610 (diffuse), in minutes."""
    plain = rsi_campaign(seed, end, days=days)
    first, second = _rsis(plain)
    twin = TwinRsi(
        serial="SIM-T601",
        model="Simulated Twin-RSI",
        ghi_factors=(first.ghi_factor, second.ghi_factor),
        dhi_factors=(first.dhi_factor, second.dhi_factor),
        noise_w_m2=first.noise_w_m2,
        wander_percent=0.1,
    )
    return _beside_references(plain, "Simulated Twin-RSI campaign", "SIM-T6", twin, interval_s=60)


def seasonal_rsi_campaign(
    seed: int, end: date, *, days: int = 365, drift_percent: float = 1.5, peak_month: int = 7
) -> SimulatedCampaign:
    """SIM-Y701 against SIM-Y700 (beam) and SIM-Y710 (diffuse), in 10-minute means.

    It reads `drift_percent` high in the middle of `peak_month`, and as much low half a year later.
    """
    plain = rsi_campaign(seed, end, days=days)
    rsi = replace(_rsis(plain)[0], serial="SIM-Y701", faults=(SeasonalDrift(drift_percent, peak_month),))
    return _beside_references(plain, "Simulated long RSI campaign", "SIM-Y7", rsi, interval_s=600)


def _rsis(campaign: SimulatedCampaign) -> list[Rsi]:
    return [each for each in campaign.instruments if isinstance(each, Rsi)]


def _beside_references(
    plain: SimulatedCampaign, name: str, prefix: str, tested: Sensor, interval_s: int
) -> SimulatedCampaign:
    beam, diffuse = (
        replace(each, serial=prefix + each.serial[-2:], faults=())
        for each in plain.instruments
        if isinstance(each, Pyrheliometer | Pyranometer)
    )
    logger = Logger(
        name="Simulated RSI bench logger",
        sensors=(beam, diffuse, tested),
        weather=("air_temperature", "pressure"),
        interval_s=interval_s,
        coarsest_step_s=60,
        reading_accuracy_percent=0.04,
        offset_accuracy_uv=2.0,
    )
    calibration = Calibration("rsi-vigking", (tested.serial,), (beam.serial, diffuse.serial))
    return replace(plain, name=name, loggers=(logger,), calibrations=(calibration,))
