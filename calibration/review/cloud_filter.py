"""Each responsivity with and without the cloud filters (PSA Fig. 19)."""

from collections.abc import Sequence

from django.db import transaction
from pydantic import BaseModel

from accounts import plots
from calibration.models import Run
from calibration.review.models import CloudComparison
from campaigns import jobs
from campaigns.models import JobState
from radiometry import results
from radiometry.campaign.compute import calibrate
from radiometry.errors import InputError
from radiometry.references import CLOUDS

_WIDE_OPEN = {"min_sun_cloud_angle": 0.0, "max_cloud_cover": 100.0}


class Side(BaseModel):
    responsivity: float | None
    std: float | None
    points: int
    message: str

    @classmethod
    def of(cls, result: results.Result) -> "Side":
        return cls(**result.model_dump(include=set(cls.model_fields)))


class Pair(BaseModel):
    instrument: str
    filtered: Side
    unfiltered: Side
    not_tested: int  # of the filtered points, those with no sun–cloud angle

    @property
    def change_percent(self) -> float | None:
        """What the filters do to the responsivity."""
        with_them, without = self.filtered.responsivity, self.unfiltered.responsivity
        return 100 * (with_them / without - 1) if with_them and without else None


def obstacle_to_comparing(run: Run) -> str:
    if not _WIDE_OPEN.keys() & run.calibration.settings.keys():
        return f"{run.method_title} has no cloud filter."
    channels = (channel for source in run.snapshot.campaign.sources for channel in source.channels)
    if not any(channel.quantity in CLOUDS for channel in channels):
        return "This run had no cloud channels. Add sky images or import the channels, and recompute it."
    return ""


@transaction.atomic
def request_comparison(*, run: Run) -> CloudComparison:
    if obstacle := obstacle_to_comparing(run):
        raise InputError(obstacle)
    comparison, is_new = CloudComparison.objects.get_or_create(run=run)
    if is_new:
        jobs.enqueue(comparison)
    elif comparison.state == JobState.FAILED:
        jobs.run_again(comparison)
    return comparison


def compare(comparison: CloudComparison, context: jobs.JobContext) -> None:
    """Both sides are computed now, so that a newer release cannot pass for the filters' effect."""
    filtered, measurements = comparison.run.calibration, comparison.run.snapshot.measurements()
    settings = {name: _WIDE_OPEN.get(name, value) for name, value in filtered.settings.items()}
    unfiltered = filtered.model_copy(update={"settings": settings})
    pairs: list[Pair] = []
    for one, other in zip(
        calibrate(measurements, filtered), calibrate(measurements, unfiltered), strict=True
    ):
        shares = (share for part in one.result.components.values() for share in part.filters)
        pairs.append(
            Pair(
                instrument=one.result.instrument,
                filtered=Side.of(one.result),
                unfiltered=Side.of(other.result),
                not_tested=sum(share.not_tested for share in shares if share.name == "sun_cloud_angle"),
            )
        )
        context.report(len(pairs) / len(filtered.instruments), f"Compared {one.result.instrument}")
    comparison.pairs = [pair.model_dump(mode="json") for pair in pairs]
    with context.finishing():
        comparison.save(update_fields=["pairs"])


def pairs_figure(pairs: Sequence[Pair]) -> plots.Figure | None:
    """Relative to the filtered value, so that instruments of any responsivity share an axis."""
    shown = [(pair, pair.filtered.responsivity) for pair in pairs if pair.filtered.responsivity]
    if not shown:
        return None
    traces = []
    sides = (
        ("unfiltered", "Without the cloud filter", 1, -0.08),
        ("filtered", "With the cloud filter", 0, 0.08),
    )
    for name, title, mark, aside in sides:
        known = [
            (place, side.responsivity / base, (side.std or 0) / base)
            for place, (pair, base) in enumerate(shown)
            if (side := getattr(pair, name)).responsivity
        ]
        colour, symbol = plots.MARKS[mark]
        traces.append(
            {
                "name": title,
                "mode": "markers",
                "x": [place + aside for place, _, _ in known],
                "y": plots.numbers([100 * (ratio - 1) for _, ratio, _ in known]),
                "error_y": {"array": plots.numbers([100 * std for *_, std in known]), "thickness": 1},
                "marker": {"color": colour, "symbol": symbol, "size": 10},
                "hovertemplate": f"%{{y:+.3f}} %<extra>{title}</extra>",
            }
        )
    names = [plots.text(pair.instrument) for pair, _ in shown]
    ticks = {"tickvals": list(range(len(names))), "ticktext": names, "range": [-0.5, len(names) - 0.5]}
    across = plots.axis("Instrument", zeroline=False, showgrid=False, **ticks)
    return plots.figure(traces, across, plots.axis("Deviation from the filtered responsivity (%)"))
