"""What fields such as `fs`, `dt_ms`, `units` and `gain` say about the numbers beside them."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .names import MILLISECONDS, readings_of, unit_in, words

_SAMPLING = "(sampl(e|ing)|samp|acquisition|time)"
_MEANINGS = {
    "step": rf"{_SAMPLING}?(interval|step)|{_SAMPLING}period|dt|deltat|si",
    "rate": rf"{_SAMPLING}?rate|{_SAMPLING}freq(uency)?|fs|sr|srate|sfreq|fsample",
    "time_unit": "(time|t|x)units?",
    "unit": "(y|v|data|signal)?units?",
    "gain": "(y|v)?(gain|scale|scalefactor|conversion)",
    "offset": "(y|v|add)?offset",
    "missing": "fillvalue|missingvalue",
    "names": "(channel|chan|ch|column)?(names|labels)",
}
_RATE_UNITS = {"hz": "s", "khz": "ms", "mhz": "us"}  # a rate is per unit of time
_FASTEST_KHZ = 100  # above this, a bare rate can only be in Hz
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(\S*)", re.I)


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
