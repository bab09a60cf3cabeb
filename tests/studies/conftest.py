import shutil

import pytest

import coupling
from tests.studies.fields import write_field


@pytest.fixture(scope="session")
def finished_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    coupling.run(write_field(folder), folder / "run")
    return folder / "run"


@pytest.fixture
def run(finished_run, tmp_path):
    """A copy that a test may change."""
    return shutil.copytree(finished_run, tmp_path / "base")
