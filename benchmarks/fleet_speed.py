"""The fleet's pages with 10,000 simulated instruments and 50,000 history entries. Exits with 1 on a miss.

Requests pass through all of Django in this process, so the network and the browser are not counted. The
baseline is the account page, which does not depend on the fleet.
"""

import argparse
import logging
import os
import random
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import numpy as np

from heliocal.lab import open_lab

MAX_P95_MS = 200
INSTRUMENTS, ENTRIES_EACH = 10_000, 5


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=40, help="of each kind")
    requests = parser.parse_args().requests
    with tempfile.TemporaryDirectory() as folder:
        for name in [
            n for n in os.environ if n.startswith(("HELIOCAL_", "DATABASE_URL", "REDIS_URL", "DJANGO_"))
        ]:
            del os.environ[name]
        os.environ["HELIOCAL_DATA_DIR"] = folder
        open_lab()
        logging.disable(logging.INFO)
        chance = random.Random(1)
        _fill(chance)
        return int(not _measure(chance, requests))


def _fill(chance: random.Random) -> None:
    from accounts.models import Lab, Organisation
    from instruments.models import Instrument, InstrumentModel, Responsivity

    Lab.objects.create(pk=1, name="Simulated lab")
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


def _measure(chance: random.Random, requests: int) -> bool:
    from django.test import Client
    from django.urls import reverse

    from accounts.models import Role, User
    from calibration.fleet import findings
    from calibration.fleet.models import Finding
    from calibration.fleet.todo import fleet_todos
    from campaigns.jobs import run_queued_jobs

    user, client = (
        User.objects.create(username="engineer", role=Role.ENGINEER),
        Client(SERVER_NAME="localhost"),
    )
    client.force_login(user)
    findings.refresh()
    wall_ms, cpu_ms = _timed(run_queued_jobs)
    print(
        f"The worker's search: {Finding.objects.count()} findings, {wall_ms:.0f} ms wall, {cpu_ms:.0f} ms CPU"
    )

    def page(pattern: str, highest: int = 1) -> Callable[[], None]:
        def get() -> None:
            response = client.get(pattern.format(chance.randint(1, highest)))
            if response.status_code != 200:
                raise RuntimeError(f"{pattern} answered {response.status_code}")

        return get

    cases: dict[str, Callable[[], object]] = {
        "baseline": page(reverse("account")),
        "list": page("/instruments/?page={}", 200),
        "search": page("/instruments/?q={:03}", 999),
        "due": page("/instruments/?due=soon&page={}", 50),
        "instrument": page("/instruments/{}/", INSTRUMENTS),
        "findings": page("/instruments/findings/?page={}", 20),
        "API page": page("/api/v1/instruments/?page={}", 100),
        "API by serial": page("/api/v1/instruments/?serial={:06}", INSTRUMENTS - 1),
        "Home's lines": lambda: fleet_todos(user),
    }
    p95 = {}
    print(f"{'95th percentile':16}{'wall ms':>9}{'CPU ms':>9}{'CPU / baseline':>16}")
    for name, case in cases.items():
        case()
        wall_ms, cpu_ms = p95[name] = np.percentile([_timed(case) for _ in range(requests)], 95, axis=0)
        print(f"{name:16}{wall_ms:9.0f}{cpu_ms:9.0f}{cpu_ms / p95['baseline'][1]:16.1f}")
    return all(wall_ms <= MAX_P95_MS for wall_ms, _ in p95.values())


def _timed(work: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return 1000 * (time.perf_counter() - wall), 1000 * (time.process_time() - cpu)


if __name__ == "__main__":
    raise SystemExit(main())
