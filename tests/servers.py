"""Real PostgreSQL and Redis on this machine. Each test gets a database and a queue of its own."""

import os
import secrets
import shutil
import sys
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psycopg
import pytest
import redis

from tests.processes import free_port, is_listening, running, wait_for


@pytest.fixture
def postgres_url():
    with own_database() as url:
        yield url


@contextmanager
def own_database():
    """A fresh, empty database."""
    server = os.environ.get("TEST_POSTGRES_URL", "postgresql://127.0.0.1/postgres")
    try:
        connection = psycopg.connect(server, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError:
        pytest.skip("No PostgreSQL server answers; TEST_POSTGRES_URL names one")
    name = f"heliocal_test_{secrets.token_hex(6)}"
    with connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def redis_variables():
    """The environment that points a lab at a queue of its own."""
    url, queue = (
        os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/0"),
        f"heliocal-test-{secrets.token_hex(6)}",
    )
    client = redis.Redis.from_url(url, socket_connect_timeout=5)
    try:
        client.ping()
    except redis.RedisError:
        pytest.skip("No Redis server answers; TEST_REDIS_URL names one")
    yield {"REDIS_URL": url, "HELIOCAL_QUEUE": queue}
    client.delete(queue, f"_kombu.binding.{queue}")


class OwnRedis:
    """A Redis server that the test starts, and so may kill. It keeps nothing."""

    def __init__(self, folder):
        if not shutil.which("redis-server"):
            pytest.skip("redis-server is not installed")
        self._folder, self._port, self._process = folder, free_port(), ExitStack()
        self.url = f"redis://127.0.0.1:{self._port}/0"
        self.client = redis.Redis.from_url(self.url)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        arguments = ["--bind", "127.0.0.1", "--port", str(self._port), "--save", "", "--dir", self._folder]
        self._process.enter_context(running(["redis-server", *arguments], self._folder / "redis.log"))
        wait_for(lambda: is_listening(self._port), "Redis")

    def kill(self):
        self._process.close()


@contextmanager
def own_s3(folder):
    """A stand-in for S3 on loopback; gives the environment that points a lab at its one bucket."""
    port = free_port()
    endpoint = f"http://127.0.0.1:{port}"
    with running(
        [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)], folder / "s3.log"
    ):
        wait_for(lambda: is_listening(port), "the S3 server")
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            connection.request("PUT", "/heliocal-test")
            assert connection.getresponse().status == 200
        yield {
            "HELIOCAL_S3_BUCKET": "heliocal-test",
            "HELIOCAL_S3_ENDPOINT": endpoint,
            "HELIOCAL_S3_PREFIX": "lab",
            # Nothing of this machine's own account may be looked for.
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "no_proxy": "127.0.0.1",
        }
