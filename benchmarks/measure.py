"""Time and memory of a call, or of a whole process with its start-up. Needs Linux or macOS."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Measurement:
    wall_s: float
    cpu_s: float
    peak_mb: float = 0.0  # resident; never less than the caller's own, so keep the caller small
    output: str = ""


def timed(work: Callable[[], object]) -> Measurement:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return Measurement(time.perf_counter() - wall, time.process_time() - cpu)


def python(*arguments: str | Path) -> Measurement:
    """Run Python to its end. Raises CalledProcessError where it fails."""
    command = [sys.executable, *map(str, arguments)]
    # An installed program has its bytecode, as the baseline's libraries have theirs.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    wall_s = time.perf_counter() - start
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command, output)
    return Measurement(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * _MAXRSS_BYTES / 1e6, output)


def medians(*contenders: Callable[[], Measurement], repeats: int = 5) -> list[Measurement]:
    """They take turns, so that a busy spell of the machine falls on all of them."""
    rounds = [[measure() for measure in contenders] for _ in range(repeats)]
    return [_median(runs) for runs in zip(*rounds, strict=True)]


def _median(runs: Sequence[Measurement]) -> Measurement:
    columns = zip(*((run.wall_s, run.cpu_s, run.peak_mb) for run in runs), strict=True)
    wall_s, cpu_s, peak_mb = map(statistics.median, columns)
    return Measurement(wall_s, cpu_s, peak_mb, runs[-1].output)
