"""What the workflow makes, and where it can be run from."""

import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import yaml
from files import command
from PIL import Image
from projects import ODD_GROUP, ODD_LABEL, TINY, planned, snakemake
from simulated_cell import STEP, VALUES

import fhnabc
from fhnabc.cli.scaffold import lay_out
from fhnabc.runtime.storage import read_metadata
from fhnabc.runtime.workers import available_cores

PATH = "results/observations/simulated.parquet"
FREE = {"units": "free", "thin": 2, "burn_in": 30}


def test_it_makes_every_figure_and_table(finished, copy):
    for ending in ("pdf", "png"):
        figures = sorted(finished.glob(f"results/figures/*.{ending}"))
        assert [path.name[:5] for path in figures] == [f"fig{k:02d}" for k in range(1, 18)]
        assert len(list(finished.glob(f"results/extras/*.{ending}"))) == 11
    for ending in ("parquet", "csv", "tex", "md"):
        tables = sorted(finished.glob(f"results/tables/table*.{ending}"))
        assert [path.name[:6] for path in tables] == [f"table{k}" for k in range(1, 6)]
    assert not planned(copy, "all", "extras")
    # One of our own warnings can land right behind Snakemake's "done".
    assert not re.search(r"\w+(?<!done)Warning.*", (finished / "printed.txt").read_text("utf-8"))


def test_table_1_holds_what_the_package_gives(finished):
    v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 20, 0.002, seed=2405)[:5001:10]
    last = fhnabc.fit(v, budget=2000, particles=40, pilot=200).posterior
    row = pd.read_csv(finished / "results/tables/table1_grid.csv").iloc[1]
    assert (row.duration, row.n) == (10, 500)
    assert row.gamma_mean == pytest.approx(last.weight @ last.gamma)


def test_the_command_gives_the_workflows_particles(finished, tmp_path, capsys):
    flags = ["--center", "--prior=rat", "--budget=2000", "--particles=40", "--pilot=200"]
    flags += ["--channel=v", "--start=50", "--no-report", "--out", tmp_path]
    assert command(capsys, "fit", finished / "data/simulated cell.csv", *flags).code == 0
    (folder,) = finished.glob("results/runs/recording_odd/*/repeat1")
    assert fhnabc.load_run(tmp_path).particles.equals(fhnabc.load_run(folder).particles)


def test_the_study_of_steps_fits_at_each_step_and_gives_shifts_in_sds(finished):
    table = pd.read_parquet(finished / "results/extras/extratable2_sim_steps.parquet")
    folders = finished.glob("results/runs/simulated_stand-in_1_1/*sim_step*/repeat1")
    assert sorted(fhnabc.load_run(folder).settings.sim_step for folder in folders) == [0.01, 0.02]
    assert table.sim_step.tolist() == [0.02, 0.01] and table.stand_in.all()
    moved = table.gamma_mean.diff()[1]
    assert moved != 0 and table.gamma_shift.tolist() == pytest.approx(
        [0, moved / table.gamma_sd[0]]
    )


def test_the_table_of_checks_shows_p_beside_each_verdict(finished):
    stem = finished / "results/tables/checktable_recordings"
    last = pd.read_parquet(stem.with_suffix(".parquet")).iloc[-1]
    text = " ".join(stem.with_suffix(".md").read_text("utf-8").split())
    assert "| p | fits |" in text and f"| {last.p:.2g} |" in text
    assert f"| all together | | | {last.p_together:.2g} |" in text


