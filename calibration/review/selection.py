"""What an engineer has picked, resolved against every stored point: drawn or thinned away."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Annotated
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from calibration.models import Result
from calibration.review import periods
from calibration.review.on_screen import View
from calibration.review.panels import panels_of
from calibration.review.scene import Scene
from calibration.review.scopes import Scope, footings_of, scopes_of
from campaigns.services.exclusions import Period, check_periods
from radiometry.arrays import MINUTE_NS, Floats, Mask, to_datetime, to_ns
from radiometry.errors import InputError
from radiometry.results import Outcome
from radiometry.screening.proposals import Proposal, propose_exclusions

_Coordinate = Annotated[FiniteFloat, Field(gt=-1e12, lt=1e12)]


class Shape(BaseModel):
    """A lasso or box, with the view that it was drawn in."""

    view: str
    panel: str
    corners: list[tuple[_Coordinate, _Coordinate]] = Field(min_length=3, max_length=3000)


class Pick(BaseModel):
    """Shapes, or else a proposal by its place in the list, or else a typed range on the site's clock."""

    component: str = ""
    scope: str = ""
    shapes: list[Shape] = Field([], max_length=30)
    proposal: int | None = Field(None, ge=0)
    start: str = ""
    end: str = ""

    @classmethod
    def read(cls, text: str) -> "Pick":
        try:
            return cls.model_validate_json(text)
        except ValidationError:
            raise InputError("That selection cannot be read, or is too intricate. Draw it again.") from None


@dataclass(frozen=True)
class Selection:
    scope: Scope
    periods: list[Period]
    points: int
    used: int  # of those, how many the result rests on
    neighbours: int  # unselected points that share a sample with selected ones, and go with them
    stretches_ms: list[tuple[int, int]]  # first and last time of each run of selected points


def proposals_for(result: Result, points: pd.DataFrame) -> list[Proposal]:
    if "settled" in points:  # a shade that moves at the same times every day is no fault
        points = points[points["settled"].astype(bool)]
    return propose_exclusions(Outcome(result.data, points), result.run.campaign.zone)


def scope_of_proposal(result: Result, proposal: Proposal) -> Scope:
    own = [scope for scope in scopes_of(result) if scope.key == proposal.instrument]
    return next((scope for scope in own if scope.quantity == proposal.quantity), own[0])


def resolve(result: Result, pick: Pick) -> Selection:
    table = result.read_points()
    if table.empty:
        raise InputError("This result has no points to select.")
    scope = next((each for each in scopes_of(result) if pick.scope in ("", each.name)), None)
    if scope is None:
        raise InputError("Choose what the exclusion holds for from the list.")
    scene = Scene(result, table, View(component=pick.component))
    starts_ns, ends_ns = scene.moments_ns("start"), scene.moments_ns("end")
    block_ns = round(result.data.settings.get("mean_minutes", -1) * MINUTE_NS)
    points = periods.Moments(scene.times_ns, starts_ns, ends_ns, bool(ends_ns[0] - starts_ns[0] == block_ns))
    footings = footings_of(result, scope, points)

    if pick.shapes:
        chosen = np.logical_or.reduce([_within(result, table, scene, shape) for shape in pick.shapes])
        periods_ns = periods.periods_for(chosen, points, footings)
        stored = [(to_datetime(start), to_datetime(end)) for start, end in periods_ns]
        check_periods(stored)
        lost = periods.covered(periods_ns, points, footings)
    else:
        stored = (
            _typed(pick, scene.axis.zone)
            if pick.proposal is None
            else _proposed(result, table, pick.proposal)
        )
        chosen = lost = periods.covered(
            [(to_ns(start), to_ns(end)) for start, end in stored], points, footings
        )
    first_ms, last_ms = (
        (scene.times_ns[rows] // 10**6).tolist() for rows in periods.runs_among(chosen, points)
    )
    return Selection(
        scope=scope,
        periods=stored,
        points=int(chosen.sum()),
        used=int(np.sum(chosen & (scene.verdict_numbers == 0))),
        neighbours=int(np.sum(lost & ~chosen)),
        stretches_ms=list(zip(first_ms, last_ms, strict=True)),
    )


def inside(x: Floats, y: Floats, corners: Floats) -> Mask:
    """By the even-odd rule, which Plotly's lasso follows too. NaN lies outside."""
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    rows = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
    rows = rows[np.argsort(y[rows])]
    near_x, near_y, odd = x[rows], y[rows], np.zeros(len(rows), bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        if y0 != y1:
            level = slice(*np.searchsorted(near_y, sorted([y0, y1])))
            odd[level] ^= near_x[level] < x0 + (near_y[level] - y0) / (y1 - y0) * (x1 - x0)
    found = np.zeros(len(x), bool)
    found[rows[odd]] = True
    return found


def _within(result: Result, table: pd.DataFrame, whole: Scene, shape: Shape) -> Mask:
    scene = Scene(result, table, View.read(dict(parse_qsl(shape.view))))
    panel = panels_of(scene).get(shape.panel)
    if panel is None or scene.component != whole.component:
        raise InputError("That selection was drawn in another plot. Draw it again.")
    return inside(*panel.places(scene), np.array(shape.corners))


def _proposed(result: Result, table: pd.DataFrame, number: int) -> list[Period]:
    proposals = proposals_for(result, table)
    if number >= len(proposals):
        raise InputError("This result has no such proposal. Load the page again.")
    return proposals[number].periods


def _typed(pick: Pick, zone: tzinfo) -> list[Period]:
    try:
        start, end = datetime.fromisoformat(pick.start), datetime.fromisoformat(pick.end)
    except ValueError:
        raise InputError("Select points in a plot, or give both a start and an end.") from None
    # In the hour that a clock repeats, the range takes in both passes.
    start, end = start.replace(tzinfo=start.tzinfo or zone), end.replace(tzinfo=end.tzinfo or zone, fold=1)
    check_periods([(start, end)])
    start, end = start.astimezone(UTC), end.astimezone(UTC)
    if end < start:
        raise InputError("The end lies before the start.")
    return [(start, end)]
