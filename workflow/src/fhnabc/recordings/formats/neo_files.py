"""The formats of acquisition programs, through Neo."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from .._limits import check_samples
from .._sweep import Channel, Clock, Selection, Sweep, step_of_rate
from ..names import is_voltage

# By ending. Neo's own guess would also unpickle files, download plug-ins and invent layouts.
NEO_READERS = {
    **dict.fromkeys((".axgd", ".axgx"), "Axograph"),
    **dict.fromkeys((f".ns{k}" for k in range(1, 7)), "Blackrock"),
    **dict.fromkeys((".rhd", ".rhs"), "Intan"),
    ".brw": "Biocam",
    ".edf": "EDF",
    ".nex": "NeuroExplorer",
    ".nix": "NIX",
    ".plx": "Plexon",
    ".raw": "RawMCS",
    ".rec": "SpikeGadgets",
    ".smr": "Spike2",
    ".smrx": "Ced",
    ".trc": "Micromed",
    ".vhdr": "BrainVision",
    # Only for programs that call `read_with_neo`. `read_sweep` has its own readers of these.
    ".edr": "WinEdr",
    ".wcp": "WinWcp",
}


def _stream(reader: Any, channel: Any) -> int:
    return list(reader.header["signal_streams"]["id"]).index(channel["stream_id"])


def _load(reader: Any, block: int, segment: int, channel: Any) -> Array:
    which = {"stream_index": _stream(reader, channel), "channel_ids": [channel["id"]]}
    check_samples(size := int(reader.get_signal_size(block, segment, which["stream_index"])))
    if hasattr(reader, "smrx_file"):
        _refuse_pauses(reader.smrx_file, int(channel["id"]), size)
    counts = reader.get_analogsignal_chunk(block, segment, **which)
    return reader.rescale_signal_raw_to_float(counts, dtype=np.float64, **which)[:, 0]


def _refuse_pauses(file: Any, number: int, size: int) -> None:
    """sonpy reads up to the first pause, and Neo expects no pause."""
    if (
        len(file.ReadInts(chan=number, nMax=size, tFrom=0, tUpto=file.ChannelMaxTime(number) + 1))
        < size
    ):
        raise InputError(
            "Its sampling was paused, and Neo cannot read across a pause. In Spike2, export one "
            "unbroken time range, or save it as .smr, where each range is a sweep."
        )


def _skipped(file: Any) -> str:
    numbers = (k for k in range(file.MaxChannels()) if file.ChannelType(k).name == "RealWave")
    if not (titles := ", ".join(repr(file.GetChannelTitle(k)) for k in numbers)):
        return ""
    return (
        f"Neo skips channels of the kind RealWave, here {titles}. In Spike2, save them as "
        "channels of the kind Waveform, or export them to MATLAB."
    )


def _opened(path: Path) -> Any:
    from neo import rawio

    reader = getattr(rawio, f"{NEO_READERS[path.suffix.lower()]}RawIO")(filename=str(path))
    reader.parse_header()
    return reader


def read_with_neo(path: Path, selection: Selection) -> Sweep:
    """Neo's segments are the sweeps."""
    reader = selection._once(_opened, path)
    segments = [(b, s) for b, count in enumerate(reader.header["nb_segment"]) for s in range(count)]
    segment = segments[selection.sweep_index(len(segments))]
    channels = [
        Channel(
            str(channel["name"]).strip(),
            str(channel["units"]).strip(),
            partial(_load, reader, *segment, channel),
            Clock(
                step_of_rate(float(channel["sampling_rate"])),
                start=1000 * float(reader.get_signal_t_start(*segment, _stream(reader, channel))),
            ),
        )
        for channel in reader.header["signal_channels"]
    ]
    skipped = _skipped(reader.smrx_file) if hasattr(reader, "smrx_file") else ""
    if skipped and not any(is_voltage(channel.unit) for channel in channels):
        raise InputError(skipped)
    return Sweep(channels, warnings=(skipped,), count=len(segments))
