"""`snakemake cells` fits each row of a sheet once, and nothing else depends on it."""

import json
import os
from types import SimpleNamespace

import pandas as pd
import pytest
from cortex import CELLS
from files import CURRENTS
from pages import Page
from projects import ODD_CELL, ODD_GROUP, planned, snakemake
from simulated_steps import steps, write

from fhnabc import load_run
from fhnabc.runtime.sources import dependencies
from paper.planning.cells import Sheet
from paper.planning.params import ROOTS, SCRIPTS


def edit(project, old, new):
    text = (project / "cells.tsv").read_text("utf-8")
    assert old in text
    (project / "cells.tsv").write_text(text.replace(old, new), "utf-8")


def test_a_cell_that_cannot_be_fitted_is_listed_beside_the_others(finished):
    out = finished / "results/cells"
    table = pd.read_parquet(out / "estimates.parquet")
    assert set(zip(table["name"], table["group"], strict=True)) == {(ODD_CELL, ODD_GROUP)}
    page = Page((out / "report.html").read_text("utf-8"))
    assert ODD_CELL in page.text and "no conclusion" in page.text
    assert "no channel 3" in page.text and "in its row, set channel to" in page.text
    links = [link for link in page.links if not link.startswith("data:")]
    assert len(links) == 4 and all((out / link).is_file() for link in links)
    assert len(list(out.glob("fits/*/sweep_01/report.html"))) == 1


@pytest.mark.slow
def test_a_row_reruns_only_itself_and_the_summary(copy):
    edit(copy, "\tcontrol\t", "\twild type\t")
    assert planned(copy, "cells") == {"cells": 1}
    edit(copy, "\t3\n", "\t1\nnew\tdata/simulated cell.csv\twild type\tv\n")
    assert planned(copy, "cells") == {"measure_cell": 2, "fit_cell": 2, "cells": 1}


@pytest.mark.slow
def test_a_recording_that_is_replaced_by_an_older_file_is_read_again(copy):
    for file in copy.glob("data/simulated *.csv"):
        file.write_bytes(b"".join(file.read_bytes().splitlines(keepends=True)[:-5]))
        os.utime(file, (1e9, 1e9))
    assert planned(copy, "cells") == {"measure_cell": 2, "fit_cell": 2, "cells": 1}
    assert planned(copy, "fit_odd")["observation"] == 1
    snakemake(copy, "results/cells/measures/lost.parquet")
    assert not list(copy.glob("results/cells/*.*"))  # no summary of what was there before


@pytest.mark.slow
def test_the_neuron_model_adds_each_cells_verdict_and_model(fresh):
    write(steps(), fresh / "simulated.csv")
    rows = "x,simulated.csv,-200:60,100-600\nlost,simulated.csv,,"
    (fresh / "cells.tsv").write_text(f"name,file,currents,pulse\n{rows}")
    fits = {"particles": 20, "pilot": 100, "budget": 1, "populations": 1}
    printed = snakemake(fresh, "cells", cell_model="neuron", cell_fits=fits)
    assert "lost. Not fitted: The neuron model needs the injected current" in printed
    assert "reached its `budget`" in printed
    out = fresh / "results/cells"
    page = Page((out / "report.html").read_text("utf-8"))
    assert load_run(out / "neurons/x").outcome().headline in page.text
    assert "neurons/x/report.html" in page.links and (out / "neurons/x/report.html").exists()
    rates = pd.read_parquet(out / "rates.parquet").pivot_table("rate", "current", "kind")
    assert rates.shape == (13, 2) and rates.notna().all(axis=None)
    assert "model's spike width" in set(pd.read_csv(out / "quantities.csv")["quantity"])


