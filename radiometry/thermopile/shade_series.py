"""From the values R_i of the sun phases to series (PSA 4.4.1)."""

from collections.abc import Sequence

import numpy as np

from radiometry.arrays import Floats, Mask, divide
from radiometry.results import Series
from radiometry.settings import Settings
from radiometry.thermopile.records import SunPhase
from radiometry.thermopile.series import series_setting

_SOURCE = "PSA 4.4.1"


class ShadeSeriesSettings(Settings):
    series_phases: int = series_setting(4, "Most sun phases in a series", source="ours", ge=1, le=1000)
    max_phase_deviation: float = series_setting(
        1.0, "A sun phase deviates from its series by under", "%", _SOURCE, gt=0
    )
    min_series_phases: int = series_setting(3, "Fewest sun phases in a series", source=_SOURCE, ge=1)
    max_series_deviation: float = series_setting(
        1.0, "A series deviates from the result by under", "%", _SOURCE, gt=0
    )


def series_rules(settings: ShadeSeriesSettings) -> list[tuple[str, str, str]]:
    """Name, title and rule of what `form_series` may reject a phase by, in order."""
    phase, series = settings.max_phase_deviation, settings.max_series_deviation
    return [
        ("max_phase_deviation", "Phase deviation", f"under {phase:g} % from its series"),
        ("min_series_phases", "Short series", f"at least {settings.min_series_phases} sun phases"),
        ("max_series_deviation", "Stray series", f"under {series:g} % from the result"),
    ]


def form_series(
    phases: Sequence[SunPhase], days: Sequence[int], settings: ShadeSeriesSettings
) -> list[Series]:
    """Groups consecutive sun phases of one day. Each phase is given its series and what rejected it."""
    groups: list[list[SunPhase]] = []
    for index, phase in enumerate(phases):
        consecutive = (
            index and phase.number == phases[index - 1].number + 2 and days[index] == days[index - 1]
        )
        if not consecutive or len(groups[-1]) == settings.series_phases:
            groups.append([])
        groups[-1].append(phase)

    table = []
    for number, group in enumerate(groups):
        values = np.array([phase.responsivity for phase in group])
        close = _close_to_their_mean(values, settings.max_phase_deviation)
        for phase, is_close in zip(group, close, strict=True):
            phase.series, phase.rejected_by = number, None if is_close else "max_phase_deviation"
        table.append(
            Series(
                number=number,
                start=group[0].start,
                end=group[-1].end,
                points=sum(phase.points for phase in group if not phase.rejected_by),
                responsivity=values[close].mean() if close.any() else values.mean(),
                rejected_by=None if close.sum() >= settings.min_series_phases else "min_series_phases",
            )
        )

    remaining = [series for series in table if not series.rejected_by]
    values = np.array([series.responsivity for series in remaining])
    for series, is_close in zip(
        remaining, _close_to_their_mean(values, settings.max_series_deviation), strict=True
    ):
        series.rejected_by = None if is_close else "max_series_deviation"
    for phase in phases:
        phase.rejected_by = phase.rejected_by or table[phase.series].rejected_by
    return table


def unsteady_warnings(phases: Sequence[SunPhase]) -> list[str]:
    """Ours. Where most values scatter beyond the limits, those that are left may agree by chance."""
    rejected = sum(phase.rejected_by is not None for phase in phases)
    if rejected == len(phases) or 2 * rejected <= len(phases):
        return []
    return [
        f"{rejected} of {len(phases)} sun phases were rejected, so the rest may agree by chance. Under "
        "unsteady diffuse light use shorter cycles or the modified shade method, or measure on a clearer day."
    ]


def _close_to_their_mean(values: Floats, limit_percent: float) -> Mask:
    """Ours: the farthest goes first and the mean is taken again, so that one bad value does not take the good
    ones with it. Of two that disagree neither is kept."""
    close = np.ones(len(values), dtype=bool)
    while close.any():
        deviation = 100 * np.abs(divide(values, np.asarray(values[close].mean())) - 1)
        deviation = np.where(close, np.nan_to_num(deviation, nan=np.inf), 0)
        if deviation.max() < limit_percent:
            break
        close[slice(None) if close.sum() == 2 else np.argmax(deviation)] = False
    return close
