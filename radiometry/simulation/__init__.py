"""Simulated campaigns with a known truth.

This package imports nothing else from `radiometry`, so that it can judge the methods independently.
"""

from .campaign import Calibration, SimulatedCampaign
from .faults import Dew, Dropout, GainFault, SeasonalDrift, Shadow, Soiling, Stuck, TrackerOff
from .loggers import SKY_CAMERA, WEATHER, CavityLogger, Logger
from .rsi_scenarios import seasonal_rsi_campaign, twin_rsi_campaign
from .scenarios import (
    psa_campaign,
    pyranometer_campaign,
    pyrheliometer_campaign,
    rsi_campaign,
    shade_campaign,
)
from .sensors import Cavity, Photodiode, Pyranometer, Pyrheliometer, Rsi, ShadeSchedule, Truth, TwinRsi
from .sky import AFTERNOON_CLOUD, BROKEN_CLOUD, CHANGING_DIFFUSE, CLEAR, HAZY, OVERCAST, Sky
from .sun import SOUTHERN_SPAIN, Site

__all__ = [
    "AFTERNOON_CLOUD",
    "BROKEN_CLOUD",
    "CHANGING_DIFFUSE",
    "CLEAR",
    "HAZY",
    "OVERCAST",
    "SKY_CAMERA",
    "SOUTHERN_SPAIN",
    "WEATHER",
    "Calibration",
    "Cavity",
    "CavityLogger",
    "Dew",
    "Dropout",
    "GainFault",
    "Logger",
    "Photodiode",
    "Pyranometer",
    "Pyrheliometer",
    "Rsi",
    "SeasonalDrift",
    "ShadeSchedule",
    "Shadow",
    "SimulatedCampaign",
    "Site",
    "Sky",
    "Soiling",
    "Stuck",
    "TrackerOff",
    "Truth",
    "TwinRsi",
    "psa_campaign",
    "pyranometer_campaign",
    "pyrheliometer_campaign",
    "rsi_campaign",
    "seasonal_rsi_campaign",
    "shade_campaign",
    "twin_rsi_campaign",
]
