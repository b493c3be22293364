import os
import sys
import threading
import warnings
from argparse import Namespace
from datetime import timedelta

from heliocal.startup import start_django


def run(options: Namespace) -> int:
    start_django()
    from celery.exceptions import SecurityWarning
    from django.conf import settings

    from campaigns.jobs import recover_jobs
    from heliocal.celery import app

    if options.supervised:
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        if settings.EMBEDDED_BROKER:
            recover_jobs(silent_for=timedelta(0), waiting_for=timedelta(0))  # there is no other worker
    pool = ["--pool=solo"] if options.concurrency == 1 else [f"--concurrency={options.concurrency}"]
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    warnings.filterwarnings("ignore", category=SecurityWarning)  # about pickle as root; we send JSON
    app.start(["--quiet", "worker", *pool, *quiet])
    return 0


def _exit_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)
