"""NWB files that PyNWB writes, with simulated values."""

from datetime import UTC, datetime

import numpy as np
import pynwb
import pytest
from files import COUNTS, MILLIVOLTS, V, assert_reads, times
from pynwb.icephys import CurrentClampSeries, CurrentClampStimulusSeries

from fhnabc import InputError, read_recording

VOLTS = MILLIVOLTS / 1000


def empty_file():
    nwb = pynwb.NWBFile("simulated", "a", datetime(2024, 5, 1, tzinfo=UTC))
    device = nwb.create_device(name="amplifier")
    return nwb, nwb.create_icephys_electrode(name="e", description="none", device=device)


def save(nwb, path):
    with pynwb.NWBHDF5IO(path, "w") as file:
        file.write(nwb)
    return path


def test_series_with_one_number_are_a_sweep(tmp_path):
    nwb, electrode = empty_file()
    for number, sign in ((10, 1), (9, -1)):
        shared = {"electrode": electrode, "rate": 2e4, "gain": 1.0}
        shared["sweep_number"] = np.uint32(number)
        volts = {"conversion": 45e-6, "offset": -0.025}
        nwb.add_acquisition(
            CurrentClampSeries(name=f"v{number}", data=sign * COUNTS, **volts, **shared)
        )
        nwb.add_stimulus(CurrentClampStimulusSeries(name=f"i{number}", data=V, **shared))
    pair = np.column_stack([-V, V])
    nwb.add_acquisition(
        pynwb.TimeSeries(name="x", data=pair, unit="mV", timestamps=7 + times(1e-4))
    )
    save(nwb, tmp_path / "a.nwb")

    recording = read_recording(tmp_path / "a.nwb", sweep=2)
    np.testing.assert_allclose(recording.values, (45 * V - 25) / 1000, atol=1e-8)
    assert (recording.step, recording.sweeps) == (0.05, 2)
    assert recording.channels == ("v10 (V)", "x 1 (mV)", "x 2 (mV)", "i10 (A)")
    assert_reads(tmp_path / "a.nwb", step=0.1, channel="x 2")
    with pytest.raises(InputError, match=r"pass: sweep=2$"):
        read_recording(tmp_path / "a.nwb", channel="v10")
    pynwb.NWBHDF5IO(tmp_path / "a.nwb", "a").close()  # which fails while it is open for reading


def pair(electrode, number, volts, amperes, **shared):
    shared |= {"electrode": electrode, "gain": 1.0} | (
        {} if "timestamps" in shared else {"rate": 2e4}
    )
    return {
        "electrode": electrode,
        "response": CurrentClampSeries(name=f"v{number}", data=volts, **shared),
        "stimulus": CurrentClampStimulusSeries(name=f"i{number}", data=amperes, **shared),
    }


@pytest.mark.parametrize(
    "about", [{"sweep_number": np.uint32(4)}, {"timestamps": times(5e-5) + (np.arange(600) >= 320)}]
)
def test_rows_that_share_a_series_are_sweeps_with_their_own_current(tmp_path, about):
    nwb, electrode = empty_file()
    both = pair(electrode, 1, VOLTS, 1e-12 * V, **about)
    nwb.add_acquisition(pynwb.TimeSeries(name="bath", data=30 + V, unit="degrees", rate=1.0))
    for first, count in ((350, 250), (0, 300)):
        ends = {"start_index": first, "index_count": count}
        parts = {f"{side}_{key}": ends[key] for side in ("response", "stimulus") for key in ends}
        nwb.add_intracellular_recording(**both, **parts)
    recording = assert_reads(path := save(nwb, tmp_path / "a.nwb"), VOLTS[350:])
    np.testing.assert_allclose(recording.current, V[350:])
    assert assert_reads(path, VOLTS[:300], sweep=2).sweeps == 2


def test_rows_of_whole_series_are_sweeps_and_also_channels(tmp_path):
    nwb, electrode = empty_file()
    for number in (1, 2, 10):
        series = pair(electrode, number, np.roll(VOLTS, number), np.full(600, number * 1e-12))
        nwb.add_intracellular_recording(**series)
    path = save(nwb, tmp_path / "a.nwb").rename(tmp_path / "a.h5")
    for choice in ({"sweep": 2}, {"channel": 2}, {"channel": "v2"}):
        recording = assert_reads(path, np.roll(VOLTS, 2), **choice)
        assert recording.current == pytest.approx(2) and recording.sweeps == 3
        assert recording.title == ("a.h5, sweep 2" if "sweep" in choice else "a.h5")
    assert_reads(path, np.roll(VOLTS, 2), variable="acquisition.v2.data")


def test_a_stimulus_is_never_offered_and_a_series_without_a_rate_comes_last(tmp_path):
    nwb, _ = empty_file()
    with pytest.warns(UserWarning, match="rate"):
        nwb.add_acquisition(pynwb.TimeSeries(name="bath", data=V, unit="degrees", rate=0.0))
    nwb.add_acquisition(pynwb.TimeSeries(name="response", data=V, unit="pA", rate=2e4))
    nwb.add_stimulus(pynwb.TimeSeries(name="waveform", data=VOLTS, unit="volts", rate=2e4))
    (warning,) = assert_reads(path := save(nwb, tmp_path / "a.nwb")).warnings
    assert "no voltage" in warning and "waveform" not in warning
    assert "is a stimulus" in read_recording(path, channel=2).doubt


def test_numbered_sweeps_stay_beside_the_table_and_each_cell_has_its_own_current(tmp_path):
    nwb, first = empty_file()
    second = nwb.create_icephys_electrode(name="f", description="none", device=first.device)
    whole = pair(first, 1, VOLTS, 1e-12 * V, sweep_number=np.uint32(1))
    nwb.add_intracellular_recording(**whole, response_start_index=0, response_index_count=500)
    for name, electrode, sign in (("a", first, 1), ("b", second, -1)):
        both = pair(electrode, name, VOLTS, sign * 1e-12 * V, sweep_number=np.uint32(2))
        nwb.add_acquisition(both["response"])
        nwb.add_stimulus(both["stimulus"])
    assert_reads(path := save(nwb, tmp_path / "a.nwb"), VOLTS[:500])
    for channel, sign in (("va", 1), ("vb", -1)):
        recording = assert_reads(path, VOLTS, sweep=2, channel=channel)
        np.testing.assert_allclose(recording.current, sign * V)
