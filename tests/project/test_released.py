"""Programs and files of the three releases keep working. Their code comes from the git history."""

import ast
import inspect
import io
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import warnings
import zipfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from files import command
from fits import assert_same
from pandas.testing import assert_frame_equal
from projects import ROOT
from pyabf.abfWriter import writeABF1
from scipy.signal import lfilter
from simulated_neuron import QUICK, STEP, VALUES

import fhnabc
from fhnabc.cli.flags import build_parser
from fhnabc.experiments._results import of_the_cell_model

MODULES = {"312d371": 47, "bad834d": 116, "ec96b89": 78}
FIRST_PROGRAM = """
import pickle, sys
import fhnabc
from fhnabc.kernels.olcm import olcm
from fhnabc.model import *
from fhnabc.priors import prior_from
from fhnabc.recordings import Recording
from fhnabc.settings import Settings

v = simulate((0.1, 1.5, 0.8, 0.3), 40)
cases = [
    {},
    {"center": True, "prior": "rat", "kernel": "olcm"},
    {"summaries": "canonical", "prior": "lognormal"},
    {"summaries": "wasserstein", "prior": "exponential"},
    {"summaries": "acf", "seed": 2},
    {"summaries": "structure_acf", "percentile": 25},
]
runs = [
    fhnabc.fit(v[::2], 0.04, budget=6000, particles=50, pilot=300, out=f"{sys.argv[1]}/{k}", **case)
    for k, case in enumerate(cases)
]
others, values = [Settings(seed=7), prior_from("rat"), Recording(v, 0.02, "simulated"), olcm], []
"""
# It also calls what has since changed its form, and notes the results.
SECOND_PROGRAM = (
    FIRST_PROGRAM
    + """
import numpy as np
from fhnabc.model.likelihood import likelihood_posterior
from fhnabc.recordings.checks import Origin, checked_series
from fhnabc.recordings.columns import Columns
from fhnabc.recordings.free_settings import pace_of
from fhnabc.recordings.preparing import prepare
from fhnabc.recordings.source import Source
from fhnabc.recordings.timing import find_time, step_in_ms
from fhnabc.results.posterior import diagnose, summarise
from fhnabc.results.run import from_columns, to_columns
from fhnabc.runtime.workers import Workers
from fhnabc.sampler.distance import SimulatedDistance
from fhnabc.sampler.free_prior import prior_of
from fhnabc.sampler.paths import Frame
from fhnabc.sampler.smc import pilot_draws
from fhnabc.summaries import spikes
from fhnabc.summaries.target import Target

for case in {"kernel": "hybrid"}, {"kernel": "log"}, {"refine": True}, {"units": "free"}:
    small = dict(budget=2000, particles=100, pilot=300, source=Source("simulated", unit="mV"))
    runs.append(fhnabc.fit(v, out=f"{sys.argv[1]}/{len(runs)}", **small, **case))
free = prepare(40 * v, 0.1, {"units": "free", "pilot": 100}, Origin()).settings
series, prior = checked_series(40 * v, free), prior_of(free)
with Workers(1) as workers:
    distance, draws = SimulatedDistance(series, prior, free, workers), pilot_draws(prior, free)
    canonical_gaps = distance.gaps(*draws, 0.05)[:, -17:]
    values += [distance(*draws, np.inf), distance.guide(*draws), canonical_gaps]
last, target = runs[-1], Target(v, 12, False, None, free=True)
values += [
    [free.is_free, free.span(1000), last.settings.span(1000), Frame.of(series, free).unit],
    spikes(target)(v[None, ::-1].astype(np.float32), np.inf),
    summarise(last.posterior.reset_index()),
    diagnose(last.posterior.assign(gain=last.settings.prior["gain"][1]), last.settings.prior),
    to_columns(from_columns(last.particles, last.iterations))[0]["noise"],
    likelihood_posterior(v, 0.02, draws=10),
    pace_of(v),
    last.predict(2),
    last.check().p,
    runs[-2].warnings() + last.warnings(),
]
table = Columns(np.c_[v, 5e-5 * np.arange(len(v))], ["v", "time (s)"])
values += [str([find_time(table), step_in_ms(table.values[:, 1], "time (s)", None, None)])]
others += [prior, pace_of(v), Frame(1, 2)]
"""
)
THIRD_PROGRAM = (
    SECOND_PROGRAM
    + """
from scipy.signal import lfilter
from fhnabc.cells._examples import STEP, simulated_cell
from fhnabc.priors import Prior, Uniform
from fhnabc.sampler.population import Verdict

def autoregression(theta, n, step, rng):
    return theta[1] * lfilter([1], [1, -theta[0]], rng.standard_normal(n))

mine = fhnabc.Model({"memory": (-0.9, 0.9), "population": (0.5, 2)}, autoregression)
own = autoregression([0.7, 1], 500, 1, np.random.default_rng(1))
small = dict(budget=4000, particles=50, pilot=500)
for data, step, model in (simulated_cell(1)[:3000], STEP, "cell"), (own, 1, mine):
    runs.append(fhnabc.fit(data, step, model=model, out=f"{sys.argv[1]}/{len(runs)}", **small))
values += [runs[-1].predict(2), mine.simulate([0.5, 1], 9, 1, np.random.default_rng(1))]
values += [runs[-2].outcome().estimates["median"].sort_index(), mine.prior["memory"]]
values += [Uniform(np.array([[0.1] * 4, [9.0] * 4])).allows(np.array([[5, 1, 1, 1], [1, 1, 1, 1]]))]
others += [Verdict(""), fhnabc.Model({"a": (0, 1)}, np.full)]
"""
)
PROGRAMS = dict(zip(MODULES, (FIRST_PROGRAM, SECOND_PROGRAM, THIRD_PROGRAM), strict=True))
# The third release took each copy of a cell fit's particles for a new one.
MISCOUNTED = ["ess", "ess_uncapped", "acceptance_rate", "rejected_distance", "rejected_nonfinite"]
ENDING = """
with open(f"{sys.argv[1]}/pickle", "wb") as file:
    pickle.dump((fhnabc.__file__, fhnabc.run.FORMAT_VERSION, values, runs, others), file)
"""
MINE = fhnabc.Model(
    {"memory": (-0.9, 0.9), "population": (0.5, 2)},
    lambda theta, n, step, rng: theta[1] * lfilter([1], [1, -theta[0]], rng.standard_normal(n)),
)


