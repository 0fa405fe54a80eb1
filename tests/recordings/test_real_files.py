"""Other people's recordings, each against a reader that the package does not use for it."""

import struct

import neo
import numpy as np
import pytest
from files import command, followed
from scipy.io import loadmat

from fhnabc import read_recording

ABF = ["17o05027_ic_ramp.abf", "2019_07_24_0055_fsi.abf", "File_axon_3.abf", "File_axon_7.abf"]
TEXT = ["mean_frequency_1.txt", "spiking_from_beginning_to_end.txt"]


def spikes(recording):
    return np.sum(np.diff((recording.values > 0).astype(int)) == 1)


@pytest.mark.parametrize("name", ABF)
def test_every_abf_sweep_and_channel_against_neo(real_data, name):
    block = neo.io.AxonIO(str(real_data / name)).read_block(signal_group_mode="split-all")
    for sweep, segment in enumerate(block.segments, start=1):
        for channel, signal in enumerate(segment.analogsignals, start=1):
            recording = read_recording(real_data / name, sweep=sweep, channel=channel)
            np.testing.assert_allclose(recording.values, signal.magnitude[:, 0], rtol=1e-6)
            assert recording.step == pytest.approx(1000 / float(signal.sampling_rate), rel=1e-7)
            assert recording.unit == signal.dimensionality.string
            assert recording.sweeps == len(block.segments)
            assert bool(recording.doubt) == bool(recording.warnings) == (recording.unit != "mV")


def test_the_abf_samples_have_their_spikes(real_data):
    assert [spikes(read_recording(real_data / ABF[0], sweep=k)) for k in (1, 2)] == [6, 9]
    recording = read_recording(real_data / ABF[1], sweep=9, start=180, duration=460)
    assert (len(recording.values), spikes(recording)) == (9201, 30)


def spike2_channel(content, number):
    """The values and step in ms of a waveform, by walking the blocks of a file of version 4."""
    version, microseconds, ticks = struct.unpack_from("<h18xhh", content)
    block, scale, offset, divide = struct.unpack_from("<6xi114xff6xh", content, 512 + 140 * number)
    assert version == 4
    counts = []
    while (start := block) != -1:
        block, items = struct.unpack_from("<4xi10xH", content, start)
        counts.append(np.frombuffer(content, "<i2", items, start + 20))
    return np.concatenate(counts) * scale / 6553.6 + offset, microseconds * ticks * divide / 1000


@pytest.mark.parametrize(
    ("name", "number"), [("DIA SMU", 0), ("flow", 5), ("volume", 6), ("CO2", 7)]
)
def test_spike2_against_its_bytes(real_data, name, number):
    values, step = spike2_channel((real_data / "motor_units.smr").read_bytes(), number)
    recording = read_recording(real_data / "motor_units.smr", channel=name)
    np.testing.assert_allclose(recording.values, values, rtol=1e-6)
    assert recording.step == pytest.approx(step, rel=1e-7)


@pytest.mark.parametrize("name", ["1551.mat", "1554.mat"])
def test_the_rat_recordings_are_thinned_from_500_khz(real_data, name):
    stored = loadmat(real_data / name)["rawdata"]
    assert (stored[-1, 0] - stored[0, 0]) / (len(stored) - 1) == pytest.approx(2e-6, rel=1e-4)
    for channel in range(1, 6):
        recording = read_recording(real_data / name, channel=channel)
        assert np.array_equal(recording.values, stored[::10, channel])
        assert (recording.step, recording.warnings) == (0.02, ())


def test_text_against_numpy(real_data):
    path = real_data / "authors_observation.txt"
    assert np.array_equal(read_recording(path).values, np.loadtxt(path))
    recording = read_recording(real_data / TEXT[1], time_unit="ms")
    assert np.array_equal(recording.values, np.loadtxt(real_data / TEXT[1])[:, 1])
    assert (recording.step, spikes(recording)) == (0.02, 13)


def test_a_solvers_trace_keeps_the_values_that_lie_on_the_grid(real_data):
    times, values = np.loadtxt(real_data / TEXT[0]).T
    recording = read_recording(real_data / TEXT[0], time_unit="ms", resample=True)
    assert (recording.step, len(recording.values)) == (0.1, 14_001)
    on_grid = np.abs(10 * times - np.round(10 * times)) < 1e-9
    places = np.round(10 * times[on_grid]).astype(int)
    assert len(set(places)) == 14_001
    np.testing.assert_allclose(recording.values[places], values[on_grid], rtol=0, atol=2e-4)


@pytest.mark.parametrize("name", [*ABF[:3], *TEXT, "motor_units.smr"])
def test_a_voltage_trace_is_accepted_by_the_second_command(real_data, capsys, name):
    flags = followed([], command(capsys, "check", real_data / name).err)
    code, out, err = command(capsys, "check", real_data / name, *flags)
    assert (code, err) == (0, "") and "It can be fitted" in out


@pytest.mark.parametrize("name", [*ABF[:3], *TEXT, "motor_units.smr", "1554.mat"])
@pytest.mark.slow
def test_in_free_units_it_needs_no_scale(real_data, capsys, name):
    arguments = ["check", real_data / name, "--units=free"]
    first = command(capsys, *arguments)
    flags = followed([], first.err) if first.code else []
    assert {flag for flag in flags if flag.startswith("--")} <= {"--resample", "--duration"}
    assert command(capsys, *arguments, *flags).code == 0
