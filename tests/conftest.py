import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import simulated_cell
import simulated_neuron
from filelock import FileLock
from fits import short_path
from hypothesis import HealthCheck, settings
from projects import ODD_CELL, ODD_GROUP, snakemake

import fhnabc
from fhnabc.cli.scaffold import lay_out
from fhnabc.results.stored_series import Source

NOTE_IMPORTS = """
import atexit, json, os, sys

def note(main=vars(sys.modules["__main__"])):
    if "__real_file__" in main:  # which Snakemake gives a script
        files = [vars(module).get("__file__") for module in list(sys.modules.values())]
        with open(f"hooks/{os.getpid()}.json", "w") as file:
            params, files = main["snakemake"].params, list(filter(None, files))
            json.dump([params.get("script", sys.argv[0]), params.get("code"), files], file)

atexit.register(note)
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
        shared = next(
            (f for f in ("free_run", "cell_run") if f in item.fixturenames), item.path.stem
        )
        item.add_marker(pytest.mark.xdist_group(shared))


@pytest.fixture(scope="session")
def real_data():
    """The folder with the files that CONTRIBUTING.md lists."""
    if not (folder := os.environ.get("FHNABC_TEST_DATA")):
        pytest.skip("needs data that we may not distribute: set FHNABC_TEST_DATA to its folder")
    return Path(folder).resolve()


@pytest.fixture
def series():
    return short_path()


@pytest.fixture
def fresh(tmp_path):
    lay_out(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A project that has run whole. All workers share it, so a test runs only in a `copy`."""
    own = tmp_path_factory.getbasetemp()
    of_the_run = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    shared = Path(os.environ.get("FHNABC_TEST_SHARED", of_the_run))  # .ci/run's tiers share it too
    project = shared / "a project"
    with FileLock(shared / "project.lock"):
        if not project.exists():
            run_whole(project)
    assert (project / "printed.txt").exists(), "The workflow failed in an earlier test."
    return project


def run_whole(project):
    """`hooks` then holds the modules that each script really loaded."""
    lay_out(project)
    v = fhnabc.simulate((0.03, 6, 3.5, 0.1), 40)
    pd.DataFrame({"time (ms)": 0.05 * np.arange(len(v)), "I (pA)": -v, "v": v}).to_csv(
        project / "data/simulated cell.csv", index=False
    )
    times, file = simulated_neuron.STEP * np.arange(1000), "data/simulated {neuron}.csv"
    pd.DataFrame({"time (ms)": times, "v": simulated_neuron.VALUES}).to_csv(project / file)
    rows = f"{ODD_CELL}\t{file}\t{ODD_GROUP}\nlost\t{file}\tcontrol\t3\n"
    (project / "cells.tsv").write_text("name\tfile\tgroup\tchannel\n" + rows, "utf-8")
    printed = snakemake(project, "all", "extras", "report_of_odd", "cells", on_start=NOTE_IMPORTS)
    (project / "printed.txt").write_text(printed, "utf-8")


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


@pytest.fixture(scope="session")
def cell_run():
    """A fit of the cell model to one of its own paths, with no settings."""
    source = Source("simulated neuron", channel="Vm", unit="mV", start=100)
    values, step = simulated_neuron.VALUES, simulated_neuron.STEP
    return fhnabc.fit(values, step, model="cell", source=source)
