"""Real PostgreSQL and Redis on this machine. Each test gets a database and a queue of its own."""

import os
import secrets
from urllib.parse import urlsplit

import psycopg
import pytest
import redis


@pytest.fixture
def postgres_url():
    """A fresh, empty database."""
    server = os.environ.get("TEST_POSTGRES_URL", "postgresql://127.0.0.1/postgres")
    try:
        connection = psycopg.connect(server, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError:
        pytest.skip("No PostgreSQL server answers; TEST_POSTGRES_URL names one")
    name = f"heliocal_test_{secrets.token_hex(6)}"
    with connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def redis_variables():
    """The environment that points a lab at a queue of its own."""
    url, queue = os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/0"), f"heliocal-test-{secrets.token_hex(6)}"
    client = redis.Redis.from_url(url, socket_connect_timeout=5)
    try:
        client.ping()
    except redis.RedisError:
        pytest.skip("No Redis server answers; TEST_REDIS_URL names one")
    yield {"REDIS_URL": url, "HELIOCAL_QUEUE": queue}
    client.delete(queue, f"_kombu.binding.{queue}")
