"""The aligned table that a method works on: one row for each point in daylight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from radiometry.alignment import Grid
from radiometry.arrays import Floats, Mask, divide
from radiometry.filters import Check, Ledger, check
from radiometry.quantities import QUANTITIES, Quantity, unit_symbol
from radiometry.results import Span
from radiometry.screening import limits
from radiometry.screening.night import ChannelKey
from radiometry.settings import Settings
from radiometry.signals import Flag, Flags
from radiometry.sun import Sun


@dataclass(frozen=True)
class Points:
    grid: Grid
    sun: Sun
    test: dict[Quantity, Floats]  # µV or W/m², as the method asked
    reference: dict[Quantity, Floats]  # W/m²
    each_reference: dict[tuple[str, Quantity], Floats]  # NaN where that one is not used
    weather: dict[Quantity, Floats]  # only what is logged
    complete: Mask  # every channel that the method needs has a value
    flags: Flags
    night: dict[ChannelKey, float]  # what each channel reads in the dark, in the unit of its values here
    shows_jumps: bool  # the references are fast enough for that test
    site_checks: tuple[Check, ...]

    def __len__(self) -> int:
        return len(self.grid)

    def ambient(self, quantity: Quantity) -> Floats:
        """A weather quantity, all NaN where it is not logged."""
        return self.weather.get(quantity, np.full(len(self), np.nan))

    @property
    def component_sum_w_m2(self) -> Floats:
        """Reference GHI as DNI·μ + DHI."""
        return self.reference[Quantity.DNI] * self.sun.cos_zenith + self.reference[Quantity.DHI]

    def screening(self, settings: Settings) -> list[Check]:
        """The filters that come before a method's own: the lab's records, missing data, the screening."""
        margin = f"more than {settings.cleaning_margin_minutes:g} min from a cleaning"
        checks = [
            self._without(Flag.DAY_NOT_USED, "day_not_used", "Day not used", "the day is marked as used"),
            self._without(Flag.EXCLUDED, "excluded", "Excluded", "no exclusion covers it"),
            self._without(Flag.CLEANING, "cleaning", "Cleaning", margin),
            *self.site_checks,
        ]
        if settings.screening:
            constant = f"not constant for {settings.stuck_minutes:g} min"
            jump = self._without(Flag.JUMP, "jump", "Jump", f"change ≤ {settings.max_jump:g} W/m² per s")
            checks += [
                self._without(Flag.STUCK, "stuck", "Stuck signal", constant),
                replace(jump, tested=jump.failed | self.shows_jumps),
            ]
        checks.append(check("missing", "Missing data", "test and reference both have a value", self.complete))
        return checks + (limits.screen(self.reference, self.sun, settings) if settings.screening else [])

    def table(
        self,
        component: Quantity,
        ledger: Ledger,
        reference_w_m2: Floats,
        test_w_m2: Floats,
        **columns: Floats,
    ) -> pd.DataFrame:
        """The rows that are stored with a result and shown for review."""
        times_ns = self.grid.times_ns
        reach_ns = 0 if self.grid.instant else self.grid.half_window_ns
        moments = {"time": times_ns, "start": times_ns - reach_ns, "end": times_ns + reach_ns}
        return pd.DataFrame(
            {
                "component": pd.Categorical.from_codes(np.zeros(len(self), np.int8), [component.value]),
                **{
                    name: pd.DatetimeIndex(ns.view("datetime64[ns]"), tz="UTC")
                    for name, ns in moments.items()
                },
                "zenith_deg": self.sun.zenith_deg,
                "azimuth_deg": self.sun.azimuth_deg,
                "reference_w_m2": reference_w_m2,
                "test_w_m2": test_w_m2,
                "deviation_percent": 100 * (divide(test_w_m2, reference_w_m2) - 1),
                "rejected_by": ledger.rejected_by(),
                **{quantity.value: values for quantity, values in self.weather.items()},
                **columns,
            },
            copy=False,
        )

    def conditions(self, used: Mask) -> dict[str, Span]:
        """The range of each condition over the points used."""
        measured: Mapping[Quantity, Floats] = {**self.reference, **self.weather}
        rows = [("zenith", "Solar zenith angle", "°", self.sun.zenith_deg)] + [
            (q.value, QUANTITIES[q].title, unit_symbol(next(iter(QUANTITIES[q].units))), values)
            for q, values in measured.items()
            if q != Quantity.WIND_DIRECTION
        ]
        return {
            name: Span(title=title, unit=unit, min=known.min(), mean=known.mean(), max=known.max())
            for name, title, unit, values in rows
            if len(known := values[used & ~np.isnan(values)])
        }

    def _without(self, flag: Flag, name: str, title: str, rule: str) -> Check:
        return check(name, title, rule, self.flags & np.uint8(flag) == 0)


def join_tables(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Stored rows, one table below another. With unlike categories, pandas would go by way of text."""

    def joined(parts: list[pd.Series]) -> Any:
        if isinstance(parts[0].dtype, pd.CategoricalDtype):
            return union_categoricals(parts, sort_categories=True)
        return pd.concat(parts, ignore_index=True)

    return pd.DataFrame({name: joined([table[name] for table in tables]) for name in tables[0]}, copy=False)
