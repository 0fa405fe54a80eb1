"""The workflow when downloads fail, against a loopback server."""

import hashlib
import io
import os
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from mendeley_mock import serving
from projects import planned, snakemake
from scipy.io import savemat

import fhnabc

pytestmark = pytest.mark.slow

OUT_OF_REACH = {"folders": [403] * 99, "zip": [403] * 99}


def simulated_file(mean):
    """A simulated path in the form of the rat dataset's files."""
    v, file = fhnabc.simulate((0.03, 6, 3.5, 0.1), 40, 0.002), io.BytesIO()
    v += mean - v[::10].mean()
    savemat(file, {"rawdata": np.column_stack([2e-6 * np.arange(len(v)), *[v] * 5])})
    return file.getvalue()


def config_for(server, *numbers):
    entries = [{"name": str(number), "dataset": number} for number in numbers]
    return {"download": {"base_url": server.url, "attempts": 1}, "recordings": entries}


def test_outputs_come_from_the_recordings_at_hand_and_are_completed_later(copy):
    results = copy / "results"
    (copy / "data/1554.mat").write_bytes(simulated_file(mean=0.00271))
    with serving({"1608.mat": simulated_file(mean=0.00271)}) as server:
        server.faults, config = dict(OUT_OF_REACH), config_for(server, 1608, 1554)
        printed = snakemake(copy, succeeds=False, **config)
        assert printed.count("Download All") == 1 and "Could not download 1608.mat" in printed
        assert "Error in rule" not in printed and "not the paper's file" not in printed
        for table in ("table3_rat_estimates", "table5_rat_correlations", "checktable_recordings"):
            text = (results / f"tables/{table}.md").read_text("utf-8")
            assert "| 1554" in text and "no file is at hand: 1608." in text
        assert len(list(results.glob("figures/*.png"))) == 17
        report = pd.read_parquet(results / "reproduction.parquet").set_index(["quantity", "case"])
        assert report.verdict["data_mean"].to_dict() == {
            "1554": "agrees",
            **dict.fromkeys(["1553", "1608", "1609"], "not run"),
        }
        assert report.ours[report.study == "acf"].notna().all()  # the extras' verdicts stay
        assert "no file is at hand: 1608." in (results / "reproduction.md").read_text("utf-8")

        # With nothing else to do, it still tries again, and still fails.
        printed = snakemake(copy, "table3", "--rerun-triggers=mtime", succeeds=False, **config)
        assert "Could not download 1608.mat" in printed and "rule table3:" not in printed
        snakemake(copy, "--report", "report.html", **config)

        server.faults = {}
        printed = snakemake(copy, "table3", "reproduction", **config)
        assert not planned(copy, "table3", "reproduction", **config)
    assert len(re.findall("rule fit:", printed)) == 1
    assert "mean is 0.00271, and the paper's is 0.00265" in printed
    table = (results / "tables/table3_rat_estimates.md").read_text("utf-8")
    assert "| 1608" in table and "Missing" not in table
    report = pd.read_parquet(results / "reproduction.parquet").set_index(["quantity", "case"])
    assert report.verdict["data_mean", "1608"] == "differs"


def test_with_no_recording_the_rest_is_made_and_a_later_one_is_fitted(fresh):
    with serving({"0001.mat": simulated_file(mean=0)}) as server:
        config = config_for(server) | {
            "recordings": [{"name": "served", "dataset": 1, "channel": 2}],
            "extras": {"dataset": "all", "channels": [2]},
        }
        server.faults = dict(OUT_OF_REACH)
        printed = snakemake(fresh, "rat_study", "table3", "fig02", succeeds=False, **config)
        assert printed.count("Download All") == 1 and "Could not download 0001.mat" in printed
        assert "Traceback" not in printed and "rule fig08" not in printed
        assert (fresh / "results/figures/fig02_observation.pdf").exists()
        assert not list(fresh.glob("results/tables/*"))
        server.faults = {}
        printed = snakemake(fresh, "fit_served", "extratable1", **config)
    assert "Using channel 2 of 5: 2,001 samples at step 0.02 ms" in printed
    assert len(list(fresh.glob("results/fits/served/*.png"))) == 5
    table = (fresh / "results/extras/extratable1_channels.md").read_text("utf-8")
    assert "| 0001 | 2 |" in re.sub(" +", " ", table)
    assert [kind for kind, _ in server.requests].count("file") == 1


def test_an_observation_is_downloaded_only_with_the_right_checksum(fresh):
    v, target = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 20), "results/observations/authors.parquet"
    body = " ".join(map(str, v)).encode()
    with serving({"path.txt": body}) as server:
        url, sha256 = f"{server.url}/file/path.txt", hashlib.sha256(body).hexdigest()
        download = {"authors_url": url, "authors_sha256": sha256, "attempts": 1}
        server.faults = {"file": ["wrong hash"]}
        assert f"Fetch {url}" in snakemake(fresh, target, succeeds=False, download=download)
        assert not list(fresh.rglob("authors_observation.txt"))
        snakemake(fresh, target, download=download)
    assert np.array_equal(pd.read_parquet(fresh / target).voltage, v)


def test_a_module_names_the_download_that_failed(fresh, tmp_path_factory):
    work = tmp_path_factory.mktemp("outer")
    module = f"module fhn:\n    snakefile: {str(fresh / 'Snakefile')!r}\n    config: config\n"
    (work / "Snakefile").write_text(module + "use rule * from fhn as fhn_*\n")
    with serving({}) as server:
        server.faults = dict(OUT_OF_REACH)
        printed = snakemake(work, "fhn_rat_study", **config_for(server, 1608))
    assert printed.count("Could not download 1608.mat") == 1


@pytest.mark.parametrize("place", ["downloads/1554.mat", "all.zip"])
def test_a_download_that_is_replaced_by_an_older_file_is_read_again(fresh, place):
    def put(mean):
        (file := fresh / "data" / place).parent.mkdir(exist_ok=True)
        file.write_bytes(simulated_file(mean))
        if file.suffix == ".zip":
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr("rats/1554.mat", simulated_file(mean))
        os.utime(file, (1e9, 1e9))

    with serving({}) as server:
        config, target = config_for(server, 1554), "results/observations/recording_1554.parquet"
        for mean in 1, 2:
            put(mean)
            snakemake(fresh, target, **config)
            assert pd.read_parquet(fresh / target)["voltage"].mean() == pytest.approx(mean)
            assert not planned(fresh, target, **config)
