import io
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from plain import THETA

import fhnabc

RELEASE = "312d371"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder with 1551.mat, authors_observation.txt and 17o05027_ic_ramp.abf."""
    if not (folder := os.environ.get("FHNABC_TEST_DATA")):
        pytest.skip("needs data that we may not distribute: set FHNABC_TEST_DATA to its folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """The tree of the first release."""
    command = ["git", "-C", Path(__file__).parents[1], "archive", "--format=zip", RELEASE]
    if not shutil.which("git") or (done := subprocess.run(command, capture_output=True)).returncode:
        pytest.skip(f"needs git, and a clone whose history reaches {RELEASE}")
    folder = tmp_path_factory.mktemp("released")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


@pytest.fixture
def series():
    """A short simulated path with a few spikes."""
    return fhnabc.simulate(THETA, duration=20, seed=3)
