"""What a file states about its step, unit, gain and clock is used, in text and in named arrays."""

import h5py
import numpy as np
import pandas as pd
import pytest
from files import COUNTS, MILLIVOLTS, V, assert_reads, times
from scipy.io import savemat
from scipy.sparse import csc_matrix

from fhnabc import InputError, read_recording


def matlab(folder, **variables):
    savemat(folder / "a.mat", variables)
    return folder / "a.mat"


def text(folder, header, values=V):
    (folder / "a.txt").write_text("\n".join([header, *map(str, values)]), "utf-8")
    return folder / "a.txt"


def cell(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


@pytest.mark.parametrize(
    "fields",
    [
        {"fs": 20_000},
        {"Fs": 20_000.0, "dt": 5e-5},
        {"SampleRate": 20_000},
        {"sampling_rate_kHz": 20},
        {"dt_ms": 0.05},
        {"dtMs": 0.05},
        {"interval": 50, "interval_units": "us"},
        {"dt": 0.05, "time_unit": "ms"},
        {"sampling_interval_s": 5e-5, "stimulus_rate": 3000, "firing_rate": 400},
    ],
    ids=str,
)
def test_a_stated_step_or_rate_in_every_format(tmp_path, fields):
    np.savez(tmp_path / "a.npz", v=V, **fields)
    frame = pd.DataFrame({"v": V})
    frame.attrs = fields
    frame.to_parquet(tmp_path / "a.parquet")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("cell/v", data=V).attrs.update(fields)
    for name in ("a.npz", "a.parquet", "a.h5"):
        assert_reads(tmp_path / name)
    for variables in ({"v": V, **fields}, {"s": {"v": V, **fields}}, {"v": V, "info": fields}):
        assert not assert_reads(matlab(tmp_path, **variables)).warnings
    if "interval" not in fields:
        assert_reads(text(tmp_path, "\n".join(f"# {k} = {v}" for k, v in fields.items())))


@pytest.mark.parametrize(
    "header",
    [
        "Sampling rate: 20 kHz",
        "Sample Rate (Hz),20000\nVm",
        "Interval=\t5e-05 s",
        "% cell 7, fs=20000 units=mV",
        "Sampling frequency 20,000 samples/s",
        "dt = 0,05 ms",
        "fs = 20 [kHz]",
        "Time step: 50 µs\nCurrent step: 50 pA\nstep: 20 pA\nStimulus interval: 5 s",
    ],
)
def test_a_step_in_a_text_header(tmp_path, header):
    assert_reads(text(tmp_path, header))


def test_a_rate_in_a_column_of_its_own(tmp_path):
    pd.DataFrame({"v": V, "fs": 20_000}).to_csv(tmp_path / "a.csv")
    assert_reads(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"dt": 0.05}, "50 or 0.05 or 5e-05 ms.*time_unit='ms'"),
        ({"fs": 20}, "50 or 0.05 ms.*time_unit='ms'"),
        ({"fs": 20_000, "dt_ms": 0.1}, "different steps.*`file_step`"),
        ({"time_a": times(0.05), "time_b": times(0.1)}, "different steps.*`file_step`"),
    ],
)
def test_a_step_that_can_be_read_two_ways_is_asked_for(tmp_path, fields, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_recording(path := matlab(tmp_path, v=V, **fields))
    assert_reads(path, file_step=0.05)
    assert read_recording(path, **refusal.value.cures).step in (0.05, 0.1)


def test_files_that_were_read_rightly_before_still_are(tmp_path):
    assert "no unit" in assert_reads(matlab(tmp_path, v=V, dt=0.02), step=0.02).warnings[0]
    thinned = assert_reads(matlab(tmp_path, v=V, fs=100_000), file_step=0.05)
    assert "fs = 100000" in thinned.warnings[0]
    beside_a_cell = assert_reads(matlab(tmp_path, v=V, old=cell(-V, V[::2])), file_step=0.05)
    assert "old{1}, old{2}, v" in beside_a_cell.warnings[0]


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("# fs = 20000\ntime,v", times(5e-5)),
        ("# fs = 20000\ntime,v", np.arange(len(V))),
        ("# fs = 20000\nt_s,v", np.round(times(5e-5), 3)),
        ("# time unit: s\ntime,v", times(5e-5)),
        ("# units: ms, mV\nt,v", times(0.05)),
        ("time_ns,v", 50_000 * np.arange(len(V))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_header_explains_the_times(tmp_path, header, stamps):
    rows = (f"{t},{v}" for t, v in zip(stamps, V, strict=True))
    assert not assert_reads(text(tmp_path, header, rows)).warnings


def test_times_go_before_a_rate_that_differs_with_a_warning(tmp_path):
    assert (
        "fs = 100000" in assert_reads(matlab(tmp_path, v=V, t_ms=times(0.05), fs=1e5)).warnings[0]
    )


@pytest.mark.parametrize("kind", [object, str], ids=["cell", "char matrix"])
def test_each_column_has_its_own_name_and_unit(tmp_path, kind):
    about = {"units": np.array(["pA", "mV"], kind), "labels": np.array(["Im", "Vm"], kind)}
    path = matlab(tmp_path, data=np.c_[-V, V], fs=2e4, **about)
    assert assert_reads(path, channel="Vm").channels == ("Im (pA)", "Vm (mV)")


def test_a_fill_value_is_a_gap_and_a_pickled_object_is_passed_over(tmp_path):
    table = np.rec.fromarrays([times(0.05), np.where(V > 0.8, -9999, V)], names="t_ms,v")
    np.savez(tmp_path / "a.npz", table=table, _FillValue=-9999, notes={"cell": 7})
    assert_reads(tmp_path / "a.npz", np.where(V > 0.8, np.nan, V))


@pytest.mark.parametrize(
    "stated",
    [
        {"v": COUNTS, "gain": 0.045, "offset": -25, "units": "mV"},
        {"v": COUNTS, "header": {"scale_factor": 0.045, "add_offset": -25, "unit": "mV"}},
        "gain: 0.045\noffset: -25 mV\nunits: mV",
        "gain = 0.045 mV/bit, offset = -25",
        f"gain: {1 / 0.045} counts/mV\noffset: -25",
    ],
    ids=range(5),
)
def test_counts_get_their_gain_offset_and_unit(tmp_path, stated):
    path = text(tmp_path, stated, COUNTS) if isinstance(stated, str) else matlab(tmp_path, **stated)
    recording = read_recording(path, file_step=0.05)
    np.testing.assert_allclose(recording.values, MILLIVOLTS)
    assert (recording.unit, recording.warnings) == ("mV", ())


def test_an_amplifiers_gain_is_not_taken_for_a_converters(tmp_path):
    path = text(tmp_path, "gain: 10 mV/mV", COUNTS)
    assert "unclear" in assert_reads(path, COUNTS, file_step=0.05).warnings[0]


def test_a_gain_is_not_applied_twice_or_to_another_variable(tmp_path):
    spike2 = {"values": MILLIVOLTS, "interval": 5e-5, "scale": 0.045, "offset": -25}
    assert "`scale`" in assert_reads(matlab(tmp_path, Vm=spike2), MILLIVOLTS).warnings[0]
    path = matlab(tmp_path, v=COUNTS, i=-COUNTS, i_gain=2, i_units="pA", fs=20_000)
    assert assert_reads(path, COUNTS, variable="v").unit == ""
    assert assert_reads(path, -2 * COUNTS, variable="i").unit == "pA"


def struct_array(*structs):
    return np.array([tuple(s.values()) for s in structs], [(key, object) for key in structs[0]])


@pytest.mark.parametrize(
    ("variables", "name"),
    [
        ({"s": struct_array({"v": -V, "fs": 1e4}, {"v": V, "fs": 2e4})}, "s(2).v"),
        ({"v": cell(-V, V, V[::2]), "t_ms": cell(times(0.1), times(0.05), times()[::2])}, "v{2}"),
        ({"c": cell("note", cell(-V, {"v": V, "dt_ms": 0.05}), 3), "fs": 1e4}, "c{2}{2}.v"),
        ({"v": V, "fs": 2e4, "stim": -V, "t_stim_ms": times(0.1)}, "v"),
        ({"v": -V, "fs": 1e4, "lfp": V, "fs_lfp": 2e4}, "lfp"),
        ({"v1": -V, "fs1": 1e4, "v2": V, "fs2": 2e4}, "v2"),
        ({"yout": V, "tout": times(0.05), "tout_unit": "ms"}, None),
        ({"rawdata": np.tile(V, (6, 1)), "fs": 2e4}, None),
        ({"v1": -V, "t1_ms": times(0.1), "v2": V, "t2_ms": times(0.05)}, "v2"),
        ({"a": {"v": -V, "t_ms": times(0.1)}, "b": {"v": V}, "fs": 2e4}, "b.v"),
        ({"a": {"v": -V, "fs": 1e4}, "b": {"v": V}, "axis": {"t_ms": times(0.05)}}, "b.v"),
        ({"v": V, "v_time_ms": times(0.05), "e": [], "sparse": csc_matrix(np.eye(200))}, None),
        ({"c": cell([], V, ""), "amplitudes": [1, 2, 3], "fs": 2e4}, None),
    ],
    ids=lambda value: "" if isinstance(value, dict) else value,
)
def test_a_variable_has_its_own_clock(tmp_path, variables, name):
    assert_reads(matlab(tmp_path, **variables), variable=name)


def test_what_a_struct_holds_further_in_is_its_own(tmp_path):
    a, b = ({"v": V, "info": {"fs": fs, "units": unit}} for fs, unit in ((1e4, "pA"), (2e4, "mV")))
    assert assert_reads(matlab(tmp_path, a=a, b=b, fs=5e3), variable="b.v").unit == "mV"


@pytest.mark.parametrize("block", [0, 512, 2**17])
def test_hdf5_with_a_user_block_links_and_named_types(tmp_path, block):
    with h5py.File(path := tmp_path / "a.hdf", "w", userblock_size=block) as file:
        file.create_dataset("cell/vm", data=V).attrs["fs"] = 2e4
        file["type"], file["nothing"] = np.dtype("f4"), h5py.Empty("f4")
        file["cell/root"], file["cell/itself"] = h5py.SoftLink("/"), file["cell"]
        file["lost"], file["away"] = h5py.SoftLink("/gone"), h5py.ExternalLink("gone.h5", "/")
        file.create_dataset("cell/about", data=[file.ref, h5py.Reference()], dtype=h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"x" * block)
    assert_reads(path)


def test_cells_and_struct_arrays_of_matlab_73(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:

        def store(name, data, kind=b"double", dtype=None, **attributes):
            dataset = file.create_dataset(name, data=np.atleast_2d(data), dtype=dtype)
            dataset.attrs.update({"MATLAB_class": np.bytes_(kind)} if kind else {}, **attributes)
            return dataset.ref

        def references(name, items, kind):
            found = [store(f"#refs#/{name[-1]}{k}", item) for k, item in enumerate(items)]
            store(name, found, kind, h5py.ref_dtype)

        references("c", [-V, 2 * V], b"cell")
        references("s/v", [-V, V], None)
        references("s/fs", [1e4, 2e4], None)
        store("rate", 20)
        store("rate_units", np.array([*map(ord, "kHz")], np.uint16), b"char")
        store("empty", np.zeros(2, np.uint64), MATLAB_empty=1)
        store("sparse/data", V)
        file["sparse"].attrs["MATLAB_sparse"] = 600
    with pytest.raises(InputError, match=r"are: c\{1\}, c\{2\}, s\(1\)\.v, s\(2\)\.v\. "):
        read_recording(tmp_path / "a.mat")
    assert_reads(tmp_path / "a.mat", variable="s(2).v")
    assert_reads(tmp_path / "a.mat", 2 * V, variable="c{2}")
