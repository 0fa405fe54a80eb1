"""What a run will cost: the dry run, `snakemake plan`, and the progress that a run shows."""

import os
import re
import runpy
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from projects import ROOT, plan_with, planned, snakemake, start

from paper import cost
from paper.planning.progress import Progress
from paper.record.files import Record

OF_THE_DATASET = {"recordings": [{"name": "1554", "dataset": 1554}], "extras": {"dataset": [1554]}}


def fits_in(printed):
    return set(re.findall(r"wildcards: scenario=(\S+)", printed))


def rows_of(printed):
    """The tables of `plan`, by their first column."""
    lines = [[cell.strip() for cell in line.split("|")] for line in printed.splitlines()]
    columns = next(cells for cells in lines if "study" in cells)
    return {cells[1]: dict(zip(columns, cells, strict=False)) for cells in lines if cells[1:]}


@pytest.mark.parametrize("target", ["all", pytest.param("extras", marks=pytest.mark.slow)])
def test_a_dry_run_hides_only_the_fits_of_recordings(fresh, target):
    before = fits_in(snakemake(fresh, target, "--dry-run", **OF_THE_DATASET))
    (fresh / "data/downloads").mkdir()
    (fresh / "data/downloads/1554.mat").touch()
    hidden = fits_in(snakemake(fresh, target, "--dry-run", **OF_THE_DATASET)) - before
    assert hidden and all(name.startswith("recording_") for name in hidden)


@pytest.mark.slow
def test_figures_wait_for_no_repeat_that_they_do_not_draw(fresh):
    assert planned(fresh, "fig13", repeats=10)["fit"] == 3
    figures = ["fig12", "fig14", "fig15", "fig16", *(f"extrafig{k}" for k in (1, 2, 3, 10, 11))]
    fits = fits_in(snakemake(fresh, *figures, "--dry-run", repeats=10))
    assert len(fits) > 12 and all(name.endswith("/repeat1") for name in fits)


@pytest.mark.slow
def test_the_plan_counts_the_fits_that_snakemake_would_run(copy):
    rows = rows_of(snakemake(copy, "plan"))
    assert rows["all (the default)"]["time left"] == rows["extras"]["time left"] == "none"
    assert rows["grid_extremes"]["for"] == "fig04 fig05"
    forced = planned(copy, "simulation_study", "--forceall")
    assert rows["simulation_study"]["fits"] == str(forced["fit"])

    changes = {"repeats": {"default": 1, "cost": 3}, "priors": {"lognormal": {"beta": [0, 2]}}}
    for changed in (changes, {"simulation": {"seed": 1}}):
        rows = rows_of(snakemake(copy, "plan", **changed))
        for row, target in (("all (the default)", "all"), ("extras", "extras"), ("cost", "fig11")):
            left = int(rows[row]["fits"]) - int(rows[row]["done"])
            assert left == planned(copy, target, **changed)["fit"]
            assert (rows[row]["time left"] == "none") == (left == 0)


def test_the_time_left_follows_the_machine_and_the_cores():
    row = runpy.run_path(ROOT / "workflow/scripts/planning/print_plan.py")["row"]
    fits = {name: [600, 4] for name in "abcdef"}
    jobs = {"fits": list(fits), "left": list("abcd"), "start_ups": 0, "serial": 0}
    shown = row(jobs, fits, cost.Machine(slowness=1, start_up=1), cores=2)
    assert list(shown.values()) == ["6", "2", "1.000", "0.667", "20 min"]
    assert row(jobs, fits, cost.Machine(4, 1), cores=2)["time left"] == "80 min"
    assert row(jobs, fits, cost.Machine(1, 1), cores=100)["time left"] == "2.5 min"  # the longest
    jobs |= {"start_ups": 40, "serial": 10}
    assert row(jobs, fits, cost.Machine(1, 6), cores=2)["time left"] == "23 min"


def test_the_costs_stand_to_each_other_as_the_records_times_do(tmp_path):
    """Two of the constants come from the record, so this guards them and is no fresh evidence."""
    plan, ratios = plan_with(tmp_path, "observation: authors"), []
    for study in ("grid", "paths", "cost", "priors", "kernels"):
        last = Record(ROOT / "data/record").table(study).groupby("scenario").tail(1)
        expected = sum(plan.size(name).seconds() for name in last.scenario)
        ratios.append((last.seconds * last.threads).sum() / expected)
    assert np.abs(ratios / np.mean(ratios) - 1).max() < 1 / 3


def test_progress_goes_by_cost_and_not_by_jobs(tmp_path):
    plan = plan_with(tmp_path, yaml.safe_dump({"results": str(tmp_path)}))
    long, short = plan.studies["summaries"][0].name, plan.studies["grid"][-1].name
    plan.to_run |= {long, short}

    def write(file, text=""):
        (path := Path(tmp_path, file)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    os.utime(write(f"runs/{long}/origin.json"), (0, 0))  # of an earlier run
    write(".started")
    progress = Progress([plan])
    assert not progress.news(0)
    write(f"runs/{short}/origin.json")
    assert progress.news(100) == "Fits: 1 of 2 have ended, and 4% of their work is done."
    assert not progress.news(110)
    write(
        f"logs/runs/{long}.log",
        "iteration 9: 10 simulations, \niteration 10: 6,000,000 simulations, ",
    )
    done, whole = plan.size(long).seconds(6e6), plan.size(long).seconds()
    assert progress.news(160).endswith(f"About {60 * (whole - done) / done:.0f} s left.")
    write(f"logs/runs/{long}.log", "iteration 11: 99,000,000 simulations, ")
    assert "1 of 2 have ended, and 95%" in progress.news(200)


@pytest.mark.slow
def test_a_run_shows_the_progress_of_the_fits_that_it_has_to_run(copy):
    """The two fits of Table 1 are done already."""
    changed = {"budgets": {"summaries": 10**12}}
    with start(copy, "table1", "table2", **changed) as process:
        deadline = time.monotonic() + 300
        lines = (line for line in process.stdout if "Fits:" in line or time.monotonic() > deadline)
        try:
            assert next(lines).startswith("Fits: 0 of 2 have ended, and 0% of their work is done.")
        finally:
            process.kill()
