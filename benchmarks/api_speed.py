"""Fifty API clients at once against `heliocal serve` on loopback, beside one client alone."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import numpy as np

from benchmarks import lab, servers
from benchmarks.figures import Figure, run
from radiometry.simulation import psa_campaign

CLIENTS, REQUESTS_EACH, WRITE_EVERY = 50, 40, 10
_MAX_SECONDS, _TIMEOUT_S = 120, 30


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    engineer = lab.open_scratch_lab(folder)
    from accounts.services import create_token

    result = lab.first_result(psa_campaign(1, lab.LAST_DAY).write(folder / "files"))
    token = create_token(user=engineer, name="Benchmark", read_only=False, valid_days=1)
    reads = ["instruments/", "campaigns/", "runs/", "results/", f"results/{result.pk}/"]
    reads += [f"instruments/{result.instrument_id}/", f"runs/{result.run_id}/"]
    port = servers.free_port()
    serve = [sys.executable, "-u", "-m", "heliocal", "serve", "--port", port]
    with servers.running(serve, folder / "serve.log", "running at"), ThreadPoolExecutor(CLIENTS) as threads:
        _client(port, token, reads, CLIENTS)  # the server's first requests import their views
        start = time.perf_counter()
        alone = _client(port, token, reads, CLIENTS + 1)
        middle = time.perf_counter()
        each = threads.map(lambda number: _client(port, token, reads, number), range(CLIENTS))
        together = [seconds for answered in each for seconds in answered]
        end = time.perf_counter()

    title, errors = f"{CLIENTS} API clients", int(np.isnan(together).sum())
    yield Figure(f"{title}: errors in {len(together):,} requests", errors, limit=0)
    for name, percentile in (("median", 50), ("95th percentile", 95), ("slowest", 100)):
        loaded_ms, alone_ms = (1000 * float(np.nanpercentile(s, percentile)) for s in (together, alone))
        yield Figure(f"{title}: latency, {name}", loaded_ms, "ms", alone_ms)
    yield Figure(
        f"{title}: requests", len(together) / (end - middle), "a second", len(alone) / (middle - start)
    )


def _client(port: int, token: str, reads: Sequence[str], number: int) -> list[float]:
    """The seconds of each request, NaN where it failed. It never pauses, and stops when time is up."""
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    answered, deadline = [], time.monotonic() + _MAX_SECONDS
    with closing(HTTPConnection(servers.HOST, port, timeout=_TIMEOUT_S)) as connection:
        for turn in range(number, number + REQUESTS_EACH):
            if time.monotonic() > deadline:
                break
            site = {"name": f"Simulated {number}-{turn}", "latitude": 37, "longitude": -2, "altitude": 500}
            read = ("GET", reads[turn % len(reads)], None, 200)
            method, path, body, status = (
                read if turn % WRITE_EVERY else ("POST", "sites/", json.dumps(site), 201)
            )
            start = time.perf_counter()
            try:
                connection.request(method, f"/api/v1/{path}", body, headers)
                response = connection.getresponse()
                content = response.read()
                if response.status != status:
                    raise HTTPException(f"{response.status} {content[:200]!r}")
                answered.append(time.perf_counter() - start)
            except (OSError, HTTPException) as error:
                print(f"{method} {path}: {error}", file=sys.stderr)
                answered.append(np.nan)
                connection.close()
    return answered


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
