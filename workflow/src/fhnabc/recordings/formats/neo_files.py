"""The formats of acquisition programs, through Neo."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from .._sweep import Channel, Clock, Selection, Sweep, step_of_rate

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


def _load(reader: Any, block: int, segment: int, channel: Any) -> Array:
    stream = list(reader.header["signal_streams"]["id"]).index(channel["stream_id"])
    which = {"stream_index": stream, "channel_ids": [channel["id"]]}
    counts = reader.get_analogsignal_chunk(block, segment, **which)
    return reader.rescale_signal_raw_to_float(counts, dtype=np.float64, **which)[:, 0]


def read_with_neo(path: Path, selection: Selection) -> Sweep:
    """Neo's segments are the sweeps."""
    from neo import rawio

    reader = getattr(rawio, f"{NEO_READERS[path.suffix.lower()]}RawIO")(filename=str(path))
    reader.parse_header()
    segments = [(b, s) for b, count in enumerate(reader.header["nb_segment"]) for s in range(count)]
    index = selection.sweep_index(len(segments))
    channels = [
        Channel(
            str(channel["name"]).strip(),
            str(channel["units"]).strip(),
            partial(_load, reader, *segments[index], channel),
            Clock(step_of_rate(float(channel["sampling_rate"]))),
        )
        for channel in reader.header["signal_channels"]
    ]
    return Sweep(channels, count=len(segments))
