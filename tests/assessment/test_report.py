"""The report, the picture, and the series that a run stores."""

import base64
import io
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from files import V, command, csv, times
from matplotlib.image import imread
from pages import ODD, Page
from pandas.testing import assert_frame_equal
from projects import ROOT
from simulated_cell import QUICK, STEP, VALUES

import fhnabc
from fhnabc import InputError
from fhnabc.results.stored_series import SERIES_FILE, UNKNOWN

SMALL = ["--budget=1000", "--particles=40", "--pilot=200"]


@pytest.fixture
def light(monkeypatch):
    """Most of a report's time goes to its pictures."""
    monkeypatch.setattr("fhnabc.assessment._pictures.png_of", lambda *_: b"")


def test_the_command_writes_a_whole_page_that_keeps_odd_names_as_text(tmp_path, capsys):
    table = pd.DataFrame({"time (ms)": STEP * np.arange(len(VALUES)), f"{ODD} (mV)": VALUES})
    table.to_csv(file := tmp_path / f"{ODD}.csv", index=False)
    arguments = [
        "fit",
        str(file),
        *(f"--{k}={v}" for k, v in QUICK.items()),
        "--out",
        str(tmp_path),
    ]
    done = command(capsys, *arguments)
    assert (
        done.code == 0 and "gain (mV)" in done.out and "Model check: " in done.out.split("\n\n")[-1]
    )

    html = (tmp_path / "report.html").read_text("utf-8")
    page = Page(html)
    assert not {"script", "b"} & set(page.tags) and "url(" not in html
    assert f"fit of {ODD}.csv" in page.text and shlex.join(["fhnabc", *arguments]) in page.text
    assert "Raise budget: a stored run" in page.text  # its markup is not escaped
    assert all(link.startswith("data:") for link in page.links)
    pictures = [base64.b64decode(link.split(",")[1]) for link in page.links if "png" in link[:20]]
    assert len(pictures) == 20 and all(imread(io.BytesIO(png)).std() > 0.05 for png in pictures)
    assert imread(tmp_path / "fit.png").std() > 0.05
    assert all(name in page.text for name in fhnabc.load_run(tmp_path).check().index)


@pytest.mark.slow
def test_no_report_still_checks_and_leaves_no_page_of_another_run(tmp_path, capsys, light):
    arguments = [
        "fit",
        csv(tmp_path, {"time (ms)": times(), "v": V}),
        *SMALL,
        "--out",
        tmp_path / "a",
    ]
    assert "Model check: " in command(capsys, *arguments, "--no-report").out
    assert not list(tmp_path.glob("a/*.html")) + list(tmp_path.glob("a/*.png"))
    assert "See " in command(capsys, "report", tmp_path / "a").out
    assert "--no-report" in (tmp_path / "a/report.html").read_text("utf-8")
    command(capsys, *arguments, "--no-report")
    assert (tmp_path / "a/fit.png").exists()
    command(capsys, *arguments, "--no-report", "--seed=2", "--overwrite")
    assert not list(tmp_path.glob("a/*.html")) + list(tmp_path.glob("a/*.png"))


def test_a_users_files_of_the_same_names_are_left_alone(tmp_path, capsys):
    for name in ("report.html", "fit.png"):
        (tmp_path / name).write_text("mine")
    done = command(capsys, "fit", csv(tmp_path, {"v": V}), *SMALL, "--out", tmp_path)
    assert done.code == 0 and done.err.count("left alone") == 2 and "See " not in done.out
    assert {(tmp_path / name).read_text() for name in ("report.html", "fit.png")} == {"mine"}


@pytest.mark.slow
def test_the_python_call_on_the_page_repeats_the_run(tmp_path, light):
    run = fhnabc.fit(VALUES, STEP, scale=2, thin=2, **QUICK)
    run.write_report(tmp_path)
    (call,) = [
        text
        for text in Page((tmp_path / "report.html").read_text("utf-8")).texts
        if "fhnabc.fit(" in text
    ]
    assert_frame_equal(eval(call).particles, run.particles, check_exact=True)


def test_the_picture_shows_the_data_at_its_own_times(free_run):
    figure = free_run.plot()
    data, path = (ax.lines[0].get_xydata() for ax in figure.axes[:2])
    np.testing.assert_allclose(data, np.c_[100 + STEP * np.arange(len(VALUES)), VALUES])
    np.testing.assert_allclose(path[:, 1], free_run.predict(3)[0])
    assert [ax.get_xlabel() for ax in figure.axes[-3:]] == [
        "gain (mV)",
        "time_scale (ms)",
        "noise (mV)",
    ]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_run_shows_itself_in_a_notebook(free_run, light):
    page = Page(free_run._repr_html_())
    assert "Model check" in page.text and "time_scale (ms)" in page.text and "img" in page.tags
    assert "epsilon" in fhnabc.load_run(ROOT / "tests/data/run_format_1")._repr_html_()


def test_a_run_stores_its_series(free_run, tmp_path):
    free_run.save(tmp_path)
    stored = fhnabc.load_run(tmp_path)
    assert stored.source == free_run.source and stored.metadata["format_version"] == 4
    assert_frame_equal(stored.check(), free_run.check())
    assert pd.read_parquet(tmp_path / SERIES_FILE).time[1] == pytest.approx(100 + STEP)


@pytest.mark.parametrize("fault", ["absent", "damaged", "another's"])
def test_a_run_without_its_series_opens_and_asks_for_it(free_run, tmp_path, fault):
    replace(free_run, fitted=VALUES + 1).save(tmp_path)
    if fault == "absent":
        (tmp_path / SERIES_FILE).unlink()
    elif fault == "damaged":
        (tmp_path / SERIES_FILE).write_bytes(b"PAR1")
    run = fhnabc.load_run(tmp_path)
    assert run.series is None and run.source == UNKNOWN
    with pytest.raises(InputError, match="no stored series"):
        run.check()
    with pytest.raises(InputError, match="are not the 2,500"):
        run.check(VALUES[::-1])
    assert_frame_equal(run.check(VALUES), free_run.check())


def test_a_stored_run_of_format_1_asks_for_its_series(tmp_path, capsys):
    folder = shutil.copytree(ROOT / "tests/data/run_format_1", tmp_path / "old")
    done = command(capsys, "report", folder)
    assert done.code == 2 and "fhnabc report DIR FILE" in done.err
    assert "are not the" in command(capsys, "report", folder, csv(tmp_path, {"v": V})).err
    assert "--start needs a FILE" in command(capsys, "report", folder, "--start=5").err
