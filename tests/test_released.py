"""Programs and files of the first release keep working. Its code comes from the git history."""

import ast
import inspect
import os
import pickle
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from files import command
from pandas.testing import assert_frame_equal
from projects import ROOT
from test_fit import assert_same

import fhnabc

PROGRAM = """
import pickle, sys
import fhnabc
from fhnabc.kernels.olcm import olcm
from fhnabc.model import *
from fhnabc.priors import prior_from
from fhnabc.recordings import Recording
from fhnabc.settings import Settings

v = simulate((0.1, 1.5, 0.8, 0.3), 40)
runs = [
    fhnabc.fit(v[::2], 0.04, budget=6000, particles=50, pilot=300, out=f"{sys.argv[1]}/{k}", **case)
    for k, case in enumerate([
        {},
        {"center": True, "prior": "rat", "kernel": "olcm"},
        {"summaries": "canonical", "prior": "lognormal"},
        {"summaries": "wasserstein", "prior": "exponential"},
        {"summaries": "acf", "seed": 2},
        {"summaries": "structure_acf", "percentile": 25},
    ])
]
others = [Settings(seed=7), prior_from("rat"), Recording(v, 0.02, "simulated"), olcm]
with open(f"{sys.argv[1]}/pickle", "wb") as file:
    pickle.dump((fhnabc.__file__, fhnabc.run.FORMAT_VERSION, runs, others), file)
"""


@pytest.fixture(scope="module")
def outputs(released, tmp_path_factory):
    """The folders that one program fills under the release, and under today's code."""
    folders, jobs = [tmp_path_factory.mktemp(name) for name in ("then", "now")], []
    for tree, folder in zip((released, ROOT), folders, strict=True):
        environment = os.environ | {"PYTHONPATH": str(tree / "workflow/src")}
        jobs.append(subprocess.Popen([sys.executable, "-c", PROGRAM, folder], env=environment))
    assert [job.wait() for job in jobs] == [0, 0]
    return folders


def unpickled(folder):
    return pickle.loads((folder / "pickle").read_bytes())


def test_the_same_settings_give_the_same_particles(released, outputs):
    (old_file, _, old_runs, _), (new_file, _, new_runs, _) = map(unpickled, outputs)
    assert Path(old_file).is_relative_to(released) and Path(new_file).is_relative_to(ROOT)
    for old, new in zip(old_runs, new_runs, strict=True):
        assert_same(old, new)


def test_stored_and_pickled_runs_open_whole(outputs):
    *_, runs, (settings, prior, recording, kernel) = unpickled(outputs[0])
    for k, pickled in enumerate(runs):
        stored = fhnabc.load_run(outputs[0] / str(k))
        assert type(pickled) is fhnabc.Run and stored.metadata == pickled.metadata
        assert_same(stored, pickled)
        assert_frame_equal(stored.summary(), pickled.summary())
    assert (settings.seed, prior.bounds[1, 1], recording.step) == (7, 10, 0.02)
    assert kernel is import_module("fhnabc.kernels").olcm


def test_a_stored_run_is_checked_once_it_is_given_its_series(outputs, tmp_path, capsys):
    v, folder = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 40), outputs[0] / "1"
    run = fhnabc.load_run(folder)
    assert run.series is None and run.check(v[::2]).observed["sd"] == pytest.approx(v[::2].std())
    np.save(tmp_path / "v.npy", v)
    done = command(capsys, "report", folder, tmp_path / "v.npy", "--file-step=0.02")
    assert done.code == 0 and "Model check" in (folder / "report.html").read_text("utf-8")


def missing(owner, body):
    """The public names and arguments that `body` defines and `owner` lacks."""
    for node in body:
        if isinstance(node, ast.Assign) or (isinstance(node, ast.AnnAssign) and node.value):
            targets = ast.Tuple(node.targets if isinstance(node, ast.Assign) else [node.target])
            names = {name.id for name in ast.walk(targets) if isinstance(name, ast.Name)}
            names -= set(getattr(owner, "__dataclass_fields__", ()))
            yield from (name for name in names if name[0] != "_" and not hasattr(owner, name))
        elif isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name[0] != "_":
            if (found := getattr(owner, node.name, None)) is None:
                yield node.name
            elif isinstance(node, ast.ClassDef):
                yield from missing(found, node.body)
            elif callable(found):
                now = list(inspect.signature(found).parameters)
                placed = [argument.arg for argument in node.args.args]
                named = {argument.arg for argument in node.args.kwonlyargs}
                if now[: len(placed)] != placed or not named <= set(now):
                    yield f"the arguments of {node.name}"


def test_every_module_imports_with_its_public_names(released):
    source = released / "workflow/src"
    files = [file for file in source.rglob("*.py") if file.name != "__main__.py"]
    assert len(files) == 47
    for file in files:
        name = ".".join(file.relative_to(source).with_suffix("").parts).removesuffix(".__init__")
        assert not list(missing(import_module(name), ast.parse(file.read_bytes()).body)), name


def test_an_old_name_is_the_new_module_itself():
    assert import_module("fhnabc.checkpoints") is import_module("fhnabc.results.checkpoints")
    with pytest.raises(ImportError):
        import_module("fhnabc.never_was")


def test_its_config_and_targets_plan_the_same_files(released, fresh):
    shutil.copy(released / "config.yaml", fresh)
    targets = ["all", "extras", "simulation_study", "rat_study", "fit_1554", "fig08_of_1553"]
    dry_run = [sys.executable, "-m", "snakemake", *targets, "--dry-run", "--cores=2"]
    plans = []
    for tree in (released, fresh):
        (tree / "data/downloads").mkdir()  # a dry run cannot foresee which recordings will come
        for number in (1553, 1554, 1608, 1609):
            (tree / f"data/downloads/{number}.mat").touch()
        done = subprocess.run(dry_run, cwd=tree, capture_output=True, text=True, check=True)
        jobs = re.findall(r"rule \w+:|output: .*", done.stdout)
        plans.append({part for job in jobs for part in job.removeprefix("output: ").split(", ")})
    then, now = plans
    assert "rule fig04:" in then and then <= now
