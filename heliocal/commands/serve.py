import signal
import sys
from argparse import Namespace
from collections.abc import Callable
from datetime import timedelta

from heliocal.commands.prepare import say_how_to_begin
from heliocal.data_folder import data_folder, sole_use
from heliocal.lab import open_lab


def run(options: Namespace) -> int:
    def announce(url: str) -> None:
        print(f"Heliocal is running at {url}\nIts data is in {data_folder()}")
        say_how_to_begin()

    with sole_use(data_folder()):
        open_lab()
        serve(options.port, announce, options.workers)
    return 0


def serve(port: int, announce: Callable[[str], None], workers: int) -> None:
    """Run the web server and workers until interrupted. `announce` is called once the port is open."""
    from django.conf import settings

    from campaigns.jobs import recover_jobs
    from heliocal.upkeep.supervisor import supervising
    from heliocal.upkeep.web_server import web_server

    server = web_server(port)
    if settings.EMBEDDED_BROKER:
        recover_jobs(silent_for=timedelta(0))  # the folder is ours, so whoever held a job is gone
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with supervising(workers):
        announce(f"http://127.0.0.1:{server.effective_port}/")
        server.run()
