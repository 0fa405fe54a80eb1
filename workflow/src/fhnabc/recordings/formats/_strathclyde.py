"""WinWCP and WinEDR, by their manuals.

Neo takes their channels in the wrong order. Neither it nor Myokit gives each record its own step.
"""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from .._sweep import Channel, Clock, Selection, Sweep, step_of_rate

_SECTOR = 512  # bytes


def read_strathclyde(path: Path, selection: Selection) -> Sweep:
    content = np.memmap(path, mode="r")
    text = content[:16_384].tobytes().partition(b"\0")[0].decode("latin-1")
    header = dict(reversed(re.findall(r"^(\w+)=([^\r\n]*)", text, re.M)))

    def number(key: str) -> float:
        return float(header[key].replace(",", "."))

    width, start = int(header["NC"]), int(header["NBH"])
    if path.suffix.lower() == ".edr":
        count, size = 1, 2 * int(header["NP"])
        selection.sweep_index(count)
        seconds = number("DT") / (1000 if header.get("TU") == "ms" else 1)
        ranges = [number("AD") / number(f"YCF{k}") / number(f"YAG{k}") for k in range(width)]
        zeros = [number(f"YZ{k}") for k in range(width)]
    else:
        count, leading, size = (
            int(header["NR"]),
            *(_SECTOR * int(header[k]) for k in ("NBA", "NBD")),
        )
        start *= _SECTOR if start < _SECTOR else 1  # early versions count sectors
        start += selection.sweep_index(count) * (leading + size) + leading
        seconds, *volts = np.frombuffer(content, "<f4", 1 + width, start - leading + 20).tolist()
        ranges, zeros = [limit / number(f"YG{k}") for k, limit in enumerate(volts)], [0] * width
    if start + size > len(content) or not seconds > 0:
        raise InputError("It is cut short or damaged. Copy it again, or export it as text.")
    rows = min(size // (2 * width), int(header.get("NP", 0)) or size)
    counts = np.frombuffer(content, "<i2", rows * width, start).reshape(rows, width)
    channels = []
    for k in range(width):
        values = (counts[:, int(header[f"YO{k}"])].astype(float) - zeros[k]) * ranges[k]
        values /= number("ADCMAX") + 1
        name, unit = header[f"YN{k}"].strip(), header[f"YU{k}"].strip()
        channels.append(Channel(name, unit, values.view, Clock(step_of_rate(1 / seconds))))
    return Sweep(channels, count=count)
