"""The record that comes with the project: redrawn in a fresh folder, and checked by new fits."""

import json
import re
import shutil

import pandas as pd
import pytest
from mendeley_mock import serving
from PIL import Image
from projects import ROOT, blocks, planned, snakemake

from fhnabc.cli.scaffold import lay_out
from fhnabc.runtime.storage import read_metadata
from paper.record.files import Record

pytestmark = pytest.mark.slow

RECORD = Record(ROOT / "data/record")
OF_THE_DATA = ["fig02_observation", "fig09_rat_summaries", "fig10_rat_paths"]
FIRST_ITERATIONS = {"study": "paths", "verify": {"runs": 3, "budget": 20_000}}


@pytest.fixture(scope="module")
def redrawn(tmp_path_factory):
    """The user's own config is the tiny one, which must not matter."""
    lay_out(project := tmp_path_factory.mktemp("published"))
    with serving({}) as server:
        download = {"base_url": server.url, "authors_url": server.url}
        printed = snakemake(project, "published", download=download)
    assert not server.requests
    return project, printed


def test_without_data_it_makes_19_outputs_and_names_the_other_three(redrawn):
    project, printed = redrawn
    folder = project / "results/published"
    assert len([*folder.glob("figures/*.pdf"), *folder.glob("tables/table*.tex")]) == 19
    for text in (printed, (folder / "README.md").read_text("utf-8")):
        assert re.findall(r"Missing: (\w+)", text) == OF_THE_DATA and "needs 1554.mat" in text
    assert not re.search(r"rule \w*fit:", printed) and not planned(project, "published")
    assert {path.name for path in project.glob("results/[!.]*")} == {"published"}


def test_each_output_says_that_it_is_of_the_record(redrawn):
    folder = redrawn[0] / "results/published"
    texts = [path for path in folder.glob("tables/*") if path.suffix != ".parquet"]
    for path in [*texts, folder / "reproduction.md"]:
        assert "From the record" in path.read_text("utf-8"), path
    for path in [*folder.glob("tables/*.parquet"), folder / "reproduction.parquet"]:
        assert read_metadata(path)["from_record"]
    for path in folder.glob("figures/*.png"):
        with Image.open(path) as picture:
            assert json.loads(picture.text["fhnabc"])["from_record"]


def test_the_manuals_report_and_tables_are_what_the_present_rules_give(redrawn):
    folder = redrawn[0] / "results/published"
    pages = [folder / "reproduction.md", *folder.glob("tables/*.md")]
    assert len(pages) == 7
    for page in pages:
        manuals = (ROOT / "docs/results" / page.name).read_text("utf-8")
        assert manuals == page.read_text("utf-8"), f"{page.name} is out of date: run make publish"


def test_every_verdict_is_given_that_needs_no_further_run(redrawn):
    report = pd.read_parquet(redrawn[0] / "results/published/reproduction.parquet")
    unjudged = report[~report.verdict.isin(["agrees", "differs", "undecided"])]
    excuses = "A recording is missing|The target extras|A misprint|The paper's time"
    assert unjudged.reason.str.match(excuses).all() and len(report) - len(unjudged) > 150


def test_the_manuals_way_from_a_number_to_its_run(redrawn, monkeypatch, capsys):
    monkeypatch.chdir(redrawn[0])
    exec(blocks("docs/formats.md", "## Provenance")[0], {})
    assert re.fullmatch("1 [0-9a-f]{64} [0-9a-f]{7,}\n", capsys.readouterr().out)


def test_one_output_can_be_asked_for_alone(fresh):
    assert planned(fresh, "published_fig07") == {"unpack_runs": 1, "published_fig07": 1}
    assert sum(planned(fresh, "results/published/tables/table4_cost.tex").values()) == 2


def test_the_figures_of_the_data_are_made_once_those_are_at_hand(redrawn, real_data, tmp_path):
    project = shutil.copytree(redrawn[0], tmp_path / "with data")
    for name in ("1554.mat", "authors_observation.txt"):
        shutil.copyfile(real_data / name, project / "data" / name)
    printed = snakemake(project, "published")
    assert "22 of the paper's 22" in printed and not re.search(r"rule \w*fit:", printed)
    (file,) = project.glob("results/published/aggregates/predictive/*/*/*/paths.parquet")
    assert pd.read_parquet(file).observed.max() == pytest.approx(0.66, abs=0.01)


