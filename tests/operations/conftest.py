import shutil
from types import SimpleNamespace

import pytest

from tests.operations.labs import Lab


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The small simulated lab: its `backup`, its engineer's `token`, and its `folder`."""
    lab = Lab(tmp_path_factory.mktemp("small") / "lab")
    backup = lab.folder.with_name("backup.zip")
    token = lab.module("tests.operations.stored_lab", backup, lab.folder).strip()
    return SimpleNamespace(backup=backup, token=token, folder=lab.folder)


@pytest.fixture(scope="session")
def copy_of_small(small, tmp_path_factory):
    def copy(**variables):
        folder = shutil.copytree(small.folder, tmp_path_factory.mktemp("copy") / "lab")
        return Lab(folder, small.token, **variables)

    return copy