def test_a_number_in_a_table_leads_to_its_run_seed_code_and_data(finished):
    tables = [
        *finished.glob("results/tables/*.parquet"),
        *finished.glob("results/extras/*.parquet"),
    ]
    assert len(tables) == 8
    for file in tables:
        table, metadata = pd.read_parquet(file), read_metadata(file)
        (study,) = metadata["provenance"].values()
        assert not metadata["from_record"] and "record" not in file.with_suffix(".md").read_text(
            "utf-8"
        ).replace("recording", "")
        assert study["config"]["sampler"]["particles"] == 40 and "results" not in study["config"]
        if file.stem == "table4_cost":
            assert study["measured_by"]["versions"]["numpy"] == np.__version__
            continue
        for scenario, seed in zip(table.scenario, table.seed, strict=True):
            told, run = (
                study["runs"][scenario],
                fhnabc.load_run(finished / "results/runs" / scenario),
            )
            assert told["seed"] == seed == run.settings.seed
            assert told["data_sha256"] == hashlib.sha256(run.fitted.tobytes()).hexdigest()
            origin = study["origins"][told["origin"]]
            assert (
                origin["code_sha256"] == run.metadata["code_sha256"] and origin["instruction_set"]
            )
    with Image.open(finished / "results/figures/fig04_grid_posteriors.png") as picture:
        assert len(json.loads(picture.text["fhnabc"])["provenance"]["grid_extremes"]["runs"]) == 2
    assert "| grid | 2 | 2 | 1 |" in " ".join(
        (finished / "results/reproduction.md").read_text("utf-8").split()
    )


def test_table_2_and_the_ranks_are_those_of_the_runs(finished):
    row = pd.read_csv(finished / "results/tables/table2_summaries.csv").iloc[1]
    last = fhnabc.load_run(finished / "results/runs" / row.scenario).posterior
    assert row.beta_unweighted_sd == pytest.approx(np.std(last.beta, ddof=1)) != row.beta_sd
    row = pd.read_parquet(finished / "results/aggregates/calibration/history.parquet").iloc[-1]
    last = fhnabc.load_run(finished / "results/runs" / row.scenario).posterior
    truth = pd.read_parquet(finished / "results/aggregates/calibration_thetas.parquet").iloc[-1]
    for name in ("epsilon", "gamma", "beta", "sigma"):
        assert row[f"{name}_rank"] == pytest.approx(last.weight[last[name] < truth[name]].sum())


@pytest.mark.slow
def test_timed_runs_are_started_repeat_by_repeat(fresh):
    paper = {"simulation": {"duration": 200}, "grid": {"durations": [200, 50]}, "repeats": 3}
    paper["budgets"] = {"grid": 10**6, "summaries": 10**7}
    printed = snakemake(fresh, "table1", "fig11", "--dry-run", **paper)
    jobs = re.findall(r"scenario=\S+-(\d+)/repeat(\d)\n +priority: (\d+)", printed)
    in_order = [job[:2] for job in sorted(jobs, key=lambda job: -int(job[2]))]
    assert in_order == [(b, k) for b in ("10000000", "1000000") for k in "112233"]
    assert len({job[2] for job in jobs}) == 6


def test_reduced_budgets_get_no_verdict(finished):
    report = pd.read_parquet(finished / "results/reproduction.parquet")
    assert set(report.verdict) == {"not run"}
    assert report.ours[report.study.isin(["summaries", "samplers_canonical"])].notna().all()
    assert report.ours[report.study == "recordings"].isna().all()


@pytest.mark.parametrize("table", ["table3_rat_estimates", "table5_rat_correlations"])
def test_stand_ins_are_marked_and_users_text_stays_text(finished, table):
    stem = finished / "results/tables" / table
    texts = {e: stem.with_suffix(f".{e}").read_text("utf-8") for e in ("csv", "md", "tex", "html")}
    assert all(
        "simulated stand-in" in text and "1553" not in text
        for text in [texts["md"], texts["tex"], texts["html"]]
    )
    numbers = pd.read_csv(io.StringIO(texts["csv"]))
    assert numbers.label.tolist() == ["simulated stand-in 1", ODD_LABEL]
    assert numbers.group[1] == "'" + ODD_GROUP
    assert r"| a\_b \& 50% \$x | =\_\$\<b\>\|\\x\$ |" in re.sub(" +", " ", texts["md"])
    assert r"a\_b \& 50\% \$x & =\_\$\textless{}b\textgreater{}\textbar{}" in texts["tex"]
    assert "a_b &amp; 50% $x</td> <td>=_$&lt;b&gt;" in " ".join(texts["html"].split())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_tables_compile(finished, tmp_path):
    tables = "\n\n".join(path.read_text("utf-8") for path in finished.glob("results/*/*.tex"))
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text(rf"{start}{tables}\end{{document}}", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, check=True)
    assert (tmp_path / "all.pdf").exists()


