"""`snakemake own_model`, at budgets that only show that it runs."""

import re
from collections import Counter

import pandas as pd
import pytest
from fits import assert_same
from projects import ROOT, plan_with, planned, snakemake

import fhnabc
from paper.planning.own_study import OwnStudy

# Three parameters, of which one is negative, one tiny and one oddly named. It compiles nothing.
MODEL = """
import fhnabc
import scipy.stats
from beside import simulate

prior = {"level": (-5, -1), "<b>$\\\\x$ & y": scipy.stats.lognorm(0.5)}
prior |= {"size": (1e-5, 1e-4), "n": 1}
model = fhnabc.Model(prior, simulate)
truth = (-3, 1.2, 5e-5)
durations, steps = [60, 30], [0.1]
"""
BESIDE = """
import numpy as np
from scipy.signal import lfilter

def simulate(theta, n, step, rng):
    kicks = 1e4 * theta[2] * step**0.5 * rng.standard_normal(n)
    return theta[0] + lfilter([1], [1, -np.exp(-theta[1] * step)], kicks)
"""
OSCILLATOR = (ROOT / "tests/helpers/oscillator.py").read_text("utf-8")


@pytest.mark.slow
def test_the_papers_rules_study_another_model_and_notice_a_change_of_it(fresh):
    (folder := fresh / "my models").mkdir()
    (folder / "mine.py").write_text(MODEL)
    (folder / "beside.py").write_text(BESIDE)
    named = {"own_model": "my models/mine.py"}
    snakemake(fresh, "own_model", **named)
    results = fresh / "results/own_model"
    drawn = {file.stem.split("_")[0] for file in results.glob("*/*.png")}
    assert drawn == {f"fig{k:02d}" for k in (2, 3, 4, 5, 6, 7, 11, 14, 15, 16)} | {"extrafig5"}
    assert not [*fresh.glob("results/**/reproduction.*"), *fresh.glob("results/figures")]

    table = pd.read_parquet(results / "tables/table1_grid.parquet")
    run = fhnabc.load_run(results / "runs" / table.scenario[0])
    assert (
        table.n.tolist() == [600, 300] and table.level_mean[0] == run.summary().at["level", "mean"]
    )
    assert abs(table.level_mean[0] + 3) < 0.5
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        exec(MODEL, names := {})
    assert_same(run, fhnabc.fit(run.fitted, model=names["model"], **run.metadata["settings"]))
    html = (results / "tables/table2_summaries.html").read_text("utf-8")
    assert "&lt;b&gt;" in html and re.search(r"0\.0000[1-9]", html)
    assert "mine.py, and its data are simulated" in html and "paper" not in html

    (folder / "mine.py").write_text(MODEL + "# A comment.\n")
    assert not planned(fresh, "own_model", **named)
    (folder / "beside.py").write_text(BESIDE.replace("1e4", "2e4"))
    assert planned(fresh, "own_model", **named)["own_model_fit"] == len(
        [*results.glob("runs/*/*/*")]
    )


@pytest.mark.slow
def test_the_preset_plans_the_example_and_a_missing_file_is_asked_for(fresh):
    assert "name the file that defines your model" in snakemake(fresh, "own_model", succeeds=False)
    jobs = planned(fresh, "own_model", own_model="workflow/examples/jansen_rit.py")
    assert jobs["own_model_observation"] == 9 and all(rule.startswith("own_model") for rule in jobs)
    (fresh / "one.py").write_text(OSCILLATOR.replace("scipy.stats.lognorm(1)", "0.6"))
    assert planned(fresh, "own_model", own_model="one.py") >= Counter(["own_model_fig04"])
    assert "own_model_fig05" not in planned(fresh, "own_model", own_model="one.py")


def study_of(tmp_path, text):
    if text is not None:
        (tmp_path / "mine.py").write_text(text)
    return OwnStudy(plan_with(tmp_path, f"{{own_model: '{tmp_path / 'mine.py'}'}}"))


def test_the_file_sets_the_grid_or_else_the_config_does(tmp_path):
    (tmp_path / "other").mkdir()
    usual = study_of(tmp_path / "other", OSCILLATOR).config
    assert sorted(usual["grid"]["steps"]) == [0.02, 0.04, 0.08] and usual["simulation"][
        "theta"
    ] == [4, 0.6]
    own = study_of(tmp_path, OSCILLATOR + "durations, steps = (300, 900), [0.5, 0.25]").config
    assert own["sampler"]["sim_step"] == 0.25 and own["extras"]["calibration"]["duration"] == 300
    assert (own["simulation"]["step"], own["simulation"]["duration"]) == (0.025, 900)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "There is no such file"),
        ("model = (", "SyntaxError"),
        ("\nimport no_such_module", "In line 2: ModuleNotFoundError"),
        ("import fhnabc\nfhnabc.Model({'a': (2, 1)}, print)", "In line 2: The prior's a"),
        ("model = truth = 1", "must define `model`"),
        (OSCILLATOR + "del truth", "must define `model`"),
        (OSCILLATOR + "truth = {'stiffness': 4}", "a number for each of stiffness, damping"),
        (OSCILLATOR + "truth = (40, 1)", "rules out the true stiffness, 40"),
        (OSCILLATOR + "truth = (4, 1, 9)", "fixes sigma at another value"),
        (OSCILLATOR + "steps = 0.1", "`steps` is 0.1. Give a list of positive"),
        (OSCILLATOR + "durations = [10, 'long']", "`durations` is"),
        (OSCILLATOR + "steps = [0.02, 0.05]", "0.05 is no multiple"),
        (OSCILLATOR + "durations = [1]", "under 100 values"),
        (OSCILLATOR + "data_step = 1e-9", "too many steps"),
        (OSCILLATOR.replace("stiffness", "scenario"), "need the name scenario"),
        (OSCILLATOR.replace("dt, z)", "dt, z, input)"), "has no input"),
        (OSCILLATOR.replace("z[0]", "z[1]"), "IndexError.*line 12 of mine.py"),
    ],
    ids=range(17),
)
def test_a_faulty_file_gets_one_message(tmp_path, text, message):
    with pytest.raises(SystemExit, match=f"Error in .*mine.py: .*{message}"):
        study_of(tmp_path, text)
