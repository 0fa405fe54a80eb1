"""The work and the memory grow in proportion to a file, and a limit is refused at once."""

import tracemalloc

import numpy as np
import pyabf
import pynwb
import pytest
from files import CURRENTS, command
from pyabf.abfWriter import writeABF1

from fhnabc import InputError, read_recording, read_sweeps
from fhnabc._preflight import accept
from fhnabc.recordings import _limits
from fhnabc.recordings.formats import text
from fhnabc.recordings.windows import _EvenTimes
from fhnabc.runtime.yaml_files import check_extent

FIRING = read_recording(CURRENTS / "control_abf1.abf").values[800:2500]


@pytest.mark.parametrize(
    "name, owner, parser",
    [
        ("control.abf", pyabf.ABF, "__init__"),
        ("nwb_bias.nwb", pynwb, "NWBHDF5IO"),
        ("atf_pairing.atf", text, "decoded"),
    ],
)
def test_a_file_is_parsed_once_for_all_its_sweeps(monkeypatch, capsys, name, owner, parser):
    calls, real = [], getattr(owner, parser)
    monkeypatch.setattr(owner, parser, lambda *a, **k: calls.append(a) or real(*a, **k))
    done = command(capsys, "check", CURRENTS / name, "--sweeps=all", "--model=cell")
    assert "fitted: 1, 2, 3" in done.out and len(calls) == 1


def test_many_sweeps_are_not_read_in_silence(tmp_path, capsys):
    writeABF1(np.tile(FIRING[:200], (100, 1)), str(path := tmp_path / "a.abf"), 1e4, units="mV")
    assert "Read 50 of 100 sweeps" in command(capsys, "check", path, "--sweeps=all").err


@pytest.mark.slow
def test_a_long_recording_takes_a_few_times_its_files_memory(tmp_path):
    raw = bytearray((CURRENTS / "control_abf1.abf").read_bytes())
    counts = np.tile(np.frombuffer(raw, "<i2", 1700, 6144 + 1600), 25_000)
    raw[8:14], raw[92:100] = b"\3\0" + counts.size.to_bytes(4, "little"), bytes(8)  # gap-free
    (path := tmp_path / "simulated.abf").write_bytes(raw[:6144] + counts.tobytes())
    tracemalloc.start()
    recording = accept(path, {"model": "cell"}, lambda _: None)[0]
    assert len(recording.source.sweep[0]) > 1000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * path.stat().st_size and 1e4 < len(recording.values) < 1e6
    with pytest.raises(InputError, match=r"42,500,000 values, and the limit.*pass: duration="):
        accept(path, {"model": "cell", "start": 0}, lambda _: None)


def test_the_stand_in_for_many_times_acts_as_their_array():
    times, real, sought = _EvenTimes(0.25, 9), 0.25 * np.arange(9), np.array([0, 0.3, 2, 7])
    for at in -1, slice(2, 5), np.array([0, 8]):
        assert np.array_equal(times[at], real[at])
    assert np.array_equal(times, real)
    assert np.array_equal(times.searchsorted(sought, "right"), real.searchsorted(sought, "right"))


@pytest.mark.parametrize("name", ["control.abf", "nwb_bias.nwb", "step_columns.csv"])
@pytest.mark.parametrize("limit, most", [("SAMPLES", 3000), ("SAMPLES", 9000), ("SWEEPS", 2)])
def test_past_a_limit_it_is_refused(monkeypatch, name, limit, most):
    monkeypatch.setattr(_limits, f"MOST_{limit}", most)
    with pytest.raises(InputError, match=f"the limit is {most:,}"):
        read_sweeps(CURRENTS / name)


def expanding(pattern):
    lines = [f"a{k}: &a{k} " + pattern.format(", ".join([f"*a{k - 1}"] * 9)) for k in range(1, 12)]
    return "\n".join(["a0: &a0 {x: 1}", *lines, "family: *a11"])


@pytest.mark.parametrize(
    "content",
    ["[" * 5000 + "]" * 5000, expanding("[{}]"), expanding("{{<<: [{}]}}"), "family: &a [*a, *a]"],
    ids=["deep", "aliases", "merges", "itself"],
)
def test_a_prior_that_is_deep_or_expands_itself_is_refused(tmp_path, capsys, content):
    (prior := tmp_path / "a.yaml").write_text(content)
    refused = command(capsys, "check", CURRENTS / "control.abf", "--prior", prior)
    assert refused.code == 2 and "Write it out plainly" in refused.err and len(refused.err) < 500


def test_a_loaded_config_is_bounded_too():
    check_extent({"a": [[1, 2]] * 100})
    (itself := []).append(itself)
    for value in itself, [[[[0] * 30] * 30] * 30] * 30:
        with pytest.raises(InputError, match="plainly"):
            check_extent({"a": value})
