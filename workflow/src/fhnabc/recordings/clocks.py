"""A channel's step in ms, from all that the file and the user say about it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..errors import Cures, InputError
from ..runtime.arrays import Array
from ..series._window import STEP_TOLERANCE
from ..settings import Settings
from ._metadata import StatedStep
from ._stamps import UnevenTimes, even_step, is_whole, usual_step
from ._sweep import Clock
from .names import MILLISECONDS, is_time_name, readings_of, unit_in
from .options import Options


class Timing(NamedTuple):
    step: float  # in ms. Of uneven times, it is the usual one
    origin: str  # how it is known
    warning: str = ""
    uneven: Array | None = None  # such times as the file has them
    milliseconds: float = 1  # in one unit of those
    repeats_samples: bool = False


def agree(step: float, other: float) -> bool:
    return math.isclose(step, other, rel_tol=STEP_TOLERANCE)


def likeliest(readings: Mapping[str, float]) -> str:
    """The unit that gives the step nearest to those of laboratories. It is only ever advice."""
    return min(readings, key=lambda unit: abs(math.log(readings[unit] / (5 * Settings.obs_step))))


def common_readings(
    stated: tuple[StatedStep, ...], time_unit: str | None = None
) -> dict[str, float]:
    """The steps that fit every statement."""
    each = [
        {time_unit: one.readings[time_unit]} if time_unit in one.readings else one.readings
        for one in stated
    ]
    return {
        unit: step
        for unit, step in next(iter(each), {}).items()
        if all(any(agree(step, other) for other in others.values()) for others in each)
    }


def _from_statements(stated: tuple[StatedStep, ...], options: Options) -> Timing:
    readings = common_readings(stated, options.time_unit)
    says = " and ".join(one.words for one in stated)
    if given := options.file_step:  # it wins, as a series may have been thinned since
        agrees = any(agree(given, step) for step in readings.values())
        warning = "" if agrees else f"the file says {says}, and `file_step` is used instead."
        return Timing(given, "no time column; step in ms, as given", warning)
    if not readings:
        raise InputError(
            f"It says {says}, which give different steps. Give the right one as `file_step`.",
            file_step=stated[0].readings[likeliest(stated[0].readings)],
        )
    likely = readings[unit := likeliest(readings)]
    if len(readings) == 1:
        return Timing(likely, f"no time column; the file says {says}")
    if likely == Settings.obs_step:
        warning = (
            f"the file says {says}, with no unit. That is taken to be the paper's step of "
            f"{likely:g} ms. If it is not, set `time_unit` or `file_step`."
        )
        return Timing(likely, f"no time column; the file says {says}, unit assumed", warning)
    steps = " or ".join(f"{step:g}" for step in readings.values())
    raise InputError(
        f"It says {says}, with no unit, so its step is {steps} ms. "
        "Only you can know which: set `time_unit`, or give the step as `file_step`.",
        time_unit=unit,
    )


def _without_times(clock: Clock, options: Options) -> Timing:
    if clock.step:
        if options.file_step and not agree(clock.step, options.file_step):
            raise InputError(
                f"Its header gives the step {clock.step:g} ms. Drop `file_step`.", file_step=None
            )
        return Timing(clock.step, "time in ms, from the file's header")
    if clock.stated:
        return _from_statements(clock.stated, options)
    if options.file_step:
        return Timing(options.file_step, "no time column; step in ms, as given")
    if options.obs_step not in (None, Settings.obs_step):
        raise InputError(
            "It has no time column. Give the spacing of its values as `file_step`.",
            file_step=options.obs_step,
        )
    warning = (
        "the file has no time column, so its step is taken to be the paper's "
        f"{Settings.obs_step:g} ms. If that is wrong, so is the fit: set `file_step`."
    )
    return Timing(Settings.obs_step, "no time column; step in ms, assumed", warning)


def _repeats_samples(times: Array, values: Array) -> bool:
    """Rounding repeats stamps too, but their values then change as often as any."""
    repeated, changed = times[1:] == times[:-1], values[1:] != values[:-1]
    return bool(repeated.sum() > 20 and changed[repeated].mean() < 0.1 * changed[~repeated].mean())


def _refuse_series_by_turns(times: Array, values: Array) -> None:
    """A table in long form has a row for each time and channel."""
    turns = round(len(times) / (1 + np.count_nonzero(times[1:] != times[:-1])))
    if not 1 < turns < len(times) / 3:
        return
    near, far = (np.abs(np.subtract(values[k:], values[:-k], dtype=float)) for k in (1, turns))
    if np.nansum(far) < 0.5 * np.nansum(near):
        raise InputError(
            f"Each of its times has {turns} rows, which belong to different series. "
            "Save each series in a column of its own."
        )


def _counts_rows(clock: Clock, times: Array, step: float, options: Options) -> bool:
    """Whether a column of whole numbers only numbers the samples."""
    if unit_in(clock.name) or options.time_unit or not is_whole(times):
        return False
    if is_time_name(clock.name):
        return step == 1 and bool(clock.stated) and not options.file_step
    if clock.stated or options.file_step:
        return True
    unit = likeliest(readings_of(step, MILLISECONDS))
    cure: Cures = {"time_unit": unit} if step >= 10 else {"file_step": Settings.obs_step}
    raise InputError(
        f"It has a column of whole numbers, {step:g} apart, which may be row numbers or times. "
        "For row numbers, give the step in ms as `file_step`. For times, set `time_unit`. "
        "Only you can know which, so the advice on this is a guess.",
        **cure,
    )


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


def _in_ms(step: float, clock: Clock, options: Options) -> tuple[float, str, str]:
    """The step of the times, its origin, and a warning if the file also states another."""
    stated = list(common_readings(clock.stated).values())
    if len(stated) == 1 and not (unit_in(clock.name) or options.time_unit or options.file_step):
        for unit, found in readings_of(step, MILLISECONDS).items():
            if agree(found, stated[0]):
                return stated[0], f"time column in {unit}, to match the step that is stated", ""
    found, origin = in_ms(step, clock.name, options.time_unit, options.file_step)
    if not clock.stated or any(agree(found, other) for other in stated):
        return found, origin, ""
    says = " and ".join(one.words for one in clock.stated)
    return found, origin, f"the file says {says}, but its times are used: {found:g} ms apart."


def timing_of(clock: Clock, values: Array, options: Options) -> Timing:
    if (times := clock.times) is None:
        return _without_times(clock, options)
    try:
        step = even_step(times)
    except UnevenTimes:
        step = 0
    _refuse_series_by_turns(times, values)
    repeats = _repeats_samples(times, values)
    if step and not repeats:
        if _counts_rows(clock, times, step, options):
            return _without_times(clock, options)
        return Timing(*_in_ms(step, clock, options))
    found, origin, _ = _in_ms(usual := usual_step(times), clock, options)
    return Timing(found, origin, "", times, found / usual, repeats)
