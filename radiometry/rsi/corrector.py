"""The corrections that come before the factors: King, Augustyn and Vignola's, or a correction set's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from radiometry.arrays import Floats, Mask
from radiometry.errors import InputError
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.rsi import forms, king
from radiometry.rsi.correction_sets import Basis, CorrectionSet, CorrectionUse
from radiometry.rsi.forms import CONDITIONS, DHI, FORMS, GHI
from radiometry.rsi.raw import RawData

Irradiances = dict[Quantity, Floats]
# From raw data to W/m². A factor that is left out is neutral, so none gives the corrected values.
Chain = Callable[[RawData, "Corrector", Mapping[str, float]], Irradiances]

_KING = ("King, Augustyn and Vignola", "Wilbert et al. (2023), section 6.2, Eq. 4 to 11")
_LOGGER = ("The logger's own corrections", "applied by the logger; their coefficients are not on record")
_RANGE_MARGIN = 0.02  # ours: of a range's width, so that a new extreme by a hair does not warn
_ALTITUDE_MARGIN_M = 100.0  # ours


@dataclass(frozen=True)
class Corrector:
    """A channel that the logger has corrected passes unchanged."""

    correction_set: CorrectionSet | None = None
    max_air_mass: float = king.MAX_AIR_MASS

    def ghi(self, raw: RawData) -> Floats:
        if GHI in raw.corrected:
            return raw.ghi
        if chosen := self.correction_set:
            return FORMS[chosen.form].ghi(raw, self.conditions(raw), chosen.all_coefficients)
        sun = raw.sun
        return king.correct_ghi(
            raw.ghi, raw.sensor_temperature_c, sun.zenith_deg, sun.air_mass, self.max_air_mass
        )

    def dhi(self, raw: RawData, ghi_w_m2: Floats) -> Floats:
        """Vignola's correction takes the GHI as corrected or calibrated so far; a set does not."""
        if DHI in raw.corrected:
            return raw.dhi
        if chosen := self.correction_set:
            return FORMS[chosen.form].dhi(raw, self.conditions(raw), chosen.all_coefficients)
        return king.correct_dhi(raw.dhi, ghi_w_m2)

    def dni_factor(self, raw: RawData, dni_w_m2: Floats) -> Floats:
        applies = self.correction_set and not _all_corrected(raw)
        return forms.dni_factor(
            dni_w_m2, self.correction_set.coefficients if self.correction_set and applies else {}
        )

    def conditions(self, raw: RawData) -> dict[str, Floats]:
        """Held within the set's ranges (ours): a polynomial says nothing beyond its data."""
        ranges = self.correction_set.ranges if self.correction_set else {}
        held = {
            name: np.clip(values, *ranges.get(name, (-np.inf, np.inf)))
            for name, values in conditions_of(raw).items()
        }
        return held | {"air_mass": np.minimum(held["air_mass"], self.max_air_mass)}

    def check(self, raw: RawData, *, needs_set: bool) -> None:
        """Refuses channels that these corrections cannot serve."""
        if _all_corrected(raw):
            return
        chosen = self.correction_set
        if chosen is None and not needs_set:
            return
        if chosen is None or chosen.basis == Basis.LOGGER:
            raise InputError(
                "Its channels are raw, and this method's coefficients are not published. Choose a "
                "correction set that was entered or fitted, or mark channels that the logger has corrected."
            )
        if raw.corrected & {GHI, DHI}:
            raise InputError("A correction set needs GHI and DHI both raw, but one is marked as corrected.")
        if FORMS[chosen.form].needs_dhi and not raw.has_dhi:
            raise InputError(f"The {FORMS[chosen.form].title} needs a DHI channel.")
        if raw.has_dhi and DHI not in chosen.components:
            raise InputError(
                f'The correction set "{chosen.name}" has no coefficients for DHI. Choose one that has.'
            )

    def outside(self, raw: RawData) -> dict[str, Mask]:
        """The points that the set does not cover, by what they lie outside of, in words."""
        chosen = self.correction_set
        if chosen is None or _all_corrected(raw):
            return {}
        found = {"Sky class without a factor": FORMS[chosen.form].gaps(raw, chosen.coefficients)}
        for name, values in conditions_of(raw).items():
            if name in chosen.ranges:
                (low, high), condition = chosen.ranges[name], CONDITIONS[name]
                margin = _ALTITUDE_MARGIN_M if name == "altitude" else _RANGE_MARGIN * (high - low)
                words = f"{condition.title} outside {low:.4g} to {high:.4g} {condition.unit}"
                found[words.replace(" °", "°").replace("°C", " °C").strip()] = (values < low - margin) | (
                    values > high + margin
                )
        return found

    def warnings(self, raw: RawData, used: Mask) -> list[str]:
        chosen = self.correction_set
        if chosen is None or chosen.basis == Basis.LOGGER:
            return []
        named = f'The correction set "{chosen.name}" ({chosen.label})'
        if _all_corrected(raw):
            return [f"{named} is not applied: the logger has corrected the channels."]
        return [
            f"{named} does not cover {count} of {used.sum()} points. {words}."
            for words, mask in self.outside(raw).items()
            if (count := int(np.sum(mask & used)))
        ]

    def use(self, raw: RawData, used: Mask) -> CorrectionUse:
        chosen, by_logger = self.correction_set, [q for q in QUANTITIES if q in raw.corrected]
        if _all_corrected(raw) and chosen and chosen.basis != Basis.LOGGER:
            chosen = None
        name, origin = _LOGGER if _all_corrected(raw) else _KING
        if chosen:
            name, origin = f"{chosen.name} ({chosen.label})", chosen.origin
        use = CorrectionUse(name=name, origin=origin, correction_set=chosen, corrected_by_logger=by_logger)
        if GHI not in raw.corrected and used.any():
            measured = ~np.isnan(raw.measured_sensor_c[used])
            use.sensor_temperature = (
                "measured" if measured.all() else "partly estimated" if measured.any() else "estimated"
            )
        return use


def conditions_of(raw: RawData) -> dict[str, Floats]:
    return {name: each.of(raw) for name, each in CONDITIONS.items() if raw.has_dhi or not each.needs_dhi}


def _all_corrected(raw: RawData) -> bool:
    return {GHI, DHI} & raw.irradiance.keys() <= raw.corrected
