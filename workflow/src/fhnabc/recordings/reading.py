"""From a file to one evenly spaced series: read a sweep, choose a channel, check it and cut it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from ..errors import Cures, InputError, with_all_cures
from ..results.stored_series import Source
from ..runtime.arrays import Array
from ..runtime.storage import StrPath
from ..series._checks import Origin, runs_one_way, widening
from ..series._window import outline
from ..settings import Settings
from ._plausibility import doubt_about, made_plausible
from ._sweep import Selection, Sweep
from .choosing import _injected_current, better_channel, described, find_channel, listed
from .clocks import timing_of
from .formats import read_sweep, reporting_damage
from .options import Options
from .windows import elapsed, window_of

logger = logging.getLogger(__name__)
_OUTLINE_POINTS = 3000


@dataclass(frozen=True, eq=False)
class Recording:
    values: Array
    step: float  # in ms
    description: str  # what was read, for the user to check
    name: str = ""  # of the channel
    unit: str = ""  # of the channel, before any scaling
    scale: float = 1
    start: float = 0  # the time of the first value, in ms after the sweep's first sample
    doubt: str = ""  # why the channel may be no cell's voltage
    warnings: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()  # all the sweep's, with their units
    sweeps: int = 1
    whole: tuple[Array, Array] | None = None  # the times and values of the whole sweep, unscaled
    title: str = ""  # the file's name, and the sweep if it has several
    current: Array | None = None  # that was injected, in pA, at the times of the whole sweep

    @property
    def source(self) -> Source:
        """What `fit` needs to label its pictures with the channel, its unit and the times."""
        facts = self.description, self.warnings, self.name, self.unit, self.scale, self.start
        return Source(self.title, *facts, sweep=self._outline())

    def _outline(self) -> tuple[tuple[float, ...], ...]:
        if self.whole is None:
            return ()
        times, values = self.whole
        curves = [values] if self.current is None else [values, self.current]
        drawn = [outline(times, curve, _OUTLINE_POINTS) for curve in curves]
        rows = np.array([drawn[0][0], *(curve for _, curve in drawn)])
        rows = rows[:, np.isfinite(rows).all(axis=0)]
        return tuple(tuple(float(f"{value:.5g}") for value in row) for row in rows)

    def _current_at_values(self) -> Array | None:
        if self.whole is None or self.current is None:
            return None
        times = self.start + self.step * np.arange(len(self.values))
        return np.interp(times, self.whole[0], self.current)


@dataclass(frozen=True)
class Reading:
    """A recording, and what advice on it needs to know."""

    recording: Recording
    origin: Origin
    better: Cures  # the option that chooses a likelier channel, where this one is in doubt


def reader_of(path: StrPath, usual_step: float = Settings.obs_step) -> Callable[[Options], Reading]:
    """Return a reader that keeps what it has parsed, as a refusal tries out its cures."""
    return partial(_read, Path(path), cache(partial(read_sweep, Path(path))), usual_step)


def _read(
    path: Path, sweep_for: Callable[[Selection], Sweep], usual_step: float, options: Options
) -> Reading:
    sweep = sweep_for(Selection(options.sweep, options.variable, options.decimal, options.layout))
    if home := sweep.elsewhere.get(str(options.channel)):
        cause = f"Its channel {options.channel!r} is in sweep {home}. Choose that `sweep`."
        raise InputError(cause, sweep=home)
    with reporting_damage(path):
        index = find_channel(sweep.channels, 1 if options.channel is None else options.channel)
        channel, called = sweep.channels[index], f"channel {described(sweep.channels, index)}"
        doubt, current = doubt_about(channel), _injected_current(sweep, index)
        better = better_channel(sweep.channels) if doubt else {}
    channel, remarks = made_plausible(channel)
    if (is_empty := np.isnan(channel.values).all()) or runs_one_way(channel.values):
        cause = "is empty" if is_empty else "only rises or only falls, as times do"
        cure = "Choose another `channel`." if better else "Save the voltages too."
        raise InputError(f"Its {called} {cause}. {cure}", **better)
    try:
        timing = timing_of(channel.clock, samples := channel.values, options)
        window = window_of(samples, timing, options, usual_step)
    except InputError as error:
        noted = "".join(f" Note that {remark}" for remark in remarks)
        raise InputError(error.cause + noted, **error.cures) from None
    values = options.scale * np.asarray(window.values, dtype=np.float64)

    warning = doubt = doubt and f"{called} {doubt}."
    if better:
        likelier = described(sweep.channels, find_channel(sweep.channels, better["channel"]))
        warning += f" The voltage seems to be channel {likelier}: choose it with `channel`."
    warnings = (*sweep.warnings, channel.warning, *remarks, timing.warning, warning)
    number = f"sweep {options.sweep or 1}" if sweep.count > 1 and not sweep.is_mixed else ""
    notes = number and f"{number} of {sweep.count}", sweep.note, channel.note
    note = "; ".join(filter(None, notes))
    spacing = "at step" if timing.uneven is None else "at uneven times, with the usual step"
    description = (
        f"Read {path}{f' ({note})' if note else ''}: "
        f"{len(samples):,} samples {spacing} {timing.step:g} ms ({timing.origin}).\n"
        f"It has {_counted(sweep.count, 'sweep')} and {_counted(len(sweep.channels), 'channel')}: "
        f"{listed(sweep.channels)}.\n"
        f"Using {called} of {len(sweep.channels)}: {len(values):,} samples "
        f"{'interpolated ' if window.interpolated else ''}at step {window.step:g} ms, "
        f"from {window.start:g} to {window.start + (len(values) - 1) * window.step:g} ms, "
        f"range {np.fmin.reduce(values):.4g} to {np.fmax.reduce(values):.4g}"
        f"{'' if options.scale == 1 else f' after scaling by {options.scale:g}'}."
    )
    recording = Recording(
        values,
        window.step,
        description,
        name=channel.name,
        unit=channel.unit,
        scale=options.scale,
        start=window.start,
        doubt=doubt,
        warnings=tuple(filter(None, warnings)),
        channels=tuple(each.label for each in sweep.channels),
        sweeps=sweep.count,
        whole=(elapsed(timing, len(samples)), samples),
        title=", ".join(filter(None, (path.name, number))),
        current=None if current is None else current[: len(samples)],
    )
    finer = {"obs_step": timing.step} if window.step > 1.5 * timing.step else {}
    longer = widening(options.start, options.duration) or finer
    return Reading(recording, Origin(window.start, options.scale, channel.unit, longer), better)


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def log_warnings(recording: Recording) -> None:
    for warning in recording.warnings:
        logger.warning("Warning: %s", warning)


def read_recording(
    path: StrPath,
    *,
    channel: int | str = 1,
    sweep: int | None = None,
    variable: str | None = None,
    start: float | None = None,
    duration: float | None = None,
    obs_step: float | None = None,
    resample: bool = False,
    scale: float = 1.0,
    time_unit: str | None = None,
    file_step: float | None = None,
    decimal: str | None = None,
    layout: str | None = None,
) -> Recording:
    """Read one channel of a file, cut, thinned and scaled.

    docs/recordings.md lists the formats.

    Parameters
    ----------
    path : path
        The file.
    channel : int or str
        A channel's name, or its number from 1, not counting times and row numbers.
    sweep : int, optional
        The sweep's number from 1, in a file that holds several.
    variable : str, optional
        The array of a MATLAB, NPZ or HDF5 file, or a workbook's sheet.
    start, duration : float, optional
        The window, in ms after the sweep's first sample.
    obs_step : float, optional
        The step in ms to thin to. The default is 0.02, or the file's own if it cannot give that.
    resample : bool
        Whether to interpolate uneven or repeated times.
    scale : float
        A factor for the values.
    time_unit : {"s", "ms", "us"}, optional
        The unit of times for which the file states none.
    file_step : float, optional
        The step in ms of a file with no times.
    decimal : {"comma", "point"}, optional
        The decimal mark of an ambiguous text file.
    layout : {"columns", "wrapped"}, optional
        How to read text whose lines may be one wrapped series.

    Returns
    -------
    Recording
        It has the `values`, their `step` in ms and their `unit`, a `description` of what was read,
        and a `source` for `fit`.

    Examples
    --------
    >>> v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), duration=20)
    >>> np.savetxt("simulated.txt", v)
    >>> recording = fhnabc.read_recording("simulated.txt", file_step=0.02, duration=10)
    >>> len(recording.values), recording.step
    (501, 0.02)
    """
    options = Options(**{name: value for name, value in locals().items() if name != "path"})
    read = reader_of(path)
    reading = with_all_cures(lambda cures: read(replace(options, **cures)), f"Cannot use {path}: ")
    log_warnings(reading.recording)
    return reading.recording
