"""`start` and `duration`, resampling, and the picture of a window."""

import numpy as np
import pytest
from files import V, command, csv, times
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

import fhnabc
from fhnabc import InputError, read_recording
from fhnabc.assessment.plots import plot_recording


def curve(t):
    return np.sin(t) + 0.5 * np.sin(2.3 * t)


def sampled(folder, stamps):
    return csv(folder, {"time (ms)": stamps, "v": curve(stamps)})


def uneven(kind, seed):
    """About 40 ms of stamps, at most 0.1 ms apart."""
    random, grid = np.random.default_rng(seed), 0.05 * np.arange(800)
    stamps = {
        "jittered": grid + random.uniform(0, 0.02, 800),
        "repeated": np.repeat(grid, random.integers(1, 4, 800)),
        "doubled": np.repeat(2 * grid[:400], 2),
        "with events": np.sort(np.r_[grid, random.uniform(0, 39, 300)]),
        "random": np.cumsum(random.uniform(0.001, 0.09, 900)),
        "adaptive": np.cumsum(0.1 * np.exp(-5 * np.sin(np.arange(1400) / 40) ** 2)),
        "two rates": np.r_[np.arange(0, 35, 0.01), np.arange(35, 41, 0.1)],
    }[kind]
    return np.round(stamps - stamps[0], 6)


KINDS = ["jittered", "repeated", "doubled", "with events", "random", "adaptive", "two rates"]


@given(first=st.integers(0, 300), length=st.integers(2, 70), every=st.integers(1, 4))
def test_duration_counts_from_start(tmp_path, first, length, every):
    path = csv(tmp_path, {"time (s)": 4 + times(5e-5), "v": V})
    window = {"start": 0.05 * first, "duration": 0.05 * every * (length - 1)}
    recording = read_recording(path, obs_step=0.05 * every, **window)
    assert np.array_equal(recording.values, V[first::every][:length])
    assert recording.start == pytest.approx(window["start"])


def test_fit_takes_the_same_window_and_scale():
    small = {"budget": 100, "particles": 20, "pilot": 100}
    cut = fhnabc.fit(2 * V, start=2, duration=8, scale=0.5, **small)
    assert cut.particles.equals(fhnabc.fit(V[100:501], **small).particles)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [1, 2])
def test_uneven_times_are_interpolated_only_when_asked(tmp_path, kind, seed):
    path = sampled(tmp_path, uneven(kind, seed))
    with pytest.raises(InputError, match=r"uneven.*pass: resample=True$"):
        read_recording(path)
    for options in ({}, {"start": 3.01, "duration": 35, "obs_step": 0.04}):
        recording = read_recording(path, resample=True, **options)
        at = options.get("start", 0) + recording.step * np.arange(len(recording.values))
        assert "interpolated" in recording.description and at[-1] > 37
        # A chord's error is at most h^2 / 8 times the largest second derivative.
        assert np.abs(recording.values - curve(at)).max() < 0.1**2 / 8 * (1 + 0.5 * 2.3**2)


@pytest.mark.parametrize(
    ("kind", "gap"),
    [("even", 0.06), ("repeated", 0.06), ("doubled", 0.11), *((k, 2) for k in KINDS)],
)
def test_a_gap_is_never_bridged_but_can_be_left_out(tmp_path, kind, gap):
    stamps = np.round(0.05 * np.arange(800), 6) if kind == "even" else uneven(kind, 1)
    path = sampled(tmp_path, stamps[(stamps <= 10) | (stamps > 10 + gap)])
    with pytest.raises(InputError, match="a gap, which is never interpolated") as refusal:
        read_recording(path, resample=True)
    after = read_recording(path, resample=True, **refusal.value.cures)
    at = after.start + after.step * np.arange(len(after.values))
    assert 10 + gap < at[0] < 10.2 + gap and at[-1] > stamps[-1] - 0.2
    np.testing.assert_allclose(after.values, curve(at), atol=0.005)
    assert ("interpolated" in after.description) == (kind != "even")


@pytest.mark.parametrize(
    "kept",
    [
        np.r_[:300, 400, 500, 600:900],
        np.flatnonzero(np.arange(9000) % 100 < 5),
        np.flatnonzero(np.random.default_rng(1).random(900) > 0.3),
    ],
    ids=["stragglers", "bursts", "many lost"],
)
def test_gaps_do_not_hide_each_other(tmp_path, kept):
    with pytest.raises(InputError, match="never interpolated"):
        read_recording(sampled(tmp_path, np.round(0.05 * kept, 6)), resample=True)


def test_series_that_take_turns_are_not_averaged(tmp_path):
    path = csv(tmp_path, {"time (ms)": np.repeat(times(), 2), "v": np.c_[V, 50 * V].ravel()})
    with pytest.raises(InputError, match="2 rows, which belong to different series"):
        read_recording(path, resample=True)


@pytest.mark.parametrize("first", [0, 1e8])
def test_sweeps_that_are_stacked_are_not_averaged(tmp_path, first):
    path = csv(tmp_path, {"time (ms)": np.r_[times() + first, times()], "v": np.r_[V, -V]})
    with pytest.raises(InputError, match="gap") as refusal:
        read_recording(path, resample=True)
    assert np.array_equal(read_recording(path, **refusal.value.cures).values, V)


def test_even_times_are_resampled_only_to_a_step_that_thinning_cannot_give(tmp_path):
    path = csv(tmp_path, {"time (ms)": times(0.05), "v": V})
    assert np.array_equal(read_recording(path, resample=True, obs_step=0.1).values, V[::2])
    finer = read_recording(path, resample=True, obs_step=0.025).values
    np.testing.assert_allclose(finer[1::2], (V[1:] + V[:-1]) / 2, atol=1e-12)


def test_the_plot_shades_the_window_and_loses_no_spike(tmp_path):
    values = np.sin(np.arange(100_000))
    values[54_321] = 9
    np.save(tmp_path / "a.npy", values)
    recording = read_recording(tmp_path / "a.npy", file_step=0.1, start=180, duration=460, scale=2)
    sweep, window = plot_recording(recording).axes
    (shade,) = sweep.patches
    assert (shade.get_x(), shade.get_width()) == pytest.approx((180, 460))
    assert sweep.lines[0].get_ydata().max() == 9
    assert np.array_equal(window.lines[0].get_ydata(), 2 * values[1800:6401])


def test_check_draws_a_trace_that_it_refuses_whatever_its_names(tmp_path, capsys):
    path = csv(tmp_path, {"time (ms)": times(), r"$\oops$ 膜": 100 * V}).rename(
        tmp_path / "$_$.csv"
    )
    code, _, err = command(capsys, "check", path, "--plot", tmp_path / "new/a.png")
    assert (code, len(err.splitlines())) == (2, 1) and imread(tmp_path / "new/a.png").std() > 0
    before = path.read_bytes()
    assert "End its name in .png" in command(capsys, "check", path, "--plot", path).err
    assert path.read_bytes() == before
