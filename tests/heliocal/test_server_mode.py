"""The commands of docker-compose.yml as plain processes: gunicorn, a Celery worker, PostgreSQL and Redis."""

import json
import sys
from urllib.error import URLError
from urllib.request import Request, urlopen

from tests.processes import command, free_port, heliocal, running, wait_for
from tests.shared import shared_path

MAKE_TOKEN = (
    "from accounts.services import create_token; from accounts.models import User;"
    "user = User.objects.create(username='script');"
    "print(create_token(user=user, name='Test', read_only=True, valid_days=1))"
)


def test_a_worker_on_redis_and_postgresql_gives_the_numbers_of_calibrate(
    postgres_url, redis_variables, tmp_path
):
    case = shared_path("cases", "davos-faulty-day", "campaign.toml")
    lab = {"DATABASE_URL": postgres_url, "HELIOCAL_DATA_DIR": tmp_path / "lab", **redis_variables}
    assert "create its administrator" in heliocal("prepare", **lab).stdout
    token, port = heliocal("shell", "-v0", "-c", MAKE_TOKEN, **lab).stdout.strip(), free_port()

    def get(path):
        request = Request(f"http://127.0.0.1:{port}/{path}", headers={"Authorization": f"Bearer {token}"})
        try:
            with urlopen(request, timeout=60) as response:
                return json.load(response)
        except URLError:
            return None

    gunicorn = [sys.executable, "-m", "gunicorn", "heliocal.wsgi", f"--bind=127.0.0.1:{port}", "--threads=2"]
    with running(gunicorn, tmp_path / "web.log", **lab):
        assert heliocal("load", case, **lab).returncode == 0
        wait_for(lambda: get("health/"), "gunicorn")
        assert get("api/v1/runs/1/")["state"] == "queued"
        with running(command("worker", "--concurrency=2"), tmp_path / "worker.log", **lab):
            (result_id,) = wait_for(lambda: get("api/v1/runs/1/")["results"], "the worker")
        stored = get(f"api/v1/results/{result_id}/")["details"]

    assert [stored] == json.loads(heliocal("calibrate", case, "--json").stdout)["results"]
    assert not list((tmp_path / "lab").glob("*.sqlite3"))
