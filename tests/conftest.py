import io
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import simulated_cell
from hypothesis import HealthCheck, settings
from plain import THETA
from projects import ROOT, snakemake

import fhnabc
from fhnabc.cli.scaffold import lay_out
from fhnabc.results.stored_series import Source

RELEASE = "312d371"
NOTE_IMPORTS = """
import json, os, runpy, sys

def run_path(script, usual=runpy.run_path):
    name = script.split("/scripts/")[-1]
    if os.path.exists(note := f"hooks/{name.replace('/', ' ')}.json"):
        return usual(script)
    for module in [m for m in sys.modules if m.startswith("fhnabc") or m == "paper.job"]:
        del sys.modules[module]  # what a forked job inherits, it has not imported itself

    def main(job):
        usual(script)["main"](job)
        files = [vars(module).get("__file__") for module in list(sys.modules.values())]
        with open(f"{note}.{os.getpid()}", "w") as file:
            json.dump([name, list(filter(None, files))], file)
        os.replace(file.name, note)

    return {"main": main}

runpy.run_path = run_path
"""

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture run in the same process."""
    for item in items:
        shared = "finished" if "finished" in item.fixturenames else item.path.stem
        item.add_marker(pytest.mark.xdist_group(shared))


@pytest.fixture(scope="session")
def real_data():
    """The folder with the files that docs/architecture.md lists."""
    if not (folder := os.environ.get("FHNABC_TEST_DATA")):
        pytest.skip("needs data that we may not distribute: set FHNABC_TEST_DATA to its folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """The tree of the first release."""
    command = ["git", "-C", ROOT, "archive", "--format=zip", RELEASE]
    if not shutil.which("git") or (done := subprocess.run(command, capture_output=True)).returncode:
        pytest.skip(f"needs git, and a clone whose history reaches {RELEASE}")
    folder = tmp_path_factory.mktemp("released")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


@pytest.fixture
def series():
    """A short simulated path with a few spikes."""
    return fhnabc.simulate(THETA, duration=20, seed=3)


@pytest.fixture
def fresh(tmp_path):
    lay_out(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A project that has run whole. `hooks` holds the modules that each script really loaded."""
    project = tmp_path_factory.mktemp("workflow") / "a project"
    lay_out(project)
    v = fhnabc.simulate((0.03, 6, 3.5, 0.1), 40)
    pd.DataFrame({"time (ms)": 0.05 * np.arange(len(v)), "I (pA)": -v, "v": v}).to_csv(
        project / "data/simulated cell.csv", index=False
    )
    printed = snakemake(project, "all", "extras", "report_of_odd", on_start=NOTE_IMPORTS)
    (project / "printed.txt").write_text(printed, "utf-8")
    return project


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


@pytest.fixture(scope="session")
def free_run():
    """A fit in free units of the simulated cell."""
    source = Source("simulated cell", channel="Vm", unit="mV", start=100)
    return fhnabc.fit(
        simulated_cell.VALUES, simulated_cell.STEP, source=source, **simulated_cell.FAIR
    )
