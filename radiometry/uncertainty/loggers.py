"""The voltage measurement: a percentage of the reading plus an offset, each rectangular (CHMI)."""

from collections.abc import Sequence

from radiometry.campaign.spec import Channel, Source
from radiometry.uncertainty.budget import BudgetInput, Distribution
from radiometry.uncertainty.propagation import Draft, rectangular


def add_logger_inputs(
    draft: Draft, key: str, channels: Sequence[tuple[Source, Channel]], per_percent: float, per_uv: float
) -> None:
    """A channel's own record comes before its logger's. Of several loggers the least accurate counts.

    `per_percent` and `per_uv` are the sensitivity coefficients.
    """
    parts = (
        ("logger_gain", "Logger gain", "reading_accuracy_percent", "%", per_percent),
        ("logger_offset", "Logger offset", "offset_accuracy_uv", "µV", per_uv),
    )
    for name, title, field, unit, sensitivity in parts:
        recorded = []
        for source, channel in channels:
            own = getattr(channel, field)
            half_width = getattr(source, field) if own is None else own
            if half_width is None:
                draft.not_recorded.append(f"{title} accuracy for {key} ({source.title})")
            else:
                column = "" if own is None else f', column "{channel.column}"'
                recorded.append((half_width, f"{source.title}{column}"))
        if recorded:
            half_width, record = max(recorded)
            draft.inputs.append(
                BudgetInput(
                    name=name,
                    title=f"{title}, {key}",
                    instrument=key,
                    value=0,
                    unit=unit,
                    distribution=Distribution.RECTANGULAR,
                    standard_uncertainty=rectangular(half_width),
                    sensitivity=sensitivity,
                    origin=f"± {half_width:g} {unit}, from the record of {record}",
                )
            )