@pytest.mark.parametrize("target", ["published", "published_fig01", "published_table1"])
def test_it_overwrites_no_run_of_the_users(fresh, target):
    (own := fresh / "results/published/figures/fig01_summaries.png").parent.mkdir(parents=True)
    own.write_text("mine")
    (fresh / "results/published/.started").touch()  # as a run with results=results/published does
    assert "holds a run of your own" in snakemake(fresh, target, "--forceall", succeeds=False)
    assert own.read_text() == "mine"


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("config.yaml", "repeats: 10", "repeats: [", "config.yaml is missing or damaged"),
        ("config.yaml", "repeats: 10", "repeat: 10", "config.yaml: `repeat` is unknown"),
        ("config.yaml", "seed: 1,", "seed: 2,", "snakemake renew --config study=cost"),
        ("studies/summaries.json", '"runs"', "runs", "summaries.json is missing or damaged"),
        ("studies/summaries.json", '"format": 1', '"format": 2', "Upgrade fhnabc"),
    ],
)
def test_a_fault_of_the_record_stops_only_what_needs_it(fresh, file, old, new, message):
    path = fresh / "data/record" / file
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    printed = snakemake(fresh, "published_table2", succeeds=False)
    assert message in printed and "Traceback" not in printed
    assert file != "config.yaml" or planned(fresh, "table2")["fit"] == 2


def test_the_record_is_small_and_holds_each_run_once_and_no_data():
    files = [path for path in RECORD.folder.rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 8e6
    assert {path.name for path in files if path.parent.name != "studies"} == {
        "config.yaml",
        "history.parquet",
        "particles.parquet",
    }
    assert (
        not pd.read_parquet(RECORD.folder / "history.parquet")
        .duplicated(["run", "iteration"])
        .any()
    )
    particles = pd.read_parquet(RECORD.folder / "particles.parquet").set_index(["run", "iteration"])
    assert set(map(str, particles.dtypes)) == {"float32"}
    assert set(particles.groupby(["run", "iteration"]).size()) == {1000}
    for study in RECORD.studies:
        entry = RECORD.entry(study)
        assert len(entry.get("rows", [])) < 100  # far too few for a series
        assert not {"voltage", "time"} & set(entry["columns"])
        for origin in entry["provenance"]["origins"] or [entry["provenance"]["measured_by"]]:
            assert re.fullmatch("[0-9a-f]{7,}", origin["commit"]) and origin["instruction_set"]
        assert re.fullmatch(
            "[0-9a-f]{7,}", entry["provenance"].get("measured_by", origin)["commit"]
        )


def test_the_code_still_gives_the_records_first_iterations(fresh):
    printed = snakemake(fresh, "verify", **FIRST_ITERATIONS)
    assert re.search(r"Of 3 runs, [23] match exactly.* and 0 differ", printed)


def test_noise_that_is_5_percent_too_strong_fails_the_verification(fresh):
    """Only in the fits' simulator, so that the observations stay the record's."""
    lanes, call = fresh / "workflow/src/fhnabc/model/lanes.py", "= cholesky(covariance)\n"
    stronger = "    for row in (L11, L21, L22):\n        c[row, lane] *= 1.05\n"
    text = lanes.read_text("utf-8")
    assert text.count(call) == 1
    lanes.write_text(text.replace(call, call + stronger), "utf-8")
    printed = snakemake(fresh, "verify", succeeds=False, **FIRST_ITERATIONS)
    assert "and 3 differ" in printed and "checksum" not in printed


def test_the_sample_takes_only_the_data_at_hand(fresh):
    printed = snakemake(fresh, "verify", "--dry-run")
    assert len(re.findall(r"scenario=paths_\S+-300000/", printed)) == 4
    assert printed.count("rule refit_fit:") == 4 and "download" not in printed


@pytest.mark.parametrize(("target", "study"), [("verify", "gird"), ("renew", "summaries")])
def test_an_unknown_study_or_a_mere_part_is_told_the_choices(fresh, target, study):
    printed = snakemake(fresh, target, succeeds=False, study=study)
    assert re.search(f"choose the study to {target}.* The choices are .*grid, ", printed)


def test_a_renewal_drops_no_recording_that_cannot_be_had(fresh):
    before = (fresh / "data/record/studies/recordings.json").read_bytes()
    with serving({}) as server:
        download = {"base_url": server.url, "attempts": 1}
        printed = snakemake(fresh, "renew", succeeds=False, study="recordings", download=download)
    assert "no file for recording_1554" in printed and "Download All" in printed
    assert (fresh / "data/record/studies/recordings.json").read_bytes() == before
