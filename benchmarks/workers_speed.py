"""A batch of simulated campaigns on two workers beside one, with PostgreSQL and Redis."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import lab, servers
from benchmarks.figures import Figure, run
from benchmarks.measure import timed
from radiometry.simulation import psa_campaign

CAMPAIGNS, ROUNDS, REPEATS = 4, 5, 5


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    with ExitStack() as started:
        database, broker = (
            started.enter_context(each(folder)) for each in (servers.postgresql, servers.redis)
        )
        lab.open_scratch_lab(folder, DATABASE_URL=database, REDIS_URL=broker)
        paths = [psa_campaign(n, lab.LAST_DAY).write(folder / str(n)) for n in range(CAMPAIGNS)]
        runs = [each for path in paths for each in lab.load(path)]
        started.enter_context(_worker(runs, folder / "first.log"))

        def with_a_second_worker() -> float:
            with _worker(runs, folder / "second.log"):
                return _compute(ROUNDS * runs)

        # They take turns, so that a busy spell of the machine falls on both.
        seconds = [(_compute(ROUNDS * runs), with_a_second_worker()) for _ in range(REPEATS)]
    one, two = (60 * ROUNDS * len(runs) / median(each) for each in zip(*seconds, strict=True))
    yield Figure("Runs on two workers", two, "a minute", one, ratio_limit=1.7, more_is_better=True)


@contextmanager
def _worker(runs: Sequence[Any], log: Path) -> Iterator[None]:
    """The block begins once it has started and imported what the methods need."""

    def has_worked() -> bool:
        _compute(runs)
        return log.read_text().count("is done") >= 2

    with servers.running([sys.executable, "-m", "heliocal", "worker"], log):
        servers.wait_for(has_worked, "the worker")
        yield


def _compute(runs: Sequence[Any]) -> float:
    """The seconds from when the batch is queued until its last run is done."""
    from django.db import transaction

    from calibration.models import Run
    from calibration.services import recompute
    from campaigns.models import JobState

    with transaction.atomic():
        batch = Run.objects.filter(pk__in=[recompute(run=each, user=None).pk for each in runs])
    pending = batch.filter(state__in=[JobState.QUEUED, JobState.RUNNING])
    seconds = timed(lambda: servers.wait_for(lambda: not pending.exists(), "the batch")).wall_s
    if failed := batch.exclude(state=JobState.DONE).first():
        raise SystemExit(f"A run failed: {failed.message}")
    return seconds


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
