import itertools

import pytest

from radiometry.readers import ReadOptions, read_table


@pytest.fixture
def save(tmp_path):
    """Saves text or bytes under a name with no extension, as uploads are stored."""
    numbers = itertools.count()

    def save(content):
        path = tmp_path / f"upload{next(numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    def read(content, columns=None, **options):
        return read_table(save(content), ReadOptions(**options), columns=columns, name="roof.csv")

    return read


@pytest.fixture
def small_blocks(monkeypatch):
    """Puts block borders inside small files."""
    monkeypatch.setattr("radiometry.readers.source.BLOCK_BYTES", 301)
    monkeypatch.setattr("radiometry.readers.survey._BLOCK_BYTES", 301)
