"""From a converter's counts to values, by the gain and offset that a file states."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime.arrays import Array
from ._metadata import field_for, quantity

_COUNT = "(?:bits?|counts?|lsb|adu)"


@dataclass(frozen=True)
class Calibration:
    gain: float = 1
    offset: float = 0
    unit: str = ""  # where the gain gives it

    def __bool__(self) -> bool:
        return (self.gain, self.offset) != (1, 0)

    def __str__(self) -> str:
        return f"gain {self.gain:g} and offset {self.offset:g}"


def calibrated(column: Array, calibration: Calibration, missing: float) -> Array:
    if np.any(absent := column == missing):
        column = np.where(absent, np.nan, column)
    return calibration.gain * column.astype(float) + calibration.offset if calibration else column


def per_channel(stated: Any, channels: list[int], columns: int) -> list[Any] | None:
    """A field holds one value for all, one for each channel, or one for each column."""
    values = np.ravel(stated).tolist()
    if len(values) == columns:
        return [values[k] for k in channels]
    return values * (len(channels) // len(values)) if len(values) in (1, len(channels)) else None


def _calibration(stated_gain: Any, stated_offset: Any) -> Calibration | None:
    (gain, per), (offset, _) = quantity(stated_gain), quantity(stated_offset)
    if not gain or not np.isfinite([gain, offset]).all():
        return None
    if inverse := re.fullmatch(rf"{_COUNT}/(\w+)", per, re.I):
        return Calibration(1 / gain, offset, inverse[1])
    direct = re.fullmatch(rf"(\w*)(?:/{_COUNT})?", per, re.I)
    return Calibration(gain, offset, direct[1]) if direct else None


def calibrations(
    fields: Mapping[str, Any], channels: list[int], columns: int
) -> list[Calibration | None]:
    """For each channel. None where the file states one that we cannot interpret."""
    gains, offsets = (
        per_channel(
            default if (stated := field_for(fields, name)) is None else stated, channels, columns
        )
        for name, default in (("gain", 1), ("offset", 0))
    )
    if gains is None or offsets is None:
        return [None] * len(channels)
    return list(map(_calibration, gains, offsets))
