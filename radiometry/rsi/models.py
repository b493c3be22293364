"""The RSIs that BP's Tables 2 to 4 describe."""

import re
from dataclasses import dataclass

from radiometry.campaign.spec import Campaign
from radiometry.quantities import Kind, Quantity


@dataclass(frozen=True)
class RsiModel:
    name: str
    manufacturer: str
    sensors: int
    measures_temperature: bool


RSI_MODELS = (  # BP Tables 2 to 4
    RsiModel("RSR2", "Irradiance, Inc.", sensors=1, measures_temperature=False),
    RsiModel("RSP 4G", "Reichert GmbH", sensors=1, measures_temperature=True),
    RsiModel("Twin-RSI", "CSP Services GmbH", sensors=2, measures_temperature=True),
)


def rsi_model(name: str) -> RsiModel | None:
    """The model that a name such as "CSPS Twin RSI" or "rsp-4g" holds."""
    return next((model for model in RSI_MODELS if _folded(model.name) in _folded(name)), None)


def model_warnings(campaign: Campaign, key: str) -> list[str]:
    """Where an instrument's channels do not fit its model."""
    instrument = campaign.instrument(key)
    if instrument.kind != Kind.RSI or (model := rsi_model(instrument.model)) is None:
        return []
    channels = [channel for _, channel in campaign.channels_of(key)]
    unowned = [channel for _, channel in campaign.channels_of(None)]
    has_temperature = any(each.quantity == Quantity.SENSOR_TEMPERATURE for each in (*channels, *unowned))
    is_raw = any(each.quantity == Quantity.GHI and not each.corrected for each in channels)
    sensors, warnings = max(len(campaign.sensors_of(key)), 1), []
    if sensors < model.sensors:
        warnings.append(
            f"The {model.name} has two sensors that are calibrated separately, but only one set of "
            "channels is mapped. Map both, each with its sensor number."
        )
    if sensors > model.sensors:
        warnings.append(
            f"The {model.name} has one sensor, but channels of two are mapped. Is the model right?"
        )
    if model.measures_temperature and is_raw and not has_temperature:
        warnings.append(
            f"The {model.name} measures its sensor's temperature, but no sensor_temperature channel is "
            "mapped. Map it, or it has to be estimated from the air's."
        )
    if has_temperature and is_raw and not model.measures_temperature:
        warnings.append(
            f"The {model.name} does not measure its sensor's temperature, but a sensor_temperature channel "
            "is mapped and used. Is it the air's or the logger's?"
        )
    return warnings


def _folded(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