@pytest.mark.slow
def test_times_are_marked_when_snakemake_runs_more_threads_than_there_are_cores(copy):
    table = copy / "results/tables/table4_cost.md"
    assert ("†" in table.read_text("utf-8")) == (available_cores() < 2)
    for file in (table, copy / "results/aggregates/timings.parquet"):
        file.unlink()
    snakemake(copy, "table1", "table4", cores=available_cores() + 1, repeats=2)
    # Both runs of Table 1's first row are there from before.
    for name, marks in (("table1_grid", 1), ("table4_cost", 4)):
        text = (copy / f"results/tables/{name}.md").read_text("utf-8")
        assert len(re.findall(r"\d†", text)) == marks and "more threads than cores" in text


def test_figures_9_and_10_take_the_path_of_median_variance(finished):
    (folder,) = finished.glob("results/runs/recording_odd/*/repeat1")
    run = fhnabc.load_run(folder)
    theta, duration = run.summary()["mean"], (len(run.series) - 1) * run.step
    paths = [fhnabc.simulate(theta, duration, run.settings.sim_step, k) for k in range(1, 102)]
    paths = np.array(paths)[:, :: run.settings.thinning]
    typical = paths[np.argsort(paths.var(axis=1))[50]]
    (file,) = finished.glob("results/aggregates/predictive/recording_odd/*/repeat1/paths.parquet")
    drawn = pd.read_parquet(file)
    rows = (drawn.time / run.step).round().astype(int)
    assert drawn.at_mean.to_numpy() == pytest.approx(typical[rows] - typical.mean())


@pytest.mark.slow
def test_the_report_holds_every_output(copy):
    snakemake(copy, "--report", "report.html")
    report = (copy / "report.html").read_text("utf-8")
    outputs = [*copy.glob("results/figures/*.png"), *copy.glob("results/tables/*.html")]
    assert len(outputs) == 23 and all(path.name in report for path in outputs)
    assert "Figure 4. Weighted marginal posteriors" in report  # from a script's docstring
    assert not re.search(r"<(script|link|img)[^>]+(src|href)=.https?:", report)


@pytest.mark.slow
def test_a_target_needs_only_its_own_runs(fresh):
    assert planned(fresh, "fig07") == Counter(
        simulated_path=1, observation=1, fit=2, aggregate=1, fig07=1
    )
    assert planned(fresh, "fit_1553")["fit"] == 1


@pytest.mark.parametrize("start", ["--directory", "--snakefile", "both"])
@pytest.mark.slow
def test_it_runs_in_another_folder(fresh, tmp_path_factory, start):
    work = tmp_path_factory.mktemp("work")
    cwd = {"--directory": fresh, "--snakefile": work, "both": tmp_path_factory.mktemp("cwd")}[start]
    options = [] if cwd == work else ["--directory", os.path.relpath(work, cwd)]
    options += [] if cwd == fresh else ["--snakefile", os.path.relpath(fresh / "Snakefile", cwd)]
    verdicts = "results/verdicts/recordings.parquet"  # it reads the published values
    snakemake(cwd, verdicts, *options, recordings=[])
    assert (work / verdicts).exists() and not (fresh / "results").exists()


OUTER = """
configfile: "config.yaml"

rule mine:
    default_target: True
    input: "theirs/tables/table2_summaries.md", "other/observations/authors.parquet"

module paper:
    snakefile: {snakefile!r}
    config: config["tiny"] | dict(results="theirs")

use rule * from paper

module again:
    snakefile: {snakefile!r}
    config: dict(results="other", data="elsewhere", download=config["download"])

use rule * from again as again_*
"""


