"""`--sweeps` makes an ordinary run of each sweep that fires, and one table and page of them."""

import shutil
import sys
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pynwb
import pytest
from files import command
from hypothesis import given
from hypothesis import strategies as st
from pages import ODD, Page
from pyabf.abfWriter import writeABF1
from pynwb.icephys import CurrentClampSeries, CurrentClampStimulusSeries
from simulated_neuron import QUICK, STEP, VALUES

from fhnabc import InputError, load_run
from fhnabc.cli.flags import build_parser
from fhnabc.experiments import _sweeps, _sweeps_report
from fhnabc.experiments._results import of_the_cell_model
from fhnabc.series._sweep_lists import sweeps_in

FLAGS = [f"--{name}={value}" for name, value in QUICK.items()]
REST = np.random.default_rng(1).normal(-60, 0.3, len(VALUES))
SWEEPS = np.array([np.r_[REST, values, REST] for values in (REST, VALUES, np.roll(VALUES, 9))])


@pytest.fixture
def abf(tmp_path):
    writeABF1(SWEEPS, str(tmp_path / "simulated.abf"), 1000 / STEP, units="mV")
    return tmp_path / "simulated.abf"


@pytest.fixture
def nwb(tmp_path):
    file = pynwb.NWBFile("simulated", "a", datetime(2024, 5, 1, tzinfo=UTC))
    device = file.create_device(name="amplifier")
    electrode = file.create_icephys_electrode(name="e", description="none", device=device)
    for k, values in enumerate(SWEEPS):
        common = dict(electrode=electrode, gain=1.0, rate=1000 / STEP, sweep_number=np.uint64(k))
        current = np.repeat([0, 5e-11 * (k + 1), 0], len(REST))
        file.add_acquisition(CurrentClampSeries(name=f"v{k}", data=values / 1000, **common))
        file.add_stimulus(CurrentClampStimulusSeries(name=f"i{k}", data=current, **common))
    with pynwb.NWBHDF5IO(path := tmp_path / f"={ODD}.nwb", "w") as io:
        io.write(file)
    return path


@pytest.fixture
def axis_labels(monkeypatch):
    """Stand in for the pictures, which take most of the time, and note their axes."""
    labels, real = set(), _sweeps_report._against_input

    def noting(ax, *arguments):
        real(ax, *arguments)
        labels.add(ax.get_xlabel())

    monkeypatch.setattr(_sweeps_report, "_against_input", noting)
    monkeypatch.setattr("fhnabc.assessment._pictures.png_of", lambda *_: b"")
    return labels


@given(st.sets(st.integers(1, 99), min_size=1), st.sampled_from([",", ", ", ";", " "]))
def test_a_list_is_read_in_any_order(sweeps, separator):
    assert sweeps_in(separator.join(map(str, sweeps))) == sorted(sweeps)


def test_ranges_and_all():
    assert sweeps_in("5-7, 2, 6 – 8") == [2, 5, 6, 7, 8] and sweeps_in("All") is None
    for text in "", "0", "7-5", "5-", "5.7", "13-May", "1-2-3", "1-99999999999":
        with pytest.raises(InputError, match="count from 1"):
            sweeps_in(text)


def test_from_the_file_to_the_page_and_again(nwb, tmp_path, capsys, monkeypatch, axis_labels):
    fit = ["fit", nwb, *FLAGS, "--out", out := tmp_path / "out"]
    assert command(capsys, *fit, "--sweeps=3").code == 0
    made = {path: path.stat().st_mtime_ns for path in out.glob("sweep_03/*")}
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    done = command(capsys, *fit, "--sweeps=all", "--threads=1")
    assert made == {path: path.stat().st_mtime_ns for path in out.glob("sweep_03/*")}
    assert "Not fitted: sweep 1. The series has no spikes" in done.out
    assert "0/2" in done.err and "\n" not in done.err  # one bar, and no line for an iteration

    table, run = pd.read_parquet(out / "estimates.parquet"), load_run(out / "sweep_02")
    assert dict(zip(table["sweep"], table["current"], strict=True)) == {2: 100, 3: 150}
    row = table.set_index(["sweep", "quantity"]).loc[2, "rise"]
    assert row["median"] == run.summary().at["rise", "median"] and table["reproduced"].dtype == bool
    assert (
        100 < row["start"] == pytest.approx(run.source.start)
        and row["start"] + row["duration"] < 200
    )
    assert row["rate"] == pytest.approx(240, rel=0.05)
    saved = pd.read_csv(out / "estimates.csv")
    assert set(saved["name"]) == {f"'={ODD}"} and np.allclose(saved["q95"], table["q95"])

    page = Page((out / "report.html").read_text("utf-8"))
    assert ODD in page.text and "script" not in page.tags and "sweep 1. The series" in page.text
    links = [link for link in page.links if not link.startswith("data:")]
    assert len(links) == 3 and all((out / link).is_file() for link in links)
    assert axis_labels == {"injected current (pA)"}
    assert "window in the whole sweep" in (out / "sweep_02/report.html").read_text("utf-8")


def test_each_run_names_its_own_command_and_others_are_kept(abf, tmp_path, capsys, axis_labels):
    fit = ["fit", abf, *FLAGS, "--sweeps=1-2", "--out", out := tmp_path / "out"]
    assert command(capsys, *fit, "--no-report").code == 0 and not list(out.rglob("*.html"))
    run = load_run(out / "sweep_02")
    alone = [*run.source.command.split()[1:-1], tmp_path / "alone", "--no-report"]
    assert command(capsys, *alone).code == 0
    assert load_run(tmp_path / "alone").particles.equals(run.particles)

    assert "holds the runs of --sweeps" in command(capsys, *alone[:-2], out).err
    before = pd.read_parquet(out / "estimates.parquet")
    refused = command(capsys, *fit, "--seed=2")
    assert refused.code == 2 and "differs in --seed" in refused.err
    assert pd.read_parquet(out / "estimates.parquet").equals(before)
    assert command(capsys, *fit, "--seed=2", "--overwrite", "--no-report").code == 0
    assert not pd.read_parquet(out / "estimates.parquet")["median"].equals(before["median"])
    assert command(capsys, *fit, "--seed=2").code == 0
    assert axis_labels == {"sweep"} and (out / "sweep_02/report.html").is_file()


