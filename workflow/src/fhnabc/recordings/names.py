"""What a name such as "time (ms)" or "Vm_mV" says about its numbers."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

MILLISECONDS = {"s": 1000.0, "ms": 1.0, "us": 0.001}
_ALL_MILLISECONDS = MILLISECONDS | {"ns": 1e-6}  # which a file may state, and is never a guess
VOLTS = {"V": 1.0, "mV": 1e-3, "µV": 1e-6, "uV": 1e-6}
PICOAMPERES = {"pA": 1.0, "nA": 1e3, "µA": 1e6, "uA": 1e6, "A": 1e12}
_SYMBOLS = {unit.casefold(): unit for unit in (*VOLTS, *PICOAMPERES) if unit != "A"}
_SYMBOLS |= {"amperes": "A", "amps": "A"}
_TIME_WORDS = ("t", "time", "times", "timestamp", "timestamps")
_UNIT_SPELLINGS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|milliseconds?",
    "us": r"[uµμ]s|[uµμ]secs?|microseconds?",
    "ns": r"ns|nsecs?|nanoseconds?",
}
_VOLTS = r"(?i:[muµμn]?v|(?:milli|micro)?volts?)"
# A lone letter after a name is seldom a unit: think of "channel A".
_CLEAR_UNITS = r"(?i:[muµμ]v|[pnuµμ]a|(?:milli|micro)?volts?|amp(?:ere)?s)|mA|nS|pF"
_OTHER_UNITS = r"A|[kMG]?(?:Ohm|Ω)|k?Hz|°\s?[CF]|deg\s?C|mmHg|m?N|%|\w+/\w+"
# "-200 pA", "I = 50 pA" and "cell1_100_pA" name a sweep by its stimulus, and R turns the first into
# X.200.pA. But the number in "IN 1 pA" counts the channel.
_SWEEP_LABEL = re.compile(
    rf"(?:.*[=@:]|(?i:.*\b(?:at|step))|X)?[\s_.]*[-+]?\d[\d.,]*[\s_]*(?:{_CLEAR_UNITS}|V)"
    r"|(?i:vm?)[\s_]+\d+[\s_]*[pn]A|.*[\s_](?:[-+]\d+|[-+]?\d+\.\d+|[1-9]\d+[05]|[2-9][05])[\s_]*[pn]A"
)
_WITH_UNIT = [
    re.compile(rf"(.*?)[\s_]*[(\[]\s*({_VOLTS}|{_CLEAR_UNITS}|{_OTHER_UNITS})\s*[)\]]"),
    re.compile(rf"(.*?)(?:^|[\s_/.]+)({_CLEAR_UNITS})\.?"),  # R turns brackets into dots
    re.compile(r"(.+?)[\s_/]+(V)"),
]
# pandas numbers a repeated heading as in 200 pA.1.
_STEP = re.compile(
    r"(?P<before>X\.?||.*?[\s_=@:(])(?P<sign>[-–+]\s*|(?i:minus|neg)[\s_]*|)"
    r"(?P<number>\d+(?:[.,]\d+)?|\.\d+|\d_\d+(?=\W*n))[\s_.]*(?P<unit>(?i:[pn]A))\)?(?:\.\d+)?"
)


class _Step(NamedTuple):
    before: str
    size: float  # in pA. NaN if its sign is unclear


def _step_in(name: str) -> _Step | None:
    """Return the step that names a column or a file, as in "cell_-50pA"."""
    if not (found := _STEP.fullmatch(name[:200])):
        return None
    before, sign, digits, unit = found.groups()
    factor = PICOAMPERES[f"{unit[0].lower()}A"]
    digits = re.sub(r",(?=\d{3}$)", "", digits) if factor == 1 else digits
    size = factor * float(re.sub("[,_]", ".", digits))
    if before and re.fullmatch(r"[-–]\s+", sign):  # the dash of "cell - 50 pA"
        return _Step(before, math.nan)
    return _Step(before, size if sign[:1] in ("", "+") else -size)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=time)(?=\w)(?!s\b|stamp)", " ", name.lower()))


def kinship(name: str, other: str) -> int:
    """The words and numbers that pair v2 with t2, v{2} with t{2}, and v_soma with time_soma."""
    tags, others = (set(re.findall(r"\d+|[^\W\d_]+", text.lower())) for text in (name, other))
    return len(tags & others)


def is_time_name(name: str) -> bool:
    return next(iter(words(name)), "") in _TIME_WORDS and not split_unit(name)[1]


def unit_in(name: str) -> str | None:
    """The unit of time."""
    for unit, spelling in _UNIT_SPELLINGS.items():
        if any(re.fullmatch(spelling, word) for word in words(name)):
            return unit
    return None


def readings_of(step: float, units: Iterable[str]) -> dict[str, float]:
    """The step in ms, if it is in each of these units."""
    return {unit: float(f"{step * _ALL_MILLISECONDS[unit]:.12g}") for unit in units}


def split_unit(label: str) -> tuple[str, str]:
    """A channel's name and its unit, if that is a known one."""
    joined = re.sub(r"(?<=[(\[]\w) (?=\w[)\]])", "", label.strip()[:200])  # as in (m V)
    for pattern in () if _SWEEP_LABEL.fullmatch(joined) else _WITH_UNIT:
        if found := pattern.fullmatch(joined):
            return found[1], found[2]
    return label.strip(), ""


def _plain_unit(unit: str) -> str:
    """Spell MV and millivolts as mV. Pa and Na are no currents."""
    short = re.sub("volts?$", "v", unit.casefold()).replace("milli", "m").replace("micro", "μ")
    return unit if unit in ("Pa", "Na") else _SYMBOLS.get(short, unit)


def _in_counting_order(name: str) -> str:
    """Return a key that puts sweep_2 before sweep_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def is_voltage(unit: str) -> bool:
    return bool(re.fullmatch(_VOLTS, unit))
