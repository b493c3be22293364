"""Keeps workers running, and gives back the jobs of those that end.

Each worker is a fresh process that does one job at a time. Celery's forking pool is not used: forking is
unsafe beside threads, missing on Windows, and does not tell whose job a dead process held.
"""

import logging
import secrets
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import Error as DatabaseFault
from django.db import connection

from campaigns import jobs

logger = logging.getLogger(__name__)

_SHORTEST_LIFE_SECONDS = 5  # so that a worker which cannot start is not started again in a tight loop


@contextmanager
def supervising(count: int, when_well: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Run `count` workers within the block. `when_well` is called after each round with no fault."""
    supervisor = _Supervisor(count, when_well)
    try:
        supervisor.start()
        yield
    finally:
        supervisor.stop()


class _Supervisor:
    def __init__(self, count: int, when_well: Callable[[], None]) -> None:
        self._count, self._when_well = count, when_well
        self._workers: dict[str, subprocess.Popen[bytes]] = {}  # by name
        self._crashed: deque[str] = deque()
        self._spawning = threading.Lock()
        self._stopping, self._has_news = threading.Event(), threading.Event()

    def start(self) -> None:
        for target in [self._keep_one_running] * self._count + [self._recover_jobs]:
            threading.Thread(target=target, daemon=True).start()

    def stop(self) -> None:
        """A job may take hours and can start afresh, so it is not waited for."""
        with self._spawning:
            self._stopping.set()
        for process in self._workers.values():
            process.kill()
            process.wait()
        try:
            for name in self._workers:
                jobs.release_jobs_of(name, has_crashed=False)
        except DatabaseFault as error:
            logger.warning("Jobs that were cut off will be found by their silence: %s", error)

    def _keep_one_running(self) -> None:
        while True:
            name, started = secrets.token_hex(8), time.monotonic()
            command = [sys.executable, "-P", "-m", "heliocal", "worker", "--supervised", name]
            with self._spawning:
                if self._stopping.is_set():
                    return
                # The worker ends when its input closes, so it cannot outlive this process.
                process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=sys.stderr)
                self._workers[name] = process
            code = process.wait()
            with self._spawning:
                if self._stopping.is_set():
                    return
                del self._workers[name]
            logger.warning("Worker %s ended with code %s; starting another", name, code)
            self._crashed.append(name)
            self._has_news.set()
            self._stopping.wait(started + _SHORTEST_LIFE_SECONDS - time.monotonic())

    def _recover_jobs(self) -> None:
        while not self._stopping.is_set():
            self._has_news.clear()
            is_well = not self._crashed
            try:
                while self._crashed:
                    jobs.release_jobs_of(self._crashed[0], has_crashed=True)
                    self._crashed.popleft()
                jobs.recover_jobs()
                if is_well and len(self._workers) == self._count:
                    self._when_well()
            except Exception as error:  # whatever is away may be back by the next round
                logger.warning("The round of the jobs failed: %s: %s", type(error).__name__, error)
            connection.close()
            self._has_news.wait(jobs.heartbeat_seconds())
