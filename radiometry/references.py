"""The reference side of a calibration, shared by all the instruments under test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from radiometry import cavities
from radiometry.alignment import (
    Grid,
    Readings,
    align,
    align_direction_deg,
    align_weather,
    align_worst,
    is_slower,
    nearest,
)
from radiometry.arrays import MINUTE_NS, Floats
from radiometry.campaign.measurements import Measurements, MissingResponsivityError
from radiometry.quantities import QUANTITIES, Kind, Quantity
from radiometry.screening import fluctuation, soiling
from radiometry.screening.clock_checks import ClockChecks
from radiometry.screening.findings import SoilingStep
from radiometry.settings import Settings
from radiometry.signals import Flag, Signal

WEATHER = (
    Quantity.AIR_TEMPERATURE,
    Quantity.PRESSURE,
    Quantity.HUMIDITY,
    Quantity.WIND_SPEED,
    Quantity.WIND_DIRECTION,
    Quantity.CLOUD_COVER,
    Quantity.SUN_CLOUD_ANGLE,
    Quantity.NET_INFRARED,
)
CLOUDS = (Quantity.CLOUD_COVER, Quantity.SUN_CLOUD_ANGLE)
BY_THRESHOLD = "_by_threshold"  # ends the name of a cloud column that no clear-sky library stands behind
_ALIGNERS: dict[Quantity, Callable[[Signal, Grid], Floats]] = {
    Quantity.WIND_DIRECTION: align_direction_deg,
    Quantity.CLOUD_COVER: partial(align_worst, worst=np.maximum),
    Quantity.SUN_CLOUD_ANGLE: partial(align_worst, worst=np.minimum),
}
_PLAUSIBLE_PEAK_W_M2 = (3, 3000)  # ours: beyond these, a unit is off by a factor of 1000


@dataclass(frozen=True)
class Reference:
    key: str
    quantity: Quantity
    signal: Signal  # W/m² on the WRR scale
    is_cavity: bool  # one that reads in phases


@dataclass(frozen=True)
class ReferenceReadings:
    """The references of one quantity on a grid, each alone and together."""

    combined: Readings
    each: dict[str, Readings]


class References:
    def __init__(
        self, measurements: Measurements, keys: Sequence[str], needed: Sequence[Quantity], settings: Settings
    ) -> None:
        self.needed = tuple(needed)  # the others serve only the screening
        self.warnings: list[str] = []
        self.soiling: list[SoilingStep] = []
        self._measurements = measurements
        self._settings = settings
        self.all = [self._prepare(key, q) for key in keys for q in measurements.campaign.irradiances_of(key)]
        if settings.soiling_correction:
            self.all = [self._without_soiling(reference) for reference in self.all]
        self.clock_checks = ClockChecks(measurements)
        self._weather_logged = [quantity for quantity in WEATHER if self._is_logged(quantity)]
        self._own_grid, self._slowest = self._choose_grid()
        self._on_own_grid = self._align(self._own_grid)
        self.warnings += self._dead_warnings() + self._cavity_warnings() + self._threshold_warnings()

    @property
    def involved(self) -> list[Reference]:
        """Those that the result rests on."""
        return [reference for reference in self.all if reference.quantity in self.needed]

    def measuring(self, quantity: Quantity) -> list[Reference]:
        return [reference for reference in self.all if reference.quantity == quantity]

    def grid_with(self, test_signals: Sequence[Signal]) -> Grid:
        """The grid of the slowest irradiance channel involved; among equals, the reference's."""
        slowest_test = max(test_signals, key=lambda signal: signal.interval_ns)
        return Grid.of(slowest_test) if is_slower(slowest_test, than=self._slowest) else self._own_grid

    def on(self, grid: Grid) -> dict[Quantity, ReferenceReadings]:
        return self._on_own_grid if grid is self._own_grid else self._align(grid)

    def weather_on(self, grid: Grid) -> dict[Quantity, Floats]:
        return dict(self._weather_on_own_grid) if grid is self._own_grid else self._align_weather(grid)

    def run_numbers_on(self, grid: Grid) -> Floats | None:
        """The cavities' own series, where their files number them."""
        numbers = None
        for reference in self.all:
            signal = self._measurements.auxiliary(Quantity.SERIES_NUMBER, reference.key)
            if signal and reference.is_cavity:
                placed = cavities.at_window_middle(signal, self._settings)
                found = nearest(placed, grid.times_ns, placed.interval_ns // 2).values
                numbers = found if numbers is None else np.where(np.isnan(numbers), found, numbers)
        return numbers

    def _prepare(self, key: str, quantity: Quantity) -> Reference:
        settings = self._settings
        signal = self._measurements.reference_w_m2(key, quantity)
        self.warnings += _unit_warnings(key, quantity, signal)
        is_cavity = self._measurements.campaign.instrument(key).kind == Kind.CAVITY and signal.instant
        if is_cavity:
            signal = cavities.at_window_middle(signal, settings)
        cleanings_ns = self._measurements.cleaning_periods_ns(key, settings.cleaning_margin_minutes)
        signal = signal.flagged(Flag.CLEANING, signal.touching(cleanings_ns))
        if settings.screening:
            stuck = fluctuation.stuck(signal, settings.stuck_min_irradiance, settings.stuck_minutes)
            signal = signal.flagged(Flag.STUCK, stuck).flagged(
                Flag.JUMP, fluctuation.jumps(signal, settings.max_jump)
            )
        return Reference(key, quantity, signal, is_cavity)

    def _without_soiling(self, reference: Reference) -> Reference:
        campaign = self._measurements.campaign
        if campaign.instrument(reference.key).kind != Kind.PYRHELIOMETER:
            return reference
        signals = {(each.key, each.quantity): each.signal for each in self.all}
        steps = soiling.soiling_steps(campaign, reference.key, signals, self._settings)
        self.soiling += steps
        self.warnings += soiling.soiling_warnings(steps, self._settings)
        return replace(reference, signal=soiling.correct_soiling(reference.signal, steps))

    def _is_logged(self, quantity: Quantity) -> bool:
        try:
            return self._measurements.auxiliary(quantity) is not None
        except MissingResponsivityError as error:  # a pyrgeometer must not stop unrelated calibrations
            self.warnings.append(f"{QUANTITIES[quantity].title} is not used: {error}")
            return False

    @cached_property
    def _weather_on_own_grid(self) -> dict[Quantity, Floats]:
        return self._align_weather(self._own_grid)

    def _align_weather(self, grid: Grid) -> dict[Quantity, Floats]:
        """One signal at a time, and none is kept: they may be far longer than the grid."""
        return {
            quantity: _ALIGNERS.get(quantity, align_weather)(signal, grid)
            for quantity in self._weather_logged
            if (signal := self._measurements.auxiliary(quantity)) is not None
        }

    def _choose_grid(self) -> tuple[Grid, Signal]:
        involved = self.involved
        slowest = max(involved, key=lambda reference: reference.signal.interval_ns).signal
        phased = [reference.signal for reference in involved if reference.is_cavity]
        if phased and not is_slower(slowest, than=phased[0]):
            return cavities.cavity_grid(phased, self._settings), phased[0]
        # Where one of two references of a quantity drops out, the other must still find points.
        grid = Grid.of(slowest)
        for reference in involved:
            if len(self.measuring(reference.quantity)) > 1:
                times_ns = reference.signal.times_ns
                if is_slower(slowest, than=reference.signal):
                    times_ns = Grid.of(slowest).steps_over(times_ns)
                grid = grid.extended_by(times_ns, grid.interval_ns // 2)
        return grid, slowest

    def _align(self, grid: Grid) -> dict[Quantity, ReferenceReadings]:
        def readings(reference: Reference) -> Readings:
            if reference.is_cavity and grid.half_window_ns < reference.signal.interval_ns / 4:
                return nearest(reference.signal, grid.times_ns, cavities.pairing_ns(self._settings))
            return align(reference.signal, grid)

        aligned = {}
        for quantity in dict.fromkeys(reference.quantity for reference in self.all):
            each = {reference.key: readings(reference) for reference in self.measuring(quantity)}
            if len(each) > 1 and self._settings.screening:
                each = _with_the_dead_flagged(each, self._settings)
            aligned[quantity] = ReferenceReadings(_combine(list(each.values())), each)
        return aligned

    def _threshold_warnings(self) -> list[str]:
        if "min_sun_cloud_angle" not in type(self._settings).model_fields:
            return []  # the method has no cloud filter
        reached = np.zeros(len(self._own_grid), bool)
        for source, channel in self._measurements.campaign.channels_of(None):
            if channel.quantity in CLOUDS and str(channel.column).endswith(BY_THRESHOLD):
                signal = self._measurements.signal_of(source, channel)
                reached |= ~np.isnan(align_worst(signal, self._own_grid, np.minimum))
        warning = (
            f"At {reached.sum()} of the references' {len(reached)} times, the cloud filter rests on sky "
            "images judged by the threshold fallback, with no clear-sky library. It can take haze for cloud "
            "and miss thin cloud."
        )
        return [warning] if reached.any() else []

    def _dead_warnings(self) -> list[str]:
        """A cloud's edge may reach one sensor first, so a moment is no news."""
        least = max(2, self._settings.stuck_minutes * MINUTE_NS / self._own_grid.interval_ns)
        return [
            f"At {count} times the reference {key} shows no {QUANTITIES[quantity].title} while another "
            "does. It is left out there."
            for quantity, both in self._on_own_grid.items()
            for key, readings in both.each.items()
            if len(both.each) > 1
            and (count := np.count_nonzero(readings.flags & np.uint8(Flag.DEAD))) >= least
        ]

    def _cavity_warnings(self) -> list[str]:
        keys = [reference.key for reference in self.all if reference.is_cavity]
        warnings = []
        for other in keys[1:]:
            each = self._on_own_grid[Quantity.DNI].each
            deviation = mutual_deviation_percent(each[keys[0]].unflagged, each[other].unflagged)
            if deviation is None:
                warnings.append(
                    f"The cavities {keys[0]} and {other} never read together, so neither is checked."
                )
            elif abs(deviation) > self._settings.max_cavity_deviation:
                warnings.append(
                    f"The cavity {other} reads {abs(deviation):.2f} % "
                    f"{'above' if deviation > 0 else 'below'} {keys[0]}, more than "
                    f"{self._settings.max_cavity_deviation:g} %. Is a WRR factor missing?"
                )
        return warnings


def mutual_deviation_percent(one: Floats, other: Floats) -> float | None:
    """How far `other` reads above `one`, in percent of their mean, where both have a value."""
    total = np.nansum(one + other)
    return float(200 * np.nansum(other - one) / total) if total > 0 else None


def _with_the_dead_flagged(each: dict[str, Readings], settings: Settings) -> dict[str, Readings]:
    """Ours: one that reads darkness beside one that reads sunlight would halve their mean."""
    lit = (
        np.fmax.reduce([readings.unflagged for readings in each.values()]) > settings.screening_min_irradiance
    )
    return {
        key: Readings(
            readings.values,
            readings.flags
            | (lit & (readings.unflagged <= settings.stuck_min_irradiance)) * np.uint8(Flag.DEAD),
        )
        for key, readings in each.items()
    }


def _combine(all_readings: Sequence[Readings]) -> Readings:
    """The mean of those that can be used. Where none can, their flags say why."""
    if len(all_readings) == 1:
        return all_readings[0]
    values = np.array([readings.values for readings in all_readings])
    usable = np.array([readings.usable for readings in all_readings])
    any_usable = usable.any(axis=0)
    counted = np.where(any_usable, usable, ~np.isnan(values))
    with np.errstate(invalid="ignore"):
        mean = np.where(counted, values, 0).sum(axis=0) / counted.sum(axis=0)
    flags = np.bitwise_or.reduce([readings.flags for readings in all_readings])
    return Readings(mean, flags * ~any_usable)


def _unit_warnings(key: str, quantity: Quantity, signal: Signal) -> list[str]:
    if len(signal) == 0:
        return [f"The {QUANTITIES[quantity].title} channel of the reference {key} holds no values."]
    peak = float(np.quantile(signal.values[:: max(1, len(signal) // 50_000)], 0.99))
    if _PLAUSIBLE_PEAK_W_M2[0] <= peak <= _PLAUSIBLE_PEAK_W_M2[1]:
        return []
    return [
        f"The {QUANTITIES[quantity].title} of the reference {key} peaks near {peak:.3g} W/m². "
        "Is the declared unit of its channel right?"
    ]
