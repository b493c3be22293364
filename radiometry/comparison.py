"""One instrument beside the references: what a method is given, and how it reports."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from radiometry.alignment import Grid, Readings, align, align_weather
from radiometry.arrays import MINUTE_NS, SECOND_NS, Floats, Mask, to_datetime, utc_text
from radiometry.averaging import Blocks
from radiometry.campaign.measurements import Measurements, standing_at
from radiometry.campaign.spec import Site
from radiometry.errors import InputError
from radiometry.filters import Ledger
from radiometry.points import Points
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.references import References, mutual_deviation_percent
from radiometry.results import Component, ReferenceUse, Result, Span, Status
from radiometry.rsi.correction_sets import CorrectionSet
from radiometry.screening import fluctuation, horizon, limits, night
from radiometry.screening.findings import ClockFinding
from radiometry.settings import Settings
from radiometry.signals import Flag, Signal
from radiometry.sun import barometric_pressure_hpa, locate_sun

# Ours; both only warn.
_REFERENCES_AGREE_WITHIN_PERCENT = 2.0
_WEATHER_MOVES_PRESSURE_PERCENT = 6.0  # from the standard atmosphere's, as a mean


class Comparison:
    def __init__(
        self,
        measurements: Measurements,
        references: References,
        key: str,
        method: str,
        settings: Settings,
        *,
        sensor: int | None = None,
        correction_set: CorrectionSet | None = None,
    ) -> None:
        self.measurements = measurements
        self.references = references
        self.key = key
        self.sensor = sensor  # which of a Twin-RSI's two is compared
        self.correction_set = correction_set
        self.instrument = measurements.campaign.instrument(key)
        self.site: Site = measurements.campaign.site
        self._method = method
        self._settings = settings

    @cached_property
    def sensor_temperature(self) -> Signal | None:
        return self.measurements.auxiliary(Quantity.SENSOR_TEMPERATURE, self.key, self.sensor)

    def voltage_uv(self, quantity: Quantity) -> Signal:
        """The instrument's output. Its responsivity is unknown, so any positive constant counts as stuck."""
        return self._screened(self.measurements.voltage_uv(self.key, quantity), stuck_above=0)

    def irradiance_w_m2(self, quantity: Quantity) -> Signal:
        signal = self.measurements.irradiance_w_m2(self.key, quantity, self.sensor)
        return self._screened(signal, stuck_above=self._settings.stuck_min_irradiance)

    def points(
        self,
        signals: Mapping[Quantity, Signal],
        means: tuple[float, float] | None = None,
        *,
        grid: Grid | None = None,
        without_beam: Mask | None = None,
    ) -> Points:
        """The signals under test, the references and the weather on one grid, while the sun is up.

        `means` asks for block means: their length, and how much of it must be present, in minutes. A method
        may bring its own `grid`, and mark the points on it that need no reference DNI.
        """
        if grid is None:
            grid = self.references.grid_with(list(signals.values()))
        aligned = self.references.on(grid)
        tested = {quantity: align(signal, grid) for quantity, signal in signals.items()}
        standards = {quantity: aligned[quantity].combined for quantity in self.references.needed}
        if without_beam is not None:
            beam = standards[Quantity.DNI]
            standards[Quantity.DNI] = Readings(
                np.where(without_beam, 0, beam.values), beam.flags * ~without_beam
            )
        needed = [*tested.values(), *standards.values()]
        complete = np.logical_and.reduce([~np.isnan(readings.values) for readings in needed])
        flags = np.bitwise_or.reduce([readings.flags for readings in needed])

        blocks, fine_ns = None, grid.times_ns
        if means:
            length_ns, least_ns = (round(minutes * MINUTE_NS) for minutes in means)
            if grid.interval_ns > length_ns:
                interval = f"{grid.interval_ns / SECOND_NS:g} s"
                raise InputError(
                    f"Data at {interval} is too slow for means of {means[0]:g} minutes. Raise mean_minutes."
                )
            blocks = Blocks(grid, complete & (flags == 0), length_ns, least_ns)
            grid, complete, flags = blocks.centred_grid, blocks.complete, blocks.flags(flags)

        weather = self.references.weather_on(grid)
        if self.sensor_temperature is not None:
            weather[Quantity.SENSOR_TEMPERATURE] = align_weather(self.sensor_temperature, grid)
        pressure, temperature = weather.get(Quantity.PRESSURE), weather.get(Quantity.AIR_TEMPERATURE)
        site = self.site
        sun = locate_sun(grid.times_ns, site.latitude, site.longitude, site.altitude, pressure, temperature)
        day, night_ns = sun.cos_zenith > 0, grid.times_ns[sun.zenith_deg >= night.NIGHT_ZENITH_DEG]
        channels = {(self.key, quantity): readings for quantity, readings in tested.items()} | {
            (key, quantity): readings
            for quantity in standards
            for key, readings in aligned[quantity].each.items()
        }

        def by_day(readings: Readings, *, hide_flagged: bool = False) -> Floats:
            values = readings.unflagged if hide_flagged else readings.values
            return (blocks.mean(values) if blocks else values)[day]

        reference = {
            quantity: by_day(both.combined, hide_flagged=quantity not in self.references.needed)
            for quantity, both in aligned.items()
        }

        def of_one(quantity: Quantity, readings: Readings) -> Floats:
            is_the_same = readings is aligned[quantity].combined and not readings.flags.any()
            return reference[quantity].copy() if is_the_same else by_day(readings, hide_flagged=True)

        return Points(
            grid=grid.select(day),
            sun=sun.select(day),
            test={quantity: by_day(readings) for quantity, readings in tested.items()},
            reference=reference,
            each_reference={
                (key, quantity): of_one(quantity, readings)
                for quantity, both in aligned.items()
                for key, readings in both.each.items()
            },
            weather={quantity: values[day] for quantity, values in weather.items()},
            complete=complete[day],
            flags=flags[day],
            night=night.night_levels(channels, fine_ns, night_ns),
            shows_jumps=all(
                fluctuation.shows_jumps(each.signal, self._settings.max_jump)
                for each in self.references.involved
            ),
            site_checks=(horizon.above_the_horizon(grid.select(day), site),) if site.horizon else (),
        )

    def result(self, points: Points, ledgers: Mapping[Quantity, Ledger], too_few: str = "") -> Result:
        """What every result holds; the method adds its value. `too_few` says why there is none."""
        used = np.logical_or.reduce([ledger.kept for ledger in ledgers.values()])
        components = {
            quantity: Component(total=len(points), used=int(ledger.kept.sum()), filters=ledger.shares())
            for quantity, ledger in ledgers.items()
        }
        shares = [share for component in components.values() for share in component.filters]
        times_ns = points.grid.times_ns[used]
        if too_few and not points.complete.any():
            too_few = " ".join([*self._why_nothing_pairs(), too_few])
        elif too_few:
            too_few = " ".join([*self._why_nothing_varies(points), too_few])
        uses = [self._use_of(key, quantity, points, used) for key, quantity in points.each_reference]
        conditions = points.conditions(used)
        return Result(
            instrument=self.key,
            method=self._method,
            status=Status.INSUFFICIENT_DATA if too_few else Status.OK,
            message=too_few,
            points=next(iter(components.values())).used,
            start=to_datetime(times_ns[0]) if len(times_ns) else None,
            end=to_datetime(times_ns[-1]) if len(times_ns) else None,
            warnings=[
                *self._rare_value_warnings(points, used),
                *self._disagreement_warnings(uses),
                *self._pressure_warnings(conditions),
            ],
            not_tested=list(dict.fromkeys(share.name for share in shares if share.not_tested)),
            references=uses,
            conditions=conditions,
            components=components,
        )

    def clock_findings(self) -> list[ClockFinding]:
        """About the loggers of this instrument, of the references and of the weather."""
        references = [reference.key for reference in self.references.all]
        return self.references.clock_checks.findings([self.key, None], references)

    def _screened(self, signal: Signal, stuck_above: float) -> Signal:
        settings = self._settings
        cleanings_ns = self.measurements.cleaning_periods_ns(self.key, settings.cleaning_margin_minutes)
        signal = signal.flagged(Flag.CLEANING, signal.touching(cleanings_ns))
        if not settings.screening:
            return signal
        return signal.flagged(Flag.STUCK, fluctuation.stuck(signal, stuck_above, settings.stuck_minutes))

    def _why_nothing_pairs(self) -> list[str]:
        """Names a channel with no values, or else the periods that do not overlap."""
        spans_ns = {}
        for key in (self.key, *(each.key for each in self.references.involved)):
            if (span_ns := self.measurements.span_ns(key)) is None:
                return [f"There are no values of {key}."]
            spans_ns[key] = span_ns
        if max(first for first, _ in spans_ns.values()) <= min(last for _, last in spans_ns.values()):
            return []
        periods = [
            f"{key} from {utc_text(first)} to {utc_text(last)}" for key, (first, last) in spans_ns.items()
        ]
        return [f"The data do not overlap in time: {'; '.join(periods)}."]

    def _why_nothing_varies(self, points: Points) -> list[str]:
        return [
            f"The {QUANTITIES[quantity].title} of {self.key} never changes in daylight. Is it connected?"
            for quantity, values in points.test.items()
            if len(known := values[points.complete]) > 1 and np.ptp(known) == 0
        ]

    def _disagreement_warnings(self, uses: Sequence[ReferenceUse]) -> list[str]:
        """Two cavities have a tighter check of their own."""
        cavities = {each.key for each in self.references.all if each.is_cavity}
        return [
            f"The reference {use.instrument} reads {abs(use.deviation_percent):.1f} % "
            f"{'above' if use.deviation_percent > 0 else 'below'} {first}, and the result rests on their "
            "mean. Check both responsivities, or keep only the one that is right."
            for use in uses
            if use.quantity in self.references.needed
            and use.deviation_percent
            and abs(use.deviation_percent) > _REFERENCES_AGREE_WITHIN_PERCENT
            and {first := self.references.measuring(use.quantity)[0].key, use.instrument} - cavities
        ]

    def _pressure_warnings(self, conditions: Mapping[str, Span]) -> list[str]:
        logged, usual_hpa = conditions.get(Quantity.PRESSURE), barometric_pressure_hpa(self.site.altitude)
        if logged is None or 100 * abs(logged.mean / usual_hpa - 1) <= _WEATHER_MOVES_PRESSURE_PERCENT:
            return []
        return [
            f"The pressure averages {logged.mean:.0f} hPa, where about {usual_hpa:.0f} hPa is usual at "
            f"{self.site.altitude:g} m. If it is reduced to sea level, the air mass is wrong: leave that "
            "channel out. Otherwise check the site's altitude."
        ]

    def _rare_value_warnings(self, points: Points, used: Mask) -> list[str]:
        count = int(np.sum(limits.extremely_rare(points.reference, points.sun).failed & used))
        if not (count and self._settings.screening):
            return []
        return [
            f"At {count} of the points used, a reference irradiance is extremely rare by the BSRN limits."
        ]

    def _use_of(self, key: str, quantity: Quantity, points: Points, used: Mask) -> ReferenceUse:
        values = points.each_reference[key, quantity]
        counted = used & ~np.isnan(values)
        instrument = self.measurements.campaign.instrument(key)
        standing = standing_at(instrument, points.grid.times_ns[counted][0]) if counted.any() else instrument
        first = self.references.measuring(quantity)[0].key
        pair = (points.each_reference[first, quantity][used], values[used])
        return ReferenceUse(
            instrument=key,
            quantity=quantity,
            points=int(counted.sum()),
            responsivity=standing.responsivity,
            wrr_factor=standing.wrr_factor,
            deviation_percent=None if key == first else mutual_deviation_percent(*pair),
        )
