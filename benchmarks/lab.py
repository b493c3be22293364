"""A lab of the benchmark's own. Django starts late, so the apps are imported where they are used."""

import json
import logging
import os
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.measure import timed
from heliocal.lab import open_lab

LAST_DAY = date(2025, 6, 21)  # of the simulated campaigns


def name_scratch_lab(folder: Path, **variables: str) -> None:
    """For this process and its children. No variable that leads to a real lab is left."""
    for name in [
        n for n in os.environ if n.startswith(("HELIOCAL_", "DATABASE_URL", "REDIS_URL", "DJANGO_"))
    ]:
        del os.environ[name]
    os.environ.update(HELIOCAL_DATA_DIR=str(folder / "lab"), **variables)


def open_scratch_lab(folder: Path, **variables: str) -> Any:
    """Gives its engineer."""
    name_scratch_lab(folder, **variables)
    open_lab()
    logging.disable(logging.INFO)
    from accounts.models import Lab, Role, User

    Lab.objects.create(pk=1, name="Simulated lab")
    return User.objects.create(username="engineer", role=Role.ENGINEER)


def client_of(user: Any) -> Any:
    """Its requests pass through all of Django, in this process."""
    from django.test import Client

    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(user)
    return client


def checked(response: Any) -> Any:
    if response.status_code != 200:
        raise SystemExit(f"A request gave {response.status_code}: {response.content[:200]!r}")
    return response


def load(path: Path) -> list[Any]:
    """Enter a campaign file. Gives its runs, which are queued."""
    from calibration.loading import load_campaign
    from radiometry.campaign.file import read_campaign

    return load_campaign(described=read_campaign(path), folder=path.parent, user=None).runs


def first_result(path: Path) -> Any:
    from campaigns.jobs import run_queued_jobs

    runs = load(path)
    run_queued_jobs()
    return runs[0].results.first()


def exclude_a_day(client: Any, first: Any, day: date) -> tuple[float, float]:
    """Seconds of the engineer's request on the newest result, and of the run that follows from it."""
    from calibration.review.recomputing import newest_result
    from campaigns.jobs import perform

    before, pick = newest_result(first), json.dumps({"start": f"{day}T00:00", "end": f"{day}T23:59"})
    url, form = f"/results/{before.pk}/review/exclude/", {"pick": pick, "reason": "Benchmark"}
    request_s = timed(lambda: checked(client.post(url, form))).wall_s
    run = first.run.campaign.runs.get(state="queued")
    seconds = request_s, timed(lambda: perform(run._meta.label, run.pk)).wall_s
    if newest_result(first).data.points >= before.data.points:
        raise SystemExit("The exclusion did not reach the result.")
    return seconds
