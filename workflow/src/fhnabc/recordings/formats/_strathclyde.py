"""WinWCP and WinEDR, by their manuals.

Neo takes their channels in the wrong order. Neither it nor Myokit gives each record its own step.
"""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from .._sweep import Channel, Clock, Selection, Sweep, step_of_rate

_SECTOR = 512  # bytes


def _header(path: Path) -> tuple[dict[str, str], Callable[[str], float]]:
    """Return the KEY=value lines, and a function that gives a key's number."""
    text = np.fromfile(path, np.uint8, 16_384).tobytes().decode("latin-1")
    keys = dict(reversed(re.findall(r"^(\w+)= *([^\r\n\0]*?) *[\r\n\0]", text, re.M)))
    return keys, lambda key: float(keys[key].replace(",", "."))


def _counts(path: Path, keys: dict[str, str], start: int, rows: int) -> list[Array]:
    width = int(keys["NC"])
    if len(counts := np.fromfile(path, "<i2", rows * width, offset=start)) < rows * width:
        raise InputError("It is cut short. Copy it again from the recording computer.")
    return [counts[int(keys[f"YO{k}"]) :: width].astype(float) for k in range(width)]


def _sweep(keys: dict[str, str], columns: list[Array], seconds: float, count: int) -> Sweep:
    clock, scaled = Clock(step_of_rate(1 / seconds)), np.divide(columns, int(keys["ADCMAX"]) + 1)
    channels = [
        Channel(keys[f"YN{k}"], keys[f"YU{k}"], v.view, clock) for k, v in enumerate(scaled)
    ]
    return Sweep(channels, count=count)


def read_winwcp(path: Path, selection: Selection) -> Sweep:
    keys, number = _header(path)
    width, count, start = (int(keys[key]) for key in ("NC", "NR", "NBH"))
    leading, size = _SECTOR * int(keys["NBA"]), _SECTOR * int(keys["NBD"])
    start *= _SECTOR if start < _SECTOR else 1  # early versions count the header in sectors
    start += selection.sweep_index(count) * (leading + size)
    rows = min(size // (2 * width), int(keys.get("NP", 0)) or size)
    counts = _counts(path, keys, start + leading, rows)
    seconds, *ranges = np.fromfile(path, "<f4", 1 + width, offset=start + 20).tolist()
    zeros = [number(f"YZ{k}") if keys.get(f"YZ{k}") else 0 for k in range(width)]
    columns = [(counts[k] - zeros[k]) * ranges[k] / number(f"YG{k}") for k in range(width)]
    return _sweep(keys, columns, seconds, count)


def read_winedr(path: Path, selection: Selection) -> Sweep:
    keys, number = _header(path)
    selection.sweep_index(1)
    counts = _counts(path, keys, int(keys["NBH"]), int(keys["NP"]) // int(keys["NC"]))
    columns = [
        (column - number(f"YZ{k}")) * number("AD") / number(f"YCF{k}") / number(f"YAG{k}")
        for k, column in enumerate(counts)
    ]
    return _sweep(keys, columns, number("DT") / (1000 if keys.get("TU") == "ms" else 1), 1)
