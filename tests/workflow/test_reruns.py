"""Snakemake reruns a job when its settings or its code change, and only then."""

import ast
import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from projects import ROOT, blocks, planned, snakemake

from fhnabc.runtime.sources import dependencies
from paper.planning.params import ROOTS, SCRIPTS, code_of, particle_code

PACKAGE = "workflow/src/fhnabc"
FITS, RECORDINGS = 10, 1  # in the default target; one more of those fits is of a stand-in


PAPERS, REFINING = "model/_paper.py", ["refinement/_rounds.py", "free_units/_measurement.py"]


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def append(path, text="EDITED = True\n"):
    path.write_text(path.read_text("utf-8") + text, "utf-8")


def reword(project):
    """Reformat every imported module, give it another docstring and a comment, and drop others."""
    scripts = set(project.glob("workflow/scripts/**/*.py"))
    for path in {*project.glob("workflow/**/*.py")} - scripts:
        tree = ast.parse(path.read_bytes())
        tree.body[: ast.get_docstring(tree) is not None] = [ast.Expr(ast.Constant("Other."))]
        path.write_text(f"# A comment.\n{ast.unparse(tree)}\n", "utf-8")


@pytest.mark.slow
def test_every_module_that_a_job_loaded_counts_as_its_code(finished):
    notes = [json.loads(path.read_text()) for path in finished.glob("hooks/*.json")]
    unseen = scripts = {path.stem: path for path in SCRIPTS.glob("*/*.py")}
    for started, code, files in notes:
        script = scripts[name := Path(started).name.split(".")[-2]]
        ours = [Path(file) for file in files if Path(file).is_relative_to(finished / "workflow")]
        loaded = {ROOT / file.relative_to(finished) for file in ours}
        assert ROOT / "workflow/paper/job.py" in loaded
        assert loaded <= set(dependencies(script, roots=ROOTS)), script
        if name == "fit" or script.parent.name == "data":  # and the fits rest on it
            assert code in {particle_code(script, PAPERS, *more) for more in ([], REFINING)}
        else:
            assert code == code_of(script)(None)
        unseen = set(unseen) - {name}
    of_the_record = {path.stem for path in SCRIPTS.glob("record/*.py")}
    assert unseen - of_the_record == {
        "download",
        "ask_for_recordings",
        "nothing_to_show",
        "authors_path",
        "print_plan",
        "fit_neuron",
    }


@pytest.mark.slow
def test_comments_docstrings_and_formatting_rerun_nothing(copy):
    reword(copy)
    for path in [copy / "Snakefile", copy / "config.yaml", *copy.glob("workflow/rules/*.smk")]:
        append(path, "# A comment.\n")
    assert not planned(copy, "all", "extras")


@pytest.mark.parametrize(
    ("file", "old", "new", "fits"),
    [
        (f"{PACKAGE}/series/_window.py", "values[::every]", "2 * values[::every]", FITS),
        (f"{PACKAGE}/model/_interface.py", "= as_vector(", "= 2 * as_vector(", FITS),
        ("workflow/paper/series.py", "return read_parquet", "return 2 * read_parquet", FITS),
        (
            f"{PACKAGE}/recordings/formats/text.py",
            "Columns(values,",
            "Columns(2 * values,",
            RECORDINGS,
        ),
        (f"{PACKAGE}/sampler/smc.py", "/ weights.sum()", "/ weights.max()", FITS),
        ("workflow/scripts/inference/fit.py", "Run one", "Fit one", FITS),
    ],
    ids=["thin_and_cut", "checked_series", "read_series", "a reader", "the sampler", "the script"],
)
@pytest.mark.slow
def test_an_edit_reruns_the_fits_that_rest_on_it(copy, file, old, new, fits):
    replace(copy / file, old, new)
    assert planned(copy)["fit"] == fits


@pytest.mark.slow
def test_a_deleted_figure_or_an_edited_script_reruns_no_inference(copy):
    (copy / "results/figures/fig04_grid_posteriors.png").unlink()
    append(copy / "workflow/scripts/figures/fig07_summaries_posteriors.py")
    for path in copy.glob(f"{PACKAGE}/cli/*.py"):
        append(path)
    append(copy / "workflow/paper/download.py")
    assert planned(copy) == Counter(["fig04", "fig07", "all"])


