"""What fields such as `fs`, `dt_ms`, `units` and `gain` say about the numbers beside them."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime.arrays import Array
from .names import MILLISECONDS, readings_of, unit_in, words

_SAMPLING = "(sampl(e|ing)|samp|acquisition|time)"
_MEANINGS = {
    "step": rf"{_SAMPLING}?(interval|step)|{_SAMPLING}period|dt|deltat|si",
    "rate": rf"{_SAMPLING}?rate|{_SAMPLING}freq(uency)?|fs|sr|srate|sfreq|fsample",
    "time_unit": "(time|t|x)units?",
    "unit": "(y|v|data|signal)?units?|unittext",
    "gain": "(y|v)?(gain|scale|scalefactor|conversion)",
    "offset": "(y|v|add)?offset",
    "missing": "fillvalue|missingvalue",
    "names": "(channel|chan|ch|column)?(names|labels)",
}
_RATE_UNITS = {"hz": "s", "khz": "ms", "mhz": "us"}  # a rate is per unit of time
_FASTEST_KHZ = 100  # above this, a bare rate can only be in Hz
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(\S*)", re.I)
_COUNT = "(?:bits?|counts?|lsb|adu)"


@dataclass(frozen=True)
class StatedStep:
    words: str  # as the file has it
    readings: dict[str, float]  # the step in ms, for each unit of time that the file may mean


def _time_unit(text: str) -> str | None:
    per_second = re.sub(r"(?i)s(a|amples)?/s(ec)?$", "hz", text)
    return next((_RATE_UNITS[w] for w in words(per_second) if w in _RATE_UNITS), unit_in(text))


def meaning(key: str) -> str | None:
    spaced = re.sub(r"(?<=[a-z])(?=(Ms|Us|Sec|KHz|Khz)\b)|(?<=[a-jl-z])(?=Hz\b)", " ", key)
    first, *others = words(spaced) or [""]
    bare = first + "".join(word for word in others if word != "in" and not _time_unit(word))
    return next((name for name, keys in _MEANINGS.items() if re.fullmatch(keys, bare)), None)


def field_for(fields: Mapping[str, Any], wanted: str) -> Any:
    return next((value for key, value in fields.items() if meaning(key) == wanted), None)


def quantity(value: Any) -> tuple[float, str]:
    """A number and the unit after it. NaN if the value is no single number."""
    try:
        found = _QUANTITY.fullmatch(str(np.asarray(value).item()).strip())
        return (float(found[1]), found[2]) if found else (math.nan, "")
    except (TypeError, ValueError):
        return math.nan, ""


def stated_steps(fields: Mapping[str, Any]) -> Iterator[StatedStep]:
    for key, value in fields.items():
        if (kind := meaning(key)) not in ("step", "rate"):
            continue
        number, suffix = quantity(value)
        if not 0 < number < math.inf or (suffix and not _time_unit(suffix)):  # as in a 50 pA step
            continue
        shared = field_for(fields, "time_unit") if kind == "step" else ""
        named = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", key.replace("kHz", " khz"))
        hints = (suffix, named, fields.get(f"{key}_units"), fields.get(f"{key}_unit"), shared)
        if stated := next(filter(None, (_time_unit(str(hint)) for hint in hints)), None):
            units = [stated]
        elif kind == "rate":
            units = ["s"] if number > _FASTEST_KHZ else ["s", "ms"]
        else:
            units = list(MILLISECONDS)
        step = number if kind == "step" else 1 / number
        yield StatedStep(f"{key} = {number:g} {suffix}".strip(), readings_of(step, units))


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
    if not math.isnan(missing) and np.any(absent := column == missing):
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