def fill(folder, tree, program):
    environment = os.environ | {"PYTHONPATH": str(tree / "workflow/src")}
    subprocess.run([sys.executable, "-c", program + ENDING, folder], env=environment, check=True)
    return folder


@pytest.fixture(scope="module", params=MODULES)
def released(request, tmp_path_factory):
    """The tree of a release, in a folder that is named after it."""
    command = ["git", "-C", ROOT, "archive", "--format=zip", request.param]
    if not shutil.which("git") or (done := subprocess.run(command, capture_output=True)).returncode:
        pytest.skip(f"needs git, and a clone whose history reaches {request.param}")
    folder = tmp_path_factory.mktemp("released") / request.param
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """The folder that the last program, which holds the others, fills under today's code."""
    return fill(tmp_path_factory.mktemp("now"), ROOT, THIRD_PROGRAM)


@pytest.fixture(scope="module")
def then(released, tmp_path_factory):
    """The folder that a release's program fills under that release."""
    return fill(tmp_path_factory.mktemp("then"), released, PROGRAMS[released.name])


def unpickled(folder):
    return pickle.loads((folder / "pickle").read_bytes())


@pytest.mark.slow
def test_the_same_program_gives_the_same_particles_and_values(released, then, today):
    old_file, _, old_values, old_runs, _ = unpickled(then)
    new_file, _, new_values, new_runs, _ = unpickled(today)
    assert Path(old_file).is_relative_to(released) and Path(new_file).is_relative_to(ROOT)
    for old, new in zip(old_runs, new_runs[: len(old_runs)], strict=True):
        # The release's refinement rounds differently just after compiling than from its cache.
        assert_same(old.unrefined, new.unrefined, but=MISCOUNTED * (old.model.name == "cell"))
    for old, new in zip(old_values, new_values[: len(old_values)], strict=True):
        np.testing.assert_array_equal(new, old)


@pytest.mark.slow
def test_stored_and_pickled_runs_open_whole(then, today):
    _, version, _, runs, (settings, prior, recording, kernel, *later) = unpickled(then)
    for k, (pickled, new) in enumerate(zip(runs, unpickled(today)[3], strict=False)):
        stored = fhnabc.load_run(then / str(k))
        assert type(pickled) is fhnabc.Run and stored.metadata == pickled.metadata
        assert_same(stored, pickled)
        assert_frame_equal(stored.summary(), pickled.summary())
        assert stored.warnings() == pickled.warnings() == new.warnings()
        if version > 1:
            assert stored.source == pickled.source == new.source
            with warnings.catch_warnings(action="error"):
                if not stored.model.can_simulate:
                    stored, pickled, new = (run.with_model(MINE) for run in (stored, pickled, new))
            assert np.array_equal(stored.predict(2), pickled.predict(2))
            assert np.array_equal(stored.unrefined.predict(2), new.unrefined.predict(2))
    assert (settings.seed, prior.bounds[1, 1], recording.step) == (7, 10, 0.02)
    assert kernel is import_module("fhnabc.kernels").olcm
    if version == 3:
        assert not later[-2].declined and later[-1].prior_for(settings).bounds.tolist() == [
            [0],
            [1],
        ]


