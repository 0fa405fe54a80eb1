"""A record of the tiny config, made and renewed one study at a time."""

import json
import shutil
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from projects import snakemake

from fhnabc.cli.scaffold import lay_out
from fhnabc.runtime.workers import available_cores
from paper.record.files import Record

pytestmark = pytest.mark.slow

STAND_IN = [{"name": "1553", "dataset": 1553}]
run = partial(
    snakemake, cores=min(2, available_cores()), record="mine", repeats=2, recordings=STAND_IN
)


def files_of(record):
    return {path.name: path.read_bytes() for path in record.folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """`cost` and `kernels` share the two runs of the structure-based summaries."""
    lay_out(project := tmp_path_factory.mktemp("renewal"))
    for study in ("cost", "kernels"):
        run(project, "renew", study=study)
    return project


@pytest.fixture
def project(recorded, tmp_path):
    return shutil.copytree(recorded, tmp_path / "project")


def test_the_record_gives_back_what_was_fitted(recorded):
    record, fitted = Record(recorded / "mine"), recorded / "results/refit/cost/aggregates"
    assert record.studies == ["cost", "kernels", "kernels_once", "summaries"]
    history = pd.read_parquet(fitted / "cost/history.parquet")
    assert_frame_equal(record.table("cost"), history, rtol=0, atol=1e-4)
    assert_frame_equal(
        record.table("cost").filter(like="_mean"), history.filter(like="_mean"), check_exact=True
    )
    particles = pd.read_parquet(fitted / "summaries/particles.parquet").drop(columns="distance")
    assert_frame_equal(record.particles("summaries"), particles, rtol=1e-6)
    assert record.particles("cost").empty
    assert "reconstructed" not in record.entry("cost")["provenance"]


def test_a_shared_run_is_stored_once_with_each_studys_own_times(recorded):
    record = Record(recorded / "mine")
    assert pd.read_parquet(record.folder / "history.parquet").run.nunique() == 6
    cost, kernels = (record.table(s).set_index("scenario") for s in ("cost", "kernels"))
    shared = cost.index.intersection(kernels.index).unique()
    assert len(shared) == 2 and cost.threshold[shared].equals(kernels.threshold[shared])
    assert cost.finished.max() < kernels.started.min()


def test_the_runs_of_a_timed_study_wait_for_their_turn(recorded):
    runs = Record(recorded / "mine").table("cost").groupby("repeat")
    assert runs.finished.max()[1] <= runs.started.min()[2]
    printed = run(recorded, "renew", "--dry-run", study="grid")
    assert printed.count("repeat1/iterations.parquet, results/refit/grid/runs/simulated_T10") > 2


def test_a_whole_study_is_verified_and_a_changed_record_is_noticed(project):
    shutil.rmtree(project / "results")
    assert "Of 4 runs, 4 match exactly" in run(project, "verify", study="cost")
    history = pd.read_parquet(file := project / "mine/history.parquet")
    name = next(iter(Record(project / "mine").entry("cost")["runs"].values()))["run"]
    history.loc[history.index[history.run == name][-1], "simulations"] += 1
    history.to_parquet(file)
    printed = run(project, "verify", study="cost", succeeds=False)
    assert "3 match exactly" in printed and "The runs part in iteration" in printed


def test_a_change_costs_only_its_own_study_and_its_old_runs_go(project):
    record, before = Record(project / "mine"), files_of(Record(project / "mine"))
    kept = record.table("kernels"), record.particles("kernels")
    text = record.config_file.read_text()
    record.config_file.write_text(text.replace("summaries: 2000", "summaries: 4000"))
    assert "renew --config study=cost" in run(project, "published_fig07", succeeds=False)
    assert run(project, "renew", study="cost").count("rule refit_fit:") == 4
    assert set(record.table("summaries").budget) == {4000}
    assert files_of(record)["kernels.json"] == before["kernels.json"]
    assert record.table("kernels").equals(kept[0]) and record.particles("kernels").equals(kept[1])
    needed = {run["run"] for s in record.studies for run in record.entry(s)["runs"].values()}
    assert set(pd.read_parquet(record.folder / "history.parquet").run) == needed
    run(project, "published_fig07", "published_fig14", "published_table2")
    table = pd.read_csv(project / "results/published/tables/table2_summaries.csv")
    assert (table.simulations >= 4000).all()


def test_times_from_two_machines_are_refused(project):
    before = files_of(Record(project / "mine"))
    file, *_ = project.glob("results/refit/cost/runs/*/*/repeat2/origin.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"machine": "another"}))
    shutil.rmtree(project / "results/refit/cost/aggregates")
    assert "took turns on one machine" in run(project, "renew", study="cost", succeeds=False)
    assert files_of(Record(project / "mine")) == before


def test_a_crash_leaves_every_study_whole(project, monkeypatch):
    from paper.record import files

    record = Record(project / "mine")
    history, particles = record.table("kernels"), record.particles("kernels")
    other = history.assign(threshold=2 * history.threshold)
    packed = files.pack_runs(other, particles, record.entry("kernels")["provenance"], "iterations")
    monkeypatch.setattr(files, "write_text", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        record.renew({"kernels": packed}, {})
    assert record.table("kernels").equals(history) and record.particles("kernels").equals(particles)


def test_the_calibration_is_kept_as_ranks_and_drawn_from_them(project):
    particles = (project / "mine/particles.parquet").read_bytes()
    run(project, "renew", study="calibration")
    ranks = Record(project / "mine").table("calibration").filter(like="_rank")
    assert ranks.shape == (2, 4) and np.all((ranks >= 0) & (ranks <= 1.001))
    assert (project / "mine/particles.parquet").read_bytes() == particles
    printed = run(project, "published_extrafig5", "verify", study="calibration")
    assert "2 match exactly" in printed and "rule refit_fit" not in printed


def test_a_recording_brings_its_check_and_the_timings_stand_alone(project):
    for study in ("recordings", "timings"):
        run(project, "renew", study=study)
    assert {"bands", "checks", "timings"} < set(Record(project / "mine").studies)
    run(project, "published_checktable", "published_table4", "published_fig09")
    table = (project / "results/published/tables/checktable_recordings.md").read_text("utf-8")
    assert "simulated stand-in 1" in table and "From the record" in table
