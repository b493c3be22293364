"""What the screening reports about clocks and cleanings."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel


class ClockFinding(BaseModel):
    """A logger's clock that disagrees with the sun or with another logger."""

    source: str  # the logger's title
    kind: Literal["utc_offset", "longitude_sign", "daylight_saving", "lag"]
    message: str
    shift_seconds: float | None = None  # added to the logger's times, it would mend them


class SoilingStep(BaseModel):
    """What one cleaning did to a reference pyrheliometer's signal: after over before."""

    instrument: str
    time: datetime
    measured: float | None  # None where it is not measurable
    applied: float  # the engineer's entry, else the measured step, else 1
    entered: bool
    basis: str  # what it was measured against, or why it could not be
    standard_uncertainty: float | None = None  # of the measured step
