"""The fleet's pages with 10,000 simulated instruments and 50,000 history entries, beside the account page."""

import random
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import lab
from benchmarks.figures import Figure, run
from benchmarks.measure import timed

MAX_P95_MS = 200
INSTRUMENTS, ENTRIES_EACH, REQUESTS = 10_000, 5, 40


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    engineer, chance = lab.open_scratch_lab(folder), random.Random(1)
    _fill(chance)
    yield from _requests(engineer, chance)


def _fill(chance: random.Random) -> None:
    from accounts.models import Organisation
    from instruments.models import Instrument, InstrumentModel, Responsivity

    owners = [None, *(Organisation.objects.create(name=f"Partner {n}") for n in range(30))]
    models = [
        InstrumentModel.objects.create(
            name=f"SIM{n}", kind="pyranometer", recalibration_months=12 * (1 + n % 3)
        )
        for n in range(20)
    ]
    instruments = Instrument.objects.bulk_create(
        Instrument(
            model=chance.choice(models), serial=f"{n:06}", owner=chance.choice(owners), is_simulated=True
        )
        for n in range(INSTRUMENTS)
    )
    now, entries = datetime.now(UTC), []
    for instrument in instruments:
        last, value = now - timedelta(days=chance.randrange(1000)), chance.uniform(5, 15)
        for age in range(ENTRIES_EACH):
            moment = last - timedelta(days=730 * age)
            entry = Responsivity(instrument=instrument, value=round(value * chance.gauss(1, 0.005), 3))
            entry.calibrated_on, entry.in_force_from = moment.date(), moment
            entry.calibrated_by, entry.uncertainty_percent = f"Party {chance.randrange(4)}", 1.0
            entries.append(entry)
    Responsivity.objects.bulk_create(entries)


def _requests(engineer: Any, chance: random.Random) -> Iterator[Figure]:
    from django.urls import reverse

    from calibration.fleet import findings
    from calibration.fleet.todo import fleet_todos
    from campaigns.jobs import run_queued_jobs

    findings.refresh()
    yield Figure("Fleet: the worker's search for findings", timed(run_queued_jobs).wall_s, "s")
    client = lab.client_of(engineer)

    def page(pattern: str, highest: int = 1) -> Callable[[], object]:
        return lambda: lab.checked(client.get(pattern.format(chance.randint(1, highest))))

    cases = {
        "list": page("/instruments/?page={}", 200),
        "search": page("/instruments/?q={:03}", 999),
        "due soon": page("/instruments/?due=soon&page={}", 50),
        "one instrument": page("/instruments/{}/", INSTRUMENTS),
        "findings": page("/instruments/findings/?page={}", 20),
        "API page": page("/api/v1/instruments/?page={}", 100),
        "API by serial": page("/api/v1/instruments/?serial={:06}", INSTRUMENTS - 1),
        "its lines on Home": lambda: fleet_todos(engineer),
    }
    baseline_ms = _p95_ms(page(reverse("account")))
    for name, case in cases.items():
        yield Figure(f"Fleet: {name}", _p95_ms(case), "ms", baseline_ms, limit=MAX_P95_MS)


def _p95_ms(work: Callable[[], object]) -> float:
    work()
    return 1000 * float(np.percentile([timed(work).wall_s for _ in range(REQUESTS)], 95))


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
