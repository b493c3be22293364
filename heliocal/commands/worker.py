import os
import signal
import socket
import sys
import threading
import time
import warnings
from argparse import Namespace
from pathlib import Path

from heliocal.data_folder import data_folder
from heliocal.startup import start_django

_WELL_FOR_SECONDS = 120
_RELEASE_WAIT_SECONDS = 10


def run(options: Namespace) -> int:
    if options.check:
        return _check()
    start_django()
    if options.supervised:
        _work(options.supervised)
    else:
        _supervise(options.concurrency)
    return 0


def _sign_of_life() -> Path:
    """Containers share the data folder, and each has a host name of its own."""
    return data_folder() / f"worker-{socket.gethostname()}.alive"


def _check() -> int:
    sign = _sign_of_life()
    is_well = sign.exists() and time.time() - sign.stat().st_mtime < _WELL_FOR_SECONDS
    print(
        "The workers are well."
        if is_well
        else "No worker here has lately reached the database and the broker."
    )
    return 0 if is_well else 1


def _supervise(count: int) -> None:
    from heliocal.celery import app
    from heliocal.upkeep.supervisor import supervising

    def when_well() -> None:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
        _sign_of_life().touch()

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        with supervising(count, when_well):
            while True:
                time.sleep(3600)
    finally:
        _sign_of_life().unlink(missing_ok=True)


def _work(name: str) -> None:
    from celery.exceptions import SecurityWarning

    from campaigns import jobs
    from heliocal.celery import app

    jobs.work_as(name)
    threading.Thread(target=_exit_with_parent, args=[name], daemon=True).start()
    warnings.filterwarnings("ignore", category=SecurityWarning)  # about pickle as root; we send JSON
    # With these three on, workers are known to stop taking messages after Redis restarts.
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", "--pool=solo", *quiet])


def _exit_with_parent(name: str) -> None:
    from campaigns.jobs import release_jobs_of

    while os.read(sys.stdin.fileno(), 1):
        pass
    releasing = threading.Thread(target=lambda: release_jobs_of(name, has_crashed=False), daemon=True)
    releasing.start()
    releasing.join(_RELEASE_WAIT_SECONDS)
    os._exit(0)