@pytest.mark.slow
def test_a_stored_run_is_checked_once_it_is_given_its_series(then, tmp_path, capsys):
    v, folder = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 40), then / "1"
    run = fhnabc.load_run(folder)
    assert (run.series is None) == (run.metadata["format_version"] == 1)
    assert run.check(v[::2]).observed["sd"] == pytest.approx(v[::2].std())
    np.save(tmp_path / "v.npy", v)
    done = command(capsys, "report", folder, tmp_path / "v.npy", "--file-step=0.02")
    assert done.code == 0 and "Model check" in (folder / "report.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("released", ["ec96b89"], indirect=True)
def test_a_table_of_sweeps_opens_and_takes_more(released, tmp_path, capsys):
    file, out = tmp_path / "simulated.abf", tmp_path / "out"
    writeABF1(np.tile([VALUES, np.roll(VALUES, 9)], 2), str(file), 1000 / STEP, units="mV")
    flags = [*(f"--{name}={x}" for name, x in QUICK.items()), "--no-report", "--out", out]
    environment = os.environ | {"PYTHONPATH": str(released / "workflow/src")}
    old = [sys.executable, "-m", "fhnabc", "fit", file, "--sweeps=1", *flags]
    subprocess.run(old, env=environment, check=True)
    then = pd.read_parquet(out / "estimates.parquet")
    assert len(of_the_cell_model(out / "estimates.parquet").values) == len(then)

    assert command(capsys, "fit", file, "--sweeps=2", *flags).code == 0
    now = pd.read_parquet(out / "estimates.parquet")
    assert list(now) == list(then) and set(now["sweep"]) == {1, 2}
    assert_frame_equal(now[: len(then)].drop(columns="findings"), then.drop(columns="findings"))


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
                placed = [argument.arg for argument in node.args.args if argument.arg != "cls"]
                named = {argument.arg for argument in node.args.kwonlyargs}
                if now[: len(placed)] != placed or not named <= set(now):
                    yield f"the arguments of {node.name}"


def test_every_module_imports_with_its_public_names(released):
    source = released / "workflow/src"
    files = [file for file in source.rglob("*.py") if not re.match("_[a-z]|__main", file.name)]
    assert len(files) == MODULES[released.name]
    for file in files:
        name = ".".join(file.relative_to(source).with_suffix("").parts).removesuffix(".__init__")
        assert not list(missing(import_module(name), ast.parse(file.read_bytes()).body)), name


def test_an_old_name_is_the_new_module_itself():
    assert import_module("fhnabc.checkpoints") is import_module("fhnabc.results.checkpoints")
    with pytest.raises(ImportError):
        import_module("fhnabc.never_was")


@pytest.mark.slow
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


ABBREVIATIONS = """
import argparse, contextlib, io, json, sys
from fhnabc.cli import main

def capture(parser, *_):
    (commands,) = (a.choices for a in parser._actions if isinstance(a.choices, dict))
    found = []
    for name, command in commands.items():
        flags = command._option_string_actions
        for short in {flag[:k] for flag in flags for k in range(3, len(flag) + 1)}:
            longer = [flags[flag] for flag in flags if flag.startswith(short)]
            meant = [flags[short]] if short in flags else longer
            if len(meant) == 1 and meant[0].dest not in ("help", "version"):
                found.append((name, short, meant[0].dest, meant[0].nargs != 0))
    sys.exit(print(json.dumps(found), file=sys.__stdout__))

argparse.ArgumentParser.parse_args = capture
main([])
"""


def test_every_abbreviation_of_a_flag_keeps_its_meaning(released):
    environment = os.environ | {"PYTHONPATH": str(released / "workflow/src")}
    found = json.loads(
        subprocess.check_output([sys.executable, "-c", ABBREVIATIONS], env=environment)
    )
    assert len(found) > 100
    parse = build_parser().parse_args
    for name, short, dest, takes_a_value in found:
        base = [name, "f", *["--out=o"] * (name == "fit")]
        before, after = (vars(parse(base + more)) for more in ([], [short, *["7"] * takes_a_value]))
        assert [key for key in after if after[key] != before[key]] == [dest], (name, short)