@pytest.mark.slow
def test_words_diagnostics_and_other_models_rerun_no_fit_but_the_reports(copy):
    package = copy / PACKAGE
    replace(package / "assessment/cautions.py", "is still moving", "has not come to rest")
    replace(package / "model/_paper.py", "Raise `budget`, check", "Raise the budget, and check")
    replace(package / "series/_checks.py", "The series is too short", "Too short")
    for file in (
        "results/_diagnostics.py",
        "run.py",
        "_models.py",
        "__init__.py",
        "cells/_model.py",
    ):
        append(package / file)
    for file in ("sampler/_metropolis.py", "model/_custom.py", "model/_driver.py"):
        append(package / file)
    jobs = planned(copy, "all", "extras", "report_of_odd")
    assert jobs["report_of_odd"] and not jobs["fit"] and not jobs["observation"]


@pytest.mark.slow
def test_an_edited_template_remakes_the_reports_and_an_option_reruns_only_its_own_fits(copy):
    append(copy / PACKAGE / "assessment/templates/style.css", "p { color: red }")
    jobs = planned(copy, "report_of_odd")
    assert jobs["report_of_odd"] and not jobs["fit"]
    append(copy / PACKAGE / "refinement/_regression.py")
    assert not planned(copy)["fit"] and planned(copy, "extrafig8")["fit"] == 1


@pytest.mark.slow
def test_an_edited_style_redraws_every_figure_and_nothing_else(copy):
    append(copy / "workflow/paper/drawing/style.py")
    assert planned(copy) == Counter([*(f"fig{k:02d}" for k in range(1, 18)), "all"])


def test_a_changed_scenario_reruns_only_itself(copy):
    jobs = planned(copy, priors={"lognormal": {"beta": [0, 2]}})
    assert jobs == Counter(
        ["fit", "aggregate", "aggregate", "fig12", "fig13", "verdicts", "reproduction", "all"]
    )


@pytest.mark.slow
def test_the_report_drops_outdated_extras_and_reruns_none(copy):
    changed = {"extras": {"percentiles": [50, 10]}}
    printed = snakemake(copy, **changed)
    assert re.findall(r"rule (\w+):", printed) == ["reproduction", "all"]
    report = pd.read_parquet(copy / "results/reproduction.parquet").set_index("study")
    assert report.ours["acf"].notna().all() and report.reason["percentiles"].endswith("out.")
    assert "verdicts/percentiles" not in printed and "verdicts/acf" in printed


@pytest.mark.slow
def test_checkpoints_have_the_same_notion_of_the_code(fresh):
    def code():
        program = "from fhnabc.results.provenance import engine_hash; print(engine_hash())"
        return subprocess.check_output([sys.executable, "-c", program], cwd=fresh / "workflow/src")

    before = code()
    reword(fresh)
    append(fresh / PACKAGE / "cli/__init__.py")
    append(fresh / PACKAGE / "recordings/formats/text.py")
    assert code() == before
    append(fresh / PACKAGE / "series/_checks.py")
    assert code() != before


@pytest.mark.slow
def test_a_study_with_a_figure_and_a_verdict_needs_no_other_edit(copy):
    """It is the manual's own example."""
    study, rule, script, _ = blocks("docs/architecture.md", "A study with a figure")
    append(copy / "workflow/rules/studies.smk", study)
    append(copy / "workflow/rules/extra_outputs.smk", rule)
    (copy / "workflow/scripts/figures/extrafig12_mine.py").write_text(script)
    append(
        copy / "workflow/paper/verdicts/unshown.py",
        '@claim("mine", "there are two runs")\n'
        'def two(history, truth): return Finding(history.scenario.nunique(), 2, 2, "Counted.")\n',
    )
    assert "rule fit:" not in snakemake(copy, "extras")
    assert (copy / "results/extras/extrafig12_mine.png").exists()
    report = (copy / "results/reproduction.md").read_text("utf-8")
    assert "| mine | there are two runs | | | 2 |" in " ".join(report.split())
