"""The time column: which one it is, its unit, and whether it is evenly spaced."""

import math
import re

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from .columns import Columns
from .thinning import STEP_TOLERANCE

MILLISECONDS = {"s": 1000.0, "ms": 1.0, "us": 0.001}
_UNIT_SPELLINGS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|milliseconds?",
    "us": r"[uµμ]s|[uµμ]secs?|microseconds?",
}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=time)(?=\w)(?!s\b|stamp)", " ", name.lower()))


def is_time_name(name: str) -> bool:
    return next(iter(_words(name)), "") in ("t", "time", "times", "timestamp", "timestamps")


def unit_in(name: str) -> str | None:
    for unit, spelling in _UNIT_SPELLINGS.items():
        if any(re.fullmatch(spelling, word) for word in _words(name)):
            return unit
    return None


def _runs_like_time(column: Array) -> bool:
    """Nearly monotonic, so that a faulty clock is reported rather than fitted as a voltage."""
    column = column[np.isfinite(column)].astype(float)
    if len(column) < 3 or np.ptp(column) == 0:
        return False
    travel = column[-1] - column[0]
    return bool(abs(travel) >= np.ptp(column) / 2 and np.mean(np.diff(column) * travel < 0) < 0.02)


def _counts_rows(column: Array) -> bool:
    return column[0] in (0, 1) and bool(np.all(np.diff(column) == 1))


def find_time(columns: Columns) -> tuple[int | None, list[int]]:
    """The time column, if any, and the channels. A column of row numbers is neither."""
    indices = list(range(len(columns.names)))
    if len(indices) == 1 and _runs_like_time(columns.values[:, 0]):
        raise InputError("its only column runs one way, as times do. Save the voltages too.")
    if len(indices) == 1 or columns.step:
        return None, indices
    named = [k for k in indices if is_time_name(columns.names[k])]
    rising = [k for k in indices if _runs_like_time(columns.values[:, k])]
    counters = [k for k in rising if k not in named and _counts_rows(columns.values[:, k])]
    clocks = named or [k for k in rising if k not in counters] or counters
    time = clocks[0] if clocks else None
    return time, [k for k in indices if k != time and k not in (*counters, *named)]


def _resolution(times: Array) -> float:
    """The rounding of the stamps, taken from the largest, which have the fewest decimals."""
    largest = np.abs(times).max()
    top = times[np.abs(times) >= 10 ** math.floor(math.log10(largest))].astype(float)
    top = top if len(top) > 10 else times[-max(10, len(times) // 2) :].astype(float)
    for power in range(math.floor(math.log10(largest)), math.floor(math.log10(largest)) - 9, -1):
        if np.allclose(top / 10.0**power, np.round(top / 10.0**power), rtol=0, atol=1e-4):
            return 10.0**power
    return float(2 * np.spacing(largest))


def even_step(times: Array) -> float:
    """The spacing of evenly spaced, perhaps rounded, time stamps."""
    if len(times) < 3 or not np.isfinite(times).all() or times[-1] <= times[0]:
        raise InputError("its times are missing, too few or not rising. Repair the time column.")
    position = np.arange(len(times)) - (len(times) - 1) / 2
    elapsed = times.astype(float) - float(times[0])
    step = float(np.sum(position * elapsed) / np.sum(position**2))
    scatter, rounding = np.ptp(elapsed - step * position), _resolution(times)
    # Rounding explains scatter, except where one lost or repeated sample would look the same.
    allowed = rounding + 0.1 * step if rounding > 1.5 * step else min(1.1 * rounding, 0.85 * step)
    if scatter > max(allowed, 0.02 * step):
        gaps = np.diff(elapsed)
        worst = int(np.argmax(np.abs(gaps - step)))
        raise InputError(
            f"its times are uneven: sample {worst + 2} comes {gaps[worst]:.6g} after the one "
            f"before, and the usual step is {np.median(gaps):.6g}. Keep a stretch without gaps, "
            "or resample it evenly."
        )
    shortest = (float(f"{step:.{digits}e}") for digits in range(17))
    return next(s for s in shortest if abs(s - step) <= 2 * scatter / len(times) + 1e-9 * step)


def step_in_ms(
    times: Array, name: str, time_unit: str | None, file_step: float | None
) -> tuple[float, str]:
    """The step of a time column, and how its unit is known."""
    step, stated = even_step(times), unit_in(name)
    if time_unit and stated and time_unit != stated:
        raise InputError(f"it gives its times in {stated}, not {time_unit}. Drop `time_unit`.")
    unit = time_unit or stated
    if file_step is None and unit is None:
        raise InputError(
            f"its time column has step {step:g} and no unit. "
            "Set `time_unit` to s, ms or us, or give the step in ms as `file_step`."
        )
    for candidate in [unit] if unit else MILLISECONDS:
        found = float(f"{step * MILLISECONDS[candidate]:.12g}")
        if file_step is None or math.isclose(found, file_step, rel_tol=STEP_TOLERANCE):
            origin = "as the file says" if stated else "as given"
            return file_step or found, f"time column in {candidate}, {origin}"
    if file_step and not unit and step == 1:
        return file_step, "samples are numbered; step in ms, as given"
    raise InputError(
        f"its time column has step {step:g} {unit or '(no unit)'}, which contradicts `file_step` "
        f"({file_step:g} ms). Drop `file_step`. To thin the series, use `obs_step`."
    )