@pytest.mark.slow
def test_the_cortical_cells_go_from_their_files_to_a_report(fresh, real_data):
    rows = [f"{name},{real_data}/cortex/{name},{'ab'[k % 2]}" for k, name in enumerate(CELLS)]
    (fresh / "cells.tsv").write_text("\n".join(["name,file,group", *rows]))
    printed = snakemake(fresh, "cells", "--config", "cell_model=none", "outcomes=rheobase,sag")
    assert "b against a: of 2 measured quantities" in printed and "series disagree" in printed
    assert len(pd.read_parquet(fresh / "results/cells/quantities.parquet")) == 8 * 12
    assert not list(fresh.glob("results/cells/fits"))


@pytest.mark.slow
def test_a_faulty_sheet_stops_its_own_target_before_any_job_and_no_other(copy):
    edit(copy, "\t3\n", "\t0\n")
    printed = snakemake(copy, "cells", succeeds=False)
    assert "Row 3, column `channel`" in printed and "Traceback" not in printed
    assert "rule " not in printed and not planned(copy, "all", "extras")


def test_no_script_of_the_paper_imports_the_cell_model():
    for script in set(SCRIPTS.glob("*/*.py")) - set(SCRIPTS.glob("cells/*.py")):
        folders = {file.parent.name for file in dependencies(script, roots=ROOTS)}
        assert not folders & {"cells", "experiments"}, script


@pytest.mark.parametrize(
    "config, message",
    [
        ({"cells": "other.tsv"}, "no sheet other.tsv"),
        ({"reference_group": "b"}, "are 'a'"),
        ({"outcomes": ["Firing_rate", "noise"]}, "has 'noise'"),
        ({"outcomes": "rheobase, rise", "cell_model": "none"}, "has 'rise'"),
        ({"cell_fits": {"prior": {"epsilon": [1, 2]}}}, "Its names are rise, fast"),
        ({"cell_fits": {"prior": {"drag": [2, 1]}}}, "The prior's drag is"),
        ({"cell_fits": {"prior": "absent.yaml"}}, "Cannot open the prior"),
    ],
)
def test_the_config_must_match_the_sheet(tmp_path, monkeypatch, config, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cells.tsv").write_text("name,file,group\nx,cells.tsv,a")
    with pytest.raises(SystemExit, match=message):
        (sheet := Sheet(config)).summary_settings(None)
        sheet.fit_settings(SimpleNamespace(cell="x"))


def test_a_priors_file_reaches_the_fits_by_its_contents(tmp_path):
    (tmp_path / "cells.tsv").write_text("name,file\nx,cells.tsv")
    (tmp_path / "prior.yaml").write_text("boost: [-0.5, 40]")
    config = {"cells": tmp_path / "cells.tsv", "cell_fits": {"prior": tmp_path / "prior.yaml"}}
    settings = json.loads(Sheet(config).fit_settings(SimpleNamespace(cell="x")))
    assert settings["fitting"]["prior"]["boost"] == [-0.5, 40]


@pytest.mark.parametrize(
    "groups, given, reference",
    [
        (["drug", "010"], 10, "010"),
        (["drug", "010"], 8, "010"),  # as YAML reads it
        (["0.5", "1.50"], 1.5, "1.50"),
        (["10", "010"], "010", "010"),
        (["10", "010"], 10, None),
    ],
)
def test_a_group_that_was_read_as_a_number_is_found(tmp_path, groups, given, reference):
    rows = (f"{k},cells.tsv,{group}" for k, group in enumerate(groups))
    (tmp_path / "cells.tsv").write_text("\n".join(["name,file,group", *rows]))
    sheet = Sheet({"cells": tmp_path / "cells.tsv", "reference_group": given})
    if reference:
        assert json.loads(sheet.summary_settings(None))["reference"] == reference
    else:
        with pytest.raises(SystemExit, match="config file"):
            sheet.summary_settings(None)


@pytest.mark.slow
def test_such_a_group_on_the_command_line(fresh):
    config = f"cells={CURRENTS / 'numeric_groups.tsv'}", "reference_group='010'"
    assert "rule fit_cell" in snakemake(fresh, "cells", "--dry-run", "--config", *config)
