"""The lab's records beside a result: logbook entries, cleanings, exclusions and soiling steps."""

import textwrap
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import Q

from accounts import plots
from accounts.templatetags.display import when
from calibration.models import Result
from calibration.review import strips
from calibration.review.scene import Scene
from campaigns.services.exclusions import Period, periods_of
from radiometry.arrays import Floats, to_ns

_LANES = {
    "Logbook": (plots.PURPLE, "diamond"),
    "Cleanings": (plots.GREEN, "triangle-up"),
    "Exclusions": (plots.GREY, "triangle-down"),
}
_MOST_GUIDES = 12
_LONGEST_HOVER = 240


@dataclass(frozen=True)
class Happening:
    lane: str
    periods: list[Period]
    words: str

    @property
    def start(self) -> datetime:
        return self.periods[0][0]


def involved_ids(result: Result) -> list[int]:
    """The instrument, then its references."""
    ids = result.run.snapshot.instrument_ids
    return [result.instrument_id, *(ids[key] for key in result.run.calibration.references)]


def happenings(scene: Scene) -> list[Happening]:
    """What stands on record now about the instruments involved, in order of time."""
    campaign, ids = scene.result.run.campaign, involved_ids(scene.result)
    standing = Q(withdrawn_at__isnull=True)
    theirs = standing & (Q(instrument__isnull=True) | Q(instrument__in=ids))
    found = []
    for entry in campaign.log_entries.filter(standing).prefetch_related("instruments__model"):
        named = list(entry.instruments.all())
        if not named or any(instrument.pk in ids for instrument in named):
            words = entry.get_kind_display() + (f" of {', '.join(map(str, named))}" if named else "")
            found.append(
                Happening("Logbook", [(entry.time, entry.end or entry.time)], _noted(words, entry.note))
            )
    for cleaning in campaign.cleanings.filter(theirs, step_of=None).select_related("instrument__model"):
        words = _noted(f"Cleaned {cleaning.instrument or 'all instruments'}", cleaning.note)
        found.append(Happening("Cleanings", [(cleaning.time, cleaning.time)], words))
    for exclusion in campaign.exclusions.filter(theirs).select_related("instrument__model"):
        found.append(Happening("Exclusions", periods_of(exclusion), f"E{str(exclusion)[1:]}"))
    return sorted(found, key=lambda each: each.start)


def in_view(scene: Scene, on_record: list[Happening]) -> list[Happening]:
    return [each for each in on_record if len(_stretches(scene, each))]


def lanes(scene: Scene, on_record: list[Happening]) -> plots.Figure:
    """A lane for each kind that the campaign has, so that the plots keep their place from day to day."""
    titles = [title for title in _LANES if any(each.lane == title for each in on_record)]
    found, traces = in_view(scene, on_record), []
    for lane, title in enumerate(titles):
        colour, symbol = _LANES[title]
        own = [each for each in found if each.lane == title]
        stretches = [_stretches(scene, each) for each in own]
        if lasting := [each for each in stretches if title == "Exclusions" or each[0, 0] < each[0, 1]]:
            starts, ends = np.concatenate(lasting).T
            traces.append(strips.bars(scene, starts, ends, lane, colour))
        traces.append(
            {
                "mode": "markers",
                "x": [max(float(each[0, 0]), scene.span[0]) for each in stretches],
                "y": [lane] * len(own),
                "marker": {
                    "color": colour,
                    "symbol": symbol,
                    "size": 10,
                    "line": {"width": 1, "color": "#fff"},
                },
                "text": [_hover(scene, each) for each in own],
                "hovertemplate": "%{text}<extra></extra>",
                "cliponaxis": False,
            }
        )
    return {**strips.lanes_figure(scene, traces, titles, labelled=False), "title": "On record"}


def guides(scene: Scene, found: list[Happening]) -> list[dict[str, Any]]:
    """Lines that carry cleanings and logbook entries through the plots, while they are few."""
    marked = [each for each in found if each.lane != "Exclusions"]
    return [
        strips.vertical(float(_stretches(scene, each)[0, 0]), _LANES[each.lane][0], "dot")
        for each in marked
        if len(marked) <= _MOST_GUIDES
    ]


def soiling_rows(result: Result) -> list[dict[str, Any]]:
    """Each step with the cleaning that stands for it now; one of the instrument itself before one of all."""
    ids, campaign = result.run.snapshot.instrument_ids, result.run.campaign
    standing = {
        (each.time, each.instrument_id): each
        for each in campaign.cleanings.filter(withdrawn_at=None, step_of=None)
    }
    return [
        {
            "step": step,
            "instrument_id": ids[step.instrument],
            "cleaning": standing.get((step.time, ids[step.instrument])) or standing.get((step.time, None)),
            "measured_percent": None if step.measured is None else 100 * (step.measured - 1),
            "uncertainty_percent": step.standard_uncertainty and 100 * step.standard_uncertainty,
            "applied_percent": 100 * (step.applied - 1),
        }
        for step in result.data.soiling
    ]


def _stretches(scene: Scene, happening: Happening) -> Floats:
    """Start and end on the axis, of each of its periods in view."""
    ends = scene.axis.positions([[_bounded_ns(moment) for moment in period] for period in happening.periods])
    return ends[(ends[:, 1] >= scene.span[0]) & (ends[:, 0] <= scene.span[1])]


def _bounded_ns(moment: datetime) -> int:
    return min(max(to_ns(moment), 0), 2**62)


def _noted(words: str, note: str) -> str:
    return f"{words}: {note}" if note else words


def _hover(scene: Scene, happening: Happening) -> str:
    lines = textwrap.wrap(happening.words, _LONGEST_HOVER // 4, max_lines=4, placeholder=" …")
    return "<br>".join(map(plots.text, [when(happening.start, scene.axis.zone), *lines]))
