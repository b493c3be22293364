"""Servers that a benchmark starts on loopback, and ends again."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from benchmarks.figures import CannotRunError

HOST = "127.0.0.1"
_PORTS = range(8130, 8140)
_PATIENCE_S = 300


def free_port() -> int:
    for port in _PORTS:
        with suppress(OSError), socket.create_server((HOST, port)):
            return port
    raise CannotRunError(f"No port from {_PORTS[0]} to {_PORTS[-1]} is free")


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"Gave up waiting for {what}.")
        time.sleep(0.1)


@contextmanager
def running(command: Sequence[object], log: Path, ready: str = "", user: str | None = None) -> Iterator[None]:
    """A process in a group of its own. The block begins once its log holds the words `ready`."""
    arguments = list(map(str, command))
    with log.open("wb") as output:
        process = subprocess.Popen(arguments, stdout=output, stderr=output, start_new_session=True, user=user)
    try:
        wait_for(lambda: process.poll() is not None or ready in log.read_text(), arguments[0])
        if process.poll() is not None:
            raise SystemExit(log.read_text())
        yield
    finally:
        with suppress(subprocess.TimeoutExpired):
            process.send_signal(signal.SIGINT)
            process.wait(10)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def redis(folder: Path) -> Iterator[str]:
    """Gives its URL."""
    if not shutil.which("redis-server"):
        raise CannotRunError("The workers' benchmark needs redis-server")
    port = free_port()
    command = ["redis-server", "--bind", HOST, "--port", port, "--save", "", "--dir", folder]
    with running(command, folder / "redis.log", "Ready to accept connections"):
        yield f"redis://{HOST}:{port}/0"


@contextmanager
def postgresql(folder: Path) -> Iterator[str]:
    """A new cluster. Gives the URL of its database."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    if not (initdb := shutil.which("initdb") or next(iter(debian), None)):
        raise CannotRunError("The workers' benchmark needs PostgreSQL's initdb")
    user, port = "nobody" if os.getuid() == 0 else None, free_port()  # PostgreSQL does not run as root
    with tempfile.TemporaryDirectory() as data:
        if user:
            shutil.chown(data, user)
        settings = ["--username=benchmark", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
        subprocess.run([initdb, *settings, data], check=True, stdout=subprocess.DEVNULL, user=user, cwd=data)
        command = [
            Path(initdb).resolve().with_name("postgres"),
            "-D",
            data,
            "-h",
            HOST,
            "-p",
            port,
            "-k",
            data,
        ]
        with running(command, folder / "postgresql.log", "ready to accept connections", user):
            yield f"postgres://benchmark@{HOST}:{port}/postgres"
