"""Which calibration was in force when. Prefetch HISTORY to ask about many instruments."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, TypeVar

from instruments.models import HistoryEntry, Instrument
from radiometry.campaign import spec

HISTORY = ("responsivities", "wrr_factors")
AnEntry = TypeVar("AnEntry", bound=HistoryEntry)


def in_force(entries: Iterable[AnEntry], moment: datetime) -> AnEntry | None:
    """Of entries in their own order, the last that had begun and is not withdrawn."""
    begun = [
        e for e in entries if not e.withdrawn_at and (e.in_force_from is None or e.in_force_from <= moment)
    ]
    return begun[-1] if begun else None


def standing_at(instrument: Instrument, moment: datetime) -> spec.Standing:
    values: dict[str, Any] = {}
    if entry := in_force(instrument.responsivities.all(), moment):
        values |= {
            "responsivity": entry.value,
            "uncertainty_percent": entry.uncertainty_percent,
            "scale": entry.scale,
            "calibrated_on": entry.calibrated_on,
            "only_year_known": entry.only_year_known,
            "calibrated_by": entry.calibrated_by,
        }
    if factor := in_force(instrument.wrr_factors.all(), moment):
        values |= {"wrr_factor": factor.value, "wrr_uncertainty_percent": factor.uncertainty_percent}
    return spec.Standing(**values)


def changes_between(instrument: Instrument, start: datetime, end: datetime) -> list[spec.Change]:
    entries = [*instrument.responsivities.all(), *instrument.wrr_factors.all()]
    moments = {entry.in_force_from for entry in entries if entry.in_force_from and not entry.withdrawn_at}
    return [
        spec.Change(since=moment, **standing_at(instrument, moment).model_dump())
        for moment in sorted(moments)
        if start < moment <= end
    ]
