import signal
import subprocess
import sys
import threading
from argparse import Namespace
from collections.abc import Callable

from heliocal.commands.prepare import say_how_to_begin
from heliocal.lab import open_lab
from radiometry.errors import InputError

_RESTART_PAUSE_SECONDS = 2


def run(options: Namespace) -> int:
    open_lab()
    from django.conf import settings

    def announce(url: str) -> None:
        print(f"Heliocal is running at {url}\nIts data is in {settings.DATA_DIR}")
        say_how_to_begin()

    serve(options.port, announce)
    return 0


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Run the web server and a worker until interrupted. `announce` is called once the port is open."""
    from waitress import create_server

    from heliocal.wsgi import application
    from radiometry.readers.limits import MAX_FILE_BYTES

    try:
        server = create_server(
            application,
            host="127.0.0.1",
            port=port,
            threads=8,
            max_request_body_size=MAX_FILE_BYTES + 2**20,
            clear_untrusted_proxy_headers=False,  # only a proxy on this machine can reach the port
        )
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"Port {port} cannot be used: {error}. Choose another with --port.") from None
    worker = _Supervisor()
    worker.start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        announce(f"http://127.0.0.1:{server.effective_port}/")
        server.run()
    finally:
        worker.stop()


class _Supervisor(threading.Thread):
    """Keeps one worker running. The worker ends when its input closes, so it cannot outlive this process."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._stopping = threading.Event()
        self._process = self._spawn()

    def run(self) -> None:
        while self._process.wait() is not None and not self._stopping.wait(_RESTART_PAUSE_SECONDS):
            print("The worker stopped; starting another.", file=sys.stderr)
            self._process = self._spawn()

    def stop(self) -> None:
        self._stopping.set()
        self._process.kill()  # a job that is cut off is taken up again at the next start
        self._process.wait()

    @staticmethod
    def _spawn() -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", "heliocal", "worker", "--supervised"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=sys.stderr)