@pytest.mark.slow
def test_another_workflow_uses_it_as_a_module_twice(fresh, tmp_path_factory):
    """Each has the project's config with its own changes, which its scripts see too."""
    work, body = tmp_path_factory.mktemp("outer"), b"0.5 " * 100
    (work / "elsewhere/downloads").mkdir(parents=True)
    (work / "elsewhere/downloads/authors_observation.txt").write_bytes(body)
    download = {"authors_sha256": hashlib.sha256(body).hexdigest()}
    download["authors_url"] = "http://127.0.0.1:9/never"
    config = {"tiny": yaml.safe_load(TINY.read_text()), "download": download, "samples": ["a"]}
    (work / "config.yaml").write_text(yaml.safe_dump(config))
    (work / "Snakefile").write_text(OUTER.format(snakefile=str(fresh / "Snakefile")))
    command = [sys.executable, "-m", "snakemake", "mine", "fig02", "--cores=2"]
    done = subprocess.run(command, cwd=work, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    assert "canonical" in (work / "theirs/tables/table2_summaries.md").read_text("utf-8")
    assert (work / "theirs/figures/fig02_observation.pdf").exists()
    assert len(pd.read_parquet(work / "other/observations/authors.parquet")) == 100
    assert not (work / "results").exists() and not (fresh / "results").exists()


@pytest.mark.slow
def test_a_working_folders_own_config_comes_first(fresh, tmp_path_factory):
    work = tmp_path_factory.mktemp("work")
    text = (fresh / "config.yaml").read_text("utf-8")
    (work / "config.yaml").write_text(
        text.replace("observation: simulated", "observation: authors")
    )
    assert planned(fresh, "fig02", "--directory", work)["authors_path"] == 1


@pytest.mark.slow
def test_the_checkouts_package_wins_over_an_installed_one(fresh, tmp_path_factory):
    """As under conda: a job gets no PYTHONPATH, and its own Python has another copy."""
    installed = tmp_path_factory.mktemp("site")
    (installed / "fhnabc.py").write_text("raise SystemExit('The installed copy was imported.')")
    as_under_conda = f"""
import sys
if ".snakemake/scripts" in sys.orig_argv[1]:
    sys.path[:] = [{str(installed)!r}, *(p for p in sys.path if not p.startswith({str(fresh)!r}))]
    print("Without PYTHONPATH.")
"""
    assert "Without PYTHONPATH." in snakemake(fresh, PATH, on_start=as_under_conda)


@pytest.mark.slow
def test_the_configs_priors_are_compared_and_a_truth_outside_one_is_flagged(fresh):
    mine = {"family": "loguniform", "epsilon": [0.01, 1], "gamma": [1, 5], "beta": [0.1, 5]}
    changed = {
        "priors": {"mine": mine | {"sigma": [0.1, 2]}},
        "compared_priors": ["mine", "uniform"],
    }
    changed["simulation"] = {"theta": [0.1, 1.5, 0.8, 1.5]}
    verdicts = "results/verdicts/priors.parquet"  # the paper's claims need its three priors
    printed = snakemake(fresh, "table1", "fig12", "fig13", verdicts, **changed)
    flag = "The prior uniform rules out the true σ = 1.5"
    assert printed.index(flag) < printed.index("rule fit:") and "prior mine" not in printed
    assert flag in (fresh / "results/tables/table1_grid.md").read_text("utf-8")
    drawn = pd.read_parquet(fresh / "results/aggregates/priors_once/history.parquet")
    assert drawn.prior.unique().tolist() == ["mine", "uniform"]
    assert pd.read_parquet(fresh / verdicts).empty


def test_a_misspelt_key_stops_it_before_any_job(fresh):
    assert "`budgets.gird` is unknown" in snakemake(fresh, succeeds=False, budgets={"gird": 1})
    assert not (fresh / "results").exists()


@pytest.mark.slow
def test_a_refused_recording_is_fitted_with_the_keys_that_it_is_told(fresh):
    v = 45 * fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 40) - 25
    np.savetxt(fresh / "data/a.txt", np.repeat(np.c_[np.arange(len(v)) / 20, v], 2, axis=0))
    entry = {"name": "a", "file": "data/a.txt", "sweep": 2}
    printed = snakemake(fresh, "fit_a", succeeds=False, recordings=[entry])
    (keys,) = set(re.findall(r"`recordings`, remove sweep, and set (\{.*\})", printed))
    entry = {"name": "a", "file": "data/a.txt"} | yaml.safe_load(keys)
    assert {"time_unit", "resample", "scale"} <= set(entry)
    printed = snakemake(fresh, "fit_a", recordings=[entry])
    assert "The simulation step is 0.0166667 ms" in printed
    assert len(list(fresh.glob("results/fits/a/*.png"))) == 5


