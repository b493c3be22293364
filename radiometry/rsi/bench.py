"""One sensor's raw data beside the references, with the screening that the RSI methods share (Jessen 2.1)."""

from collections.abc import Mapping

import numpy as np

from radiometry.arrays import Floats
from radiometry.comparison import Comparison
from radiometry.filters import Check, Ledger, check
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.results import Outcome
from radiometry.rsi import fitting
from radiometry.rsi.corrector import Chain, Corrector, Irradiances
from radiometry.rsi.fitting import FactorSettings, RsiSettings, Step, above, near_reference
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData
from radiometry.screening.night import offset_warnings
from radiometry.sun import solar_days


class Bench:
    def __init__(
        self, comparison: Comparison, settings: FactorSettings, chain: Chain, *, needs_set: bool = False
    ) -> None:
        self.points = points = fitting.rsi_points(comparison, settings)
        self.raw = RawData(
            points.test,
            points.sun,
            points.ambient(Quantity.SENSOR_TEMPERATURE),
            points.ambient(Quantity.AIR_TEMPERATURE),
            comparison.site.altitude,
            frozenset(quantity for quantity in points.test if fitting.is_corrected(comparison, quantity)),
        )
        known = np.ones(len(points), dtype=bool)
        if GHI not in self.raw.corrected:
            known = ~np.isnan(fitting.sensor_temperature_c(points))
        self.corrector = Corrector(comparison.correction_set, settings.max_air_mass)
        self.corrector.check(self.raw, needs_set=needs_set)
        self.reference = dict(points.reference)
        if GHI not in comparison.references.needed:
            self.reference[GHI] = points.component_sum_w_m2
        self.days = solar_days(points.grid.times_ns, comparison.site.longitude)
        self._comparison, self._settings, self._chain = comparison, settings, chain
        self.corrected = self.applied({})
        self._screening = [
            *points.screening(settings),
            check("no_temperature", "No temperature", "the sensor's temperature is known", known),
        ]

    def applied(self, factors: Mapping[str, float]) -> Irradiances:
        return self._chain(self.raw, self.corrector, factors)

    def ledger(self, *checks: Check) -> Ledger:
        """The screening, and then these."""
        return Ledger(len(self.points), *self._screening, *checks)

    def high_sun(self, settings: RsiSettings) -> Check:
        elevation_deg = 90 - self.points.sun.zenith_deg
        return above("min_elevation", "Low sun", "elevation", elevation_deg, settings.min_elevation, "°")

    def horizontal_ledger(self, values: Irradiances, settings: RsiSettings) -> Ledger:
        """Jessen's Table 2 for GHI and DHI."""
        return self.ledger(
            self.high_sun(settings),
            above("min_ghi", "Low GHI", "reference GHI", self.reference[GHI], settings.min_ghi),
            above("min_dhi", "Low DHI", "reference DHI", self.reference[DHI], settings.min_dhi),
            *(near_reference(q, values[q], self.reference[q], settings) for q in (GHI, DHI) if q in values),
        )

    def direct_ledger(self, dni_w_m2: Floats, settings: RsiSettings) -> Ledger:
        """Jessen's Table 2 for DNI."""
        return self.ledger(
            self.high_sun(settings),
            above("min_dni", "Low DNI", "reference DNI", self.reference[DNI], settings.min_dni),
            near_reference(DNI, dni_w_m2, self.reference[DNI], settings),
        )

    def factor(self, quantity: Quantity, values: Floats, ledger: Ledger) -> float:
        return fitting.least_rmsd_factor(values, self.reference[quantity], ledger, self._settings)

    def too_few(self, quantity: Quantity, ledger: Ledger) -> Outcome:
        """The outcome where that component's points gave no factor."""
        step = self._step(quantity, ledger, self.corrected[quantity], np.nan)
        return fitting.conclude(self._comparison, self.points, {quantity: step}, {})

    def conclude(
        self,
        ledgers: Mapping[Quantity, Ledger],
        factors: Mapping[str, float],
        calibrated: Irradiances | None = None,
        *,
        long_campaign: bool = True,
    ) -> Outcome:
        """`calibrated` stands in where the chain and the factors alone do not give the values."""
        calibrated = calibrated or self.applied(factors)
        steps = {
            q: self._step(q, ledger, calibrated[q], factors.get(q, 1.0)) for q, ledger in ledgers.items()
        }
        outcome = fitting.conclude(self._comparison, self.points, steps, factors)
        result, used = outcome.result, np.logical_or.reduce([ledger.kept for ledger in ledgers.values()])
        if long_campaign:
            result.warnings += fitting.duration_warnings(self.days[ledgers[GHI].kept])
        result.warnings += fitting.cut_off_warnings(ledgers, self._settings) + self._offset_warnings(ledgers)
        if ledgers[GHI].kept.any():
            result.warnings += fitting.half_day_warnings(self.points.sun, steps[GHI])
        result.warnings += self.corrector.warnings(self.raw, used)
        result.correction = self.corrector.use(self.raw, used)
        result.application = [
            "Log the irradiances with the constant that the logger had in this calibration."
        ]
        if titles := [QUANTITIES[quantity].title for quantity in result.correction.corrected_by_logger]:
            result.application.append(
                f"The logger had corrected {', '.join(titles)} already. There its own correction takes "
                "the place of the one below, and must stay as it was."
            )
        return outcome

    def _offset_warnings(self, ledgers: Mapping[Quantity, Ledger]) -> list[str]:
        """Each channel beside its own component where that is compared, and otherwise beside GHI."""
        day_w_m2 = {
            q: float(self.reference[q][each.kept].mean()) for q, each in ledgers.items() if each.kept.any()
        }
        return [
            text
            for (key, quantity), level in self.points.night.items()
            if key != self._comparison.key or (quantity in day_w_m2 and quantity != DNI)  # that is derived
            for text in offset_warnings(
                (key, quantity), level, day_w_m2.get(quantity, day_w_m2.get(GHI, np.inf))
            )
        ]

    def _step(self, quantity: Quantity, ledger: Ledger, calibrated: Floats, factor: float) -> Step:
        raw = self.raw.of(quantity)
        return Step(ledger, self.reference[quantity], raw, self.corrected[quantity], calibrated, factor)
