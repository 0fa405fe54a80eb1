"""`fhnabc example` writes a trace that is known to be simulated, and harms no other file."""

import shlex

import numpy as np
import pytest
from files import command

from fhnabc import load_run, read_recording


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["my cell's $x.csv", "-dash.CSV", "new/folder.csv"])
def test_the_command_that_it_offers_fits_it_and_calls_it_simulated(capsys, name):
    offered = command(capsys, "example", "--with-rest", "--", name).out.split("run: ")[1]
    program, *arguments = shlex.split(offered)
    quick = ["--budget=1", "--particles=20", "--pilot=100", "--no-report"]
    assert (program, command(capsys, *arguments, *quick).code) == ("fhnabc", 0)
    run = load_run(arguments[-1])
    assert (run.source.channel, run.source.unit) == ("simulated voltage", "mV")
    assert not run.source.warnings and run.series.max() > 0


def test_the_window_that_it_offers_is_all_the_firing_and_nothing_else(capsys):
    command(capsys, "example")
    words = command(capsys, "example", "sweep.csv", "--with-rest").out.split()
    start, duration = (float(words[words.index(flag) + 1]) for flag in ("--start", "--duration"))
    window = read_recording("sweep.csv", start=start, duration=duration)
    np.testing.assert_array_equal(window.values, read_recording("simulated.csv").values)
    times, sweep = np.loadtxt("sweep.csv", delimiter=",", skiprows=1, unpack=True)
    assert sweep[(times < start) | (times > start + duration)].max() < -70


def test_it_may_be_written_twice_but_replaces_nothing_else(capsys, tmp_path):
    assert [command(capsys, "example").code for _ in range(2)] == [0, 0]
    (tmp_path / "mine.csv").write_bytes(b"\xff1\n2\n")
    (tmp_path / "folder.csv").mkdir()
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    for arguments in (["mine.csv"], ["folder.csv"], ["--with-rest"]):
        code, out, err = command(capsys, "example", *arguments)
        assert (code, out) == (2, "") and "exists already" in err and "another name" in err
    assert {path: path.read_bytes() for path in before} == before


def test_an_ending_that_would_be_misread_is_refused(capsys, tmp_path):
    code, _, err = command(capsys, "example", "cell.mat")
    assert code == 2 and ".csv" in err and not list(tmp_path.iterdir())
