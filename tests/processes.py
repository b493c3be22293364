"""The product as real processes, on loopback ports and in folders that the test owns."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def environment(**more):
    ours = ("HELIOCAL_", "DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return {**inherited, "PYTHONPATH": str(ROOT), **{name: str(value) for name, value in more.items()}}


def command(*arguments):
    return [sys.executable, "-m", "heliocal", *map(str, arguments)]


def heliocal(*arguments, **variables):
    return subprocess.run(
        command(*arguments), env=environment(**variables), capture_output=True, text=True, timeout=240
    )


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def wait_for(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)
    return value


@contextmanager
def running(arguments, log, **variables):
    """A process in a group of its own, which is ended whole."""
    with log.open("ab") as output:
        process = subprocess.Popen(
            arguments, env=environment(**variables), stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def serving(subcommand, folder, **variables):
    """`heliocal serve` or `demo` on a lab in `folder`; gives its address, with no final slash."""
    port = free_port()
    log = folder.with_name(f"{folder.name}-{port}.log")
    with running(command(subcommand, "--data-dir", folder, "--port", port), log, **variables) as process:

        def is_up():
            assert process.poll() is None, log.read_text()
            return "running at" in log.read_text()

        wait_for(is_up, "the server")
        yield f"http://127.0.0.1:{port}"
    assert "Traceback" not in log.read_text(), log.read_text()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