def test_the_rat_study_checks_each_recording(finished):
    checks = pd.read_csv(finished / "results/tables/checktable_recordings.csv")
    (run,) = finished.glob("results/runs/recording_odd/*/repeat1")
    ours = checks[checks.label == ODD_LABEL].set_index("feature")
    pd.testing.assert_frame_equal(ours.loc[:, "observed":], fhnabc.load_run(run).check())
    assert set(checks.label[checks.stand_in]) == {"simulated stand-in 1"}


@pytest.fixture(scope="module")
def beyond_the_paper(finished, tmp_path_factory):
    """The project with a recording in free units and a refined one added, and what it printed."""
    project = shutil.copytree(finished, tmp_path_factory.mktemp("beyond") / "project")
    table = {"time (ms)": STEP * np.arange(len(VALUES)), "Vm (mV)": VALUES}
    pd.DataFrame(table).to_csv(project / "data/free.csv", index=False)
    np.save(project / "data/v.npy", fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 25))
    entries = yaml.safe_load(TINY.read_text())["recordings"]
    entries += [{"name": "free", "file": "data/free.csv", "label": "<free>", **FREE}]
    entries += [{"name": "v", "file": "data/v.npy", "file_step": 0.02, "refine": True}]
    targets = "rat_study", "fit_free", "fit_v", "report_of_1553"
    return project, snakemake(project, *targets, recordings=entries)


@pytest.mark.slow
def test_a_refined_recording_stays_out_of_the_papers_figures(beyond_the_paper):
    project, printed = beyond_the_paper
    assert "rule fig08" not in printed
    assert "is refined" in (project / "results/fits/v/estimates.md").read_text("utf-8")


@pytest.mark.slow
def test_a_recording_in_free_units_gets_the_commands_fit_and_page(beyond_the_paper):
    copy, printed = beyond_the_paper
    assert "Free units: the series has" in printed and "Model check: " in printed

    recording = fhnabc.read_recording(copy / "data/free.csv")
    tiny = {"budget": 2000, "particles": 40, "pilot": 200}
    direct = fhnabc.fit(recording.values, recording.step, **FREE, **tiny)
    (run,) = copy.glob("results/runs/recording_free/*/repeat1")
    pd.testing.assert_frame_equal(fhnabc.load_run(run).particles, direct.particles)
    page = (copy / "results/fits/free/report.html").read_text("utf-8")
    assert "fit of &lt;free&gt;" in page and "gain (mV)" in page and "Read data/free.csv" in page
    assert "time\\_scale" in (copy / "results/fits/free/estimates.md").read_text("utf-8")
    assert "<free>" in (copy / "results/tables/checktable_recordings.csv").read_text("utf-8")
    assert "<free>" not in (copy / "results/tables/table3_rat_estimates.csv").read_text("utf-8")
    (stand_in,) = copy.glob("results/fits/simulated_stand-in*/report.html")
    assert "simulated paths, not recordings" in stand_in.read_text("utf-8")


def test_init_overwrites_nothing(fresh):
    with pytest.raises(fhnabc.InputError, match="already holds"):
        lay_out(fresh)


@pytest.mark.slow
def test_snakemake_looks_at_the_waiting_jobs_only_when_one_ends(copy):
    figures = ["fig01", "fig02", "fig04"]
    printed = snakemake(copy, *figures, "--force", "--verbose", cores=1)
    assert printed.count("Resources before job selection") == len(figures)
