"""What an ABF file's header says of its outputs, at the places that Axon's description gives.

pyABF's `sweepC` ignores user lists, alternation, a stimulus file's scale and ABF 1's pulses.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Array

_BLOCK = 512  # bytes
# Each field's type and place in an entry of ABF 2, and the place of its array in ABF 1.
_OUTPUT = {
    "holding": ("<f4", 12, 1394),
    "enabled": ("<i2", 40, 2296),
    "source": ("<i2", 42, 2300),
    "keeps_level": ("<i2", 44, 2304),
    "file_scale": ("<f4", 46, 2708),
    "file_offset": ("<f4", 50, 2716),
    "file_trace": ("<i4", 54, 2724),
}
_EPOCH = {
    "kind": ("<i2", 4, 2308),
    "level": ("<f4", 6, 2348),
    "level_step": ("<f4", 10, 2428),
    "duration": ("<i4", 14, 2508),
    "duration_step": ("<i4", 18, 2588),
    "period": ("<i4", 22, 2136),
    "width": ("<i4", 26, 2216),
}
_PROTOCOL, _OUTPUTS, _EPOCHS, _USER_LISTS, _STRINGS, _SWEEPS = 76, 108, 156, 172, 220, 316


class UserList(NamedTuple):
    parameter: int
    text: str
    repeats: bool


class Output(NamedTuple):
    number: int
    unit: str
    epochs: dict[int, dict[str, Any]]  # those in use, by their number
    user_lists: list[UserList]
    file: str  # of a stimulus
    alternates: bool
    holding: float
    enabled: int
    source: int
    keeps_level: int  # the last epoch's, until the next sweep's first
    file_scale: float
    file_offset: float
    file_trace: int


def _plain(number: Any) -> Any:
    """Return a float32 as the decimal that was typed, so that 0.1 nA is 100 pA."""
    return float(str(number)) if number.dtype.kind == "f" else int(number)


def _text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("latin-1").strip()


def _entries(path: Path, section: int, most: int | None = None) -> list[bytes]:
    block, size, count = np.fromfile(path, "<u4", 3, offset=section).tolist()
    count = min(most or count, count, path.stat().st_size // max(size, 1)) if size else 0
    raw = np.fromfile(path, np.uint8, size * count, offset=_BLOCK * block).tobytes()
    return [raw[k * size : (k + 1) * size] for k in range(count)]


def _at(raw: bytes, kind: str, place: int, index: int = 0) -> Any:
    return _plain(np.frombuffer(raw, kind, index + 1, place)[index])


def _in_version_2(path: Path) -> list[Output]:
    def fields(entry: bytes, layout: dict[str, tuple[str, int, int]]) -> dict[str, Any]:
        return {name: _at(entry, kind, place) for name, (kind, place, _) in layout.items()}

    strings = ["", *map(_text, _entries(path, _STRINGS, 1)[0][44:].split(b"\0"))]
    alternates = bool(_at(_entries(path, _PROTOCOL)[0], "<i2", 182))
    epochs = [(e, fields(e, _EPOCH)) for e in _entries(path, _EPOCHS)]
    lists = [np.frombuffer(entry, "<i2", 5).tolist() for entry in _entries(path, _USER_LISTS)]
    return [
        Output(
            k := _at(entry, "<i2", 0),
            strings[_at(entry, "<i4", 28)],
            {_at(e, "<i2", 0): own for e, own in epochs if _at(e, "<i2", 2) == k and own["kind"]},
            # A list is only stored while it is in use, and its own "enable" stays 0.
            [UserList(p, strings[text], bool(again)) for of, _, p, again, text in lists if of == k],
            strings[_at(entry, "<i4", 118)],
            alternates and k < 2,
            **fields(entry, _OUTPUT),
        )
        for entry in _entries(path, _OUTPUTS)
    ]


def _in_version_1(raw: bytes, k: int) -> Output:
    def fields(index: int, layout: dict[str, tuple[str, int, int]]) -> dict[str, Any]:
        return {name: _at(raw, kind, place, index) for name, (kind, _, place) in layout.items()}

    epochs = {number: fields(10 * k + number, _EPOCH) for number in range(10)}
    is_listed, parameter, again = (_at(raw, "<i2", place, k) for place in (3360, 3368, 4400))
    return Output(
        k,
        _text(raw[1346 + 8 * k :][:8]),
        {number: epoch for number, epoch in epochs.items() if epoch["kind"]},
        [UserList(parameter, _text(raw[3376 + 256 * k :][:256]), bool(again))] * bool(is_listed),
        _text(raw[2736 + 256 * k :][:256]),
        bool(_at(raw, "<i2", 5876)),
        **fields(k, _OUTPUT),
    )


def outputs_of(path: Path) -> list[Output]:
    """Return none for the short header of ABF 1.5 and earlier."""
    raw = np.fromfile(path, np.uint8, 6144).tobytes()
    if raw.startswith(b"ABF2"):
        return _in_version_2(path)
    return [_in_version_1(raw, k) for k in (0, 1) if _BLOCK * _at(raw, "<i4", 40) >= 6144]


def sweep_lengths(path: Path) -> Array:
    """Return the number of values in each sweep, of all channels together, where it is stated."""
    if np.fromfile(path, "S4", 1)[0] == b"ABF2":
        return np.frombuffer(b"".join(_entries(path, _SWEEPS)), "<i4")[1::2]
    block, entries = np.fromfile(path, "<i4", 2, offset=92).tolist()
    return np.fromfile(path, "<i4", 2 * entries, offset=_BLOCK * block)[1::2]
