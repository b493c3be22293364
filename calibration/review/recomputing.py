"""After a change to a campaign's records, the results that it bears on are computed again."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.db import transaction

from accounts.locks import take_turn
from accounts.models import User
from calibration.freshness import bearing_on
from calibration.models import Result, Run
from calibration.services import recompute
from campaigns.models import Campaign, JobState
from campaigns.models.job import PENDING
from campaigns.snapshot import Snapshot, take_snapshot
from radiometry.errors import InputError

_Calibrated = tuple[str, int]  # a method, and an instrument's id


@dataclass
class Recomputation:
    runs: list[Run] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)  # why some could not be started


@contextmanager
def recomputing(*, campaign: Campaign, user: User, first: Result | None = None) -> Iterator[Recomputation]:
    """Make the change within the block. The instrument of `first` gets its own run, ahead of the rest."""
    started = Recomputation()
    with transaction.atomic():
        take_turn(campaign)  # so that the newest run holds the work of everyone
        before = take_snapshot(campaign)
        yield started
        after = take_snapshot(campaign)
        ahead = (first.run.method, first.instrument_id) if first else None
        for run, instrument_ids in _batches(_affected(campaign, before, after), ahead):
            try:
                started.runs.append(recompute(run=run, user=user, instrument_ids=instrument_ids))
            except InputError as error:
                started.refusals.append(f"Run {run.pk} cannot be computed again: {error}")


def newest_result(result: Result) -> Result:
    """The current one of the same instrument, method and campaign."""
    same = Result.objects.filter(
        instrument=result.instrument_id, run__campaign=result.run.campaign_id, run__method=result.run.method
    )
    return same.latest("run_id")


def unfinished_run(result: Result) -> Run | None:
    """The latest run since `result` that is to replace it, and is pending or has failed."""
    later = Run.objects.filter(
        campaign=result.run.campaign_id, method=result.run.method, pk__gt=result.run_id
    )
    unfinished = later.exclude(state=JobState.DONE)
    return next((run for run in unfinished if result.instrument_id in _instrument_ids(run)), None)


def _instrument_ids(run: Run) -> list[int]:
    return [run.snapshot.instrument_ids[key] for key in run.calibration.instruments]


def _affected(campaign: Campaign, before: Snapshot, after: Snapshot) -> dict[_Calibrated, Run]:
    current = Result.objects.current().filter(run__campaign=campaign)
    standing = list(current.values_list("run_id", "instrument_id"))
    runs = Run.objects.in_bulk({run_id for run_id, _ in standing})
    candidates = [(runs[run_id], instrument_id) for run_id, instrument_id in standing]
    # A run that is still on its way has the newest settings, and lacks this change too.
    candidates += [
        (run, pk) for run in campaign.runs.filter(state__in=PENDING) for pk in _instrument_ids(run)
    ]
    newest = {(run.method, pk): run for run, pk in sorted(candidates, key=lambda pair: pair[0].pk)}

    def is_affected(run: Run, instrument_id: int) -> bool:
        ids = {instrument_id, *(run.snapshot.instrument_ids[key] for key in run.calibration.references)}
        keys = [key for key, pk in after.instrument_ids.items() if pk in ids]
        return bearing_on(before, keys) != bearing_on(after, keys)

    return {calibrated: run for calibrated, run in newest.items() if is_affected(run, calibrated[1])}


def _batches(affected: dict[_Calibrated, Run], ahead: _Calibrated | None) -> list[tuple[Run, list[int]]]:
    """Instruments that are calibrated alike share a run, as they share the work on the references."""
    batches: dict[str, tuple[Run, list[int]]] = {}
    for calibrated, run in sorted(affected.items(), key=lambda item: (item[0] != ahead, item[0])):
        alike = run.calibration.model_dump(mode="json", exclude={"instruments"})
        name = json.dumps([calibrated == ahead, alike], sort_keys=True)
        batches.setdefault(name, (run, []))[1].append(calibrated[1])
    return list(batches.values())
