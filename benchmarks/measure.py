"""Time and memory of a whole process, start-up included. Needs Linux or macOS."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Measurement:
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float  # resident; never less than the caller's own, so keep the caller small
    output: str

    def __str__(self) -> str:
        return f"{self.wall_seconds:6.1f} s wall {self.cpu_seconds:6.1f} s CPU {self.peak_megabytes:6.0f} MB"


def measure(command: Sequence[str | Path], *, env: Mapping[str, str] | None = None) -> Measurement:
    """Run a command to its end. Raises CalledProcessError where it fails."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    wall_seconds = time.perf_counter() - start
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command, output)
    peak_megabytes = usage.ru_maxrss * _MAXRSS_BYTES / 1e6
    return Measurement(wall_seconds, usage.ru_utime + usage.ru_stime, peak_megabytes, output)


def measure_python(code: str, *arguments: str | Path) -> Measurement:
    return measure([sys.executable, "-c", code, *arguments])