def sweeps_in_table(out):
    return sorted(set(pd.read_parquet(out / "estimates.parquet")["sweep"]))


def test_a_used_folder_takes_more_of_its_recording_and_none_of_another(abf, tmp_path, capsys):
    flags = [*FLAGS, "--no-report", "--out", out := tmp_path / "out"]
    assert command(capsys, "fit", abf, "--sweeps=2", *flags).code == 0
    renamed = shutil.copy(abf, tmp_path / "renamed.abf")
    done = command(capsys, "fit", renamed, "--sweeps=3", *flags)
    assert "keeps the earlier fits of sweep 2" in done.err and sweeps_in_table(out) == [2, 3]

    writeABF1(SWEEPS[[0, 2, 1]], str(abf), 1000 / STEP, units="mV")  # another cell of that name
    refused = command(capsys, "fit", abf, "--sweeps=3", *flags)
    assert refused.code == 2 and "another recording" in refused.err
    assert sweeps_in_table(out) == [2, 3]
    (out / "sweep_02/notes.txt").write_text("mine")
    assert command(capsys, "fit", abf, "--sweeps=3", "--overwrite", *flags).code == 0
    assert sweeps_in_table(out) == [3] and [p.name for p in out.glob("sweep_02/*")] == ["notes.txt"]


def test_an_interrupted_overwrite_leaves_no_summary(
    abf, tmp_path, capsys, monkeypatch, axis_labels
):
    fit = ["fit", abf, *FLAGS, "--sweeps=2-3", "--out", out := tmp_path / "out"]
    assert command(capsys, *fit).code == 0
    real, seen = _sweeps.fit, []

    def interrupted(*arguments, **options):
        seen.extend(path for path in out.iterdir() if path.is_file())  # as a kill would leave it
        if options["out"].name == "sweep_03":
            raise KeyboardInterrupt
        return real(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(_sweeps, "fit", interrupted)
        assert command(capsys, *fit, "--seed=2", "--overwrite").code == 130
    assert not seen and all(path.is_dir() for path in out.iterdir())
    assert command(capsys, *fit, "--seed=2", "--overwrite").code == 0
    assert sweeps_in_table(out) == [2, 3] and (out / "report.html").exists()


def test_the_fits_cautions_and_a_default_channel_reach_the_table(tmp_path, capsys):
    coarse = np.tile(VALUES[::2], 2)
    table = {"time (ms)": 2 * STEP * np.arange(1000), "A (mV)": coarse, "B (mV)": coarse[::-1]}
    pd.DataFrame(table).to_csv(file := tmp_path / "simulated.csv", index=False)
    (prior := tmp_path / "prior.yaml").write_text("boost: [3, 4]")
    flags = [*FLAGS, "--sweeps=all", "--no-report", "--prior", prior, "--out", tmp_path / "out"]
    done = command(capsys, "fit", file, *flags)
    assert load_run(tmp_path / "out/sweep_01").settings.prior["boost"] == [3, 4]
    cautions = " ".join(of_the_cell_model(tmp_path / "out/estimates.parquet").cautions)
    for words in "ran out of", "samples wide", "piles up", "taken by default":
        assert words in done.out and words in cautions
    assert "no promise" not in cautions
    assert "by default" not in command(capsys, "check", file, "--model=cell", "--channel=B").err


@pytest.mark.parametrize(
    "flags, message",
    [
        (["--sweeps=all"], "Add --model cell"),
        (["--sweeps=2-4", *FLAGS], "no sweep 4. Choose --sweeps up to 3"),
        (["--sweeps=1", *FLAGS], "no spikes"),
        (["--sweeps=all", "--sweep=2", *FLAGS], "drop --sweep"),
        (["--sweeps=all", "--channel=4", *FLAGS], "add: --channel"),
        (["--sweeps=all", "--start=80", "--duration=27", *FLAGS], "No sweep can be fitted"),
    ],
)
def test_a_refusal_comes_before_any_fit(abf, tmp_path, capsys, flags, message):
    refused = command(capsys, "fit", abf, *flags, "--out", tmp_path / "out")
    assert refused.code == 2 and message in refused.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "text, message",
    [("", "it is empty"), ("drg: [1, 2]", "no range 'drg'"), ("drag: '12'", "Give [low, high]")],
)
def test_a_faulty_file_of_ranges_is_refused(abf, tmp_path, capsys, text, message):
    (prior := tmp_path / "prior.yaml").write_text(text)
    flags = ["--sweep=2", *FLAGS, "--prior", prior, "--out", tmp_path / "out"]
    refused = command(capsys, "fit", abf, *flags)
    assert refused.code == 2 and message in refused.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["estimates.csv", "particles.parquet"])
def test_other_results_in_the_folder_are_not_replaced(abf, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="another `out`"):
        _sweeps.fit_sweeps(abf, "all", {"model": "cell"}, tmp_path, print)


@pytest.mark.parametrize("short, whole", [("--swe", "--sweep"), ("--m", "--max-overshoot")])
def test_newer_flags_leave_the_released_abbreviations_alone(short, whole):
    parse = build_parser().parse_args
    assert parse(["fit", "f", "--out=o", short, "2"]) == parse(["fit", "f", "--out=o", whole, "2"])
