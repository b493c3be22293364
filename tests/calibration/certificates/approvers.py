"""Run as processes by test_two_approvers.py, on a database of its own."""

import json
import sys
from pathlib import Path

from heliocal.lab import open_lab
from heliocal.startup import start_django


def prepare(folder):
    open_lab()
    from accounts.models import Lab, Role, User
    from calibration.certificates import services
    from calibration.loading import load_campaign
    from campaigns.jobs import run_queued_jobs
    from radiometry import simulation as sim
    from radiometry.campaign.file import read_campaign
    from tests.calibration.certificates import bench

    Lab.objects.create(pk=1, name="Test lab")
    engineer = User.objects.create(username="engineer", role=Role.ENGINEER)
    for name in ("first", "second"):
        User.objects.create(username=name, role=Role.APPROVER)
    tested = tuple(sim.Pyrheliometer(serial=f"SIM-{n}", responsivity=8 + n / 10) for n in range(3))
    path = bench.comparison(tested=tested).write(Path(folder))
    (run,) = load_campaign(described=read_campaign(path), folder=path.parent, user=engineer).runs
    run_queued_jobs()
    services.submit_all(campaign=run.campaign, results=list(run.results.all()), user=engineer)


def approve(name):
    """Issues each submission whose id it is sent. It says when it is about to, and waits for the word."""
    start_django()
    from accounts.models import User
    from calibration.certificates import issuing, services
    from calibration.certificates.models import Submission
    from radiometry.errors import InputError

    lock_register = services.lock_register

    def lock_on_the_word():
        print("ready", flush=True)
        input()
        return lock_register()

    services.lock_register = lock_on_the_word
    while submission_id := input():
        submission, user = Submission.objects.get(pk=submission_id), User.objects.get(username=name)
        try:
            answer = issuing.issue(submission=submission, user=user, address="http://127.0.0.1").sequence
        except InputError as error:
            answer = str(error)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    {"prepare": prepare, "approve": approve}[sys.argv[1]](sys.argv[2])
