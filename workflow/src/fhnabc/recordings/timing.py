"""A time column: its unit, and whether it is evenly spaced."""

import math
from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..series._window import STEP_TOLERANCE
from ..settings import Settings
from .names import MILLISECONDS, readings_of, unit_in
from .names import is_time_name as is_time_name  # programs import these two from here
from .roles import find_time as find_time


class UnevenTimes(InputError):
    """Rounding does not explain the scatter of the time stamps."""


def _resolution(times: Array) -> float:
    """The rounding of the stamps, taken from the largest, which have the fewest decimals."""
    largest = np.abs(times).max()
    top = times[np.abs(times) >= 10 ** math.floor(math.log10(largest))].astype(float)
    top = top if len(top) > 10 else times[-max(10, len(times) // 2) :].astype(float)
    for power in range(math.floor(math.log10(largest)), math.floor(math.log10(largest)) - 9, -1):
        if np.allclose(top / 10.0**power, np.round(top / 10.0**power), rtol=0, atol=1e-4):
            return 10.0**power
    return float(2 * np.spacing(largest))


def _mostly_rises(times: Array) -> bool:
    return bool(np.sum(times[1:] > times[:-1]) > np.sum(times[1:] < times[:-1]))


def even_step(times: Array) -> float:
    """The spacing of evenly spaced, perhaps rounded, time stamps."""
    if len(missing := np.flatnonzero(~np.isfinite(times))):
        raise InputError(f"The time of its sample {missing[0] + 1} is missing. Repair that row.")
    if len(times) < 3 or not _mostly_rises(times):
        raise InputError("Its times are too few, or do not rise. Repair the time column.")
    position = np.arange(len(times)) - (len(times) - 1) / 2
    elapsed = times.astype(float) - float(times[0])
    step = float(np.sum(position * elapsed) / np.sum(position**2))
    scatter, rounding = np.ptp(elapsed - step * position), _resolution(times)
    # Rounding explains scatter, except where one lost or repeated sample would look the same.
    coarse = rounding + max(0.1 * step, 0.05 * rounding)
    allowed = coarse if rounding > 1.5 * step else min(1.1 * rounding, 0.85 * step)
    if scatter > max(allowed, 0.02 * step) or step <= 0:
        gaps = np.diff(elapsed)
        worst = int(np.argmax(np.abs(gaps - step)))
        raise UnevenTimes(
            f"Its times are uneven: sample {worst + 2} comes {gaps[worst]:.6g} after the one "
            f"before, and the usual step is {np.median(gaps[gaps > 0]):.6g}."
        )
    shortest = (float(f"{step:.{digits}e}") for digits in range(17))
    return next(s for s in shortest if abs(s - step) <= 2 * scatter / len(times) + 1e-9 * step)


def agree(step: float, other: float) -> bool:
    return math.isclose(step, other, rel_tol=STEP_TOLERANCE)


def likeliest(readings: Mapping[str, float]) -> str:
    """The unit that gives the step nearest to those of laboratories. It is only ever advice."""
    return min(readings, key=lambda unit: abs(math.log(readings[unit] / (5 * Settings.obs_step))))


def in_ms(
    step: float, name: str, time_unit: str | None, file_step: float | None
) -> tuple[float, str]:
    """The step of the time column of that name in ms, and how its unit is known."""
    stated = unit_in(name)
    if time_unit and stated and time_unit != stated:
        raise InputError(
            f"It gives its times in {stated}, not {time_unit}. Drop `time_unit`.", time_unit=None
        )
    unit = time_unit or stated
    readings = readings_of(step, [unit] if unit else MILLISECONDS)
    if file_step is None and unit is None:
        likely = likeliest(readings)
        raise InputError(
            f"Its time column has step {step:g} and no unit. Set `time_unit` to s, ms or us. "
            f"Only you can know which: {likely} would mean {1 / readings[likely]:.4g} kHz.",
            time_unit=likely,
        )
    for candidate, found in readings.items():
        if file_step is None or agree(found, file_step):
            origin = "as the file says" if stated else "as given"
            return file_step or found, f"time column in {candidate}, {origin}"
    if file_step and not unit and step == 1:
        return file_step, "samples are numbered; step in ms, as given"
    raise InputError(
        f"Its time column has step {step:g} {unit or '(no unit)'}, which contradicts `file_step` "
        f"({file_step:g} ms). Drop `file_step`. To thin the series, use `obs_step`.",
        file_step=None,
    )


def step_in_ms(
    times: Array, name: str, time_unit: str | None, file_step: float | None
) -> tuple[float, str]:
    """The step of an evenly spaced time column, and how its unit is known."""
    return in_ms(even_step(times), name, time_unit, file_step)


def step_of_rate(hertz: float) -> float:
    """In ms, without the error of a header that holds 32-bit numbers."""
    if math.isclose(hertz, round(hertz), rel_tol=2e-7):
        return 1000 / round(hertz)
    return float(f"{1000 / hertz:.7g}")
