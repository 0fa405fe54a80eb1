"""From a file to one evenly spaced series: read a sweep, choose a channel, check it and cut it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..errors import Cures, InputError, with_all_cures
from ..results.stored_series import Source
from ..runtime.arrays import Array
from ..runtime.storage import StrPath
from ..series._checks import Origin, widening
from ..series._window import outline
from ..settings import Settings
from ._cell import Cell
from ._limits import MOST_IN_WINDOW
from ._plausibility import likely_unit
from ._trace import Trace, with_remarks
from .choosing import described, find_channel, listed
from .options import Options
from .windows import Window, elapsed, window_of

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
    amplitude: float | None = None  # in pA, of a step that a heading or the user states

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
        count, last = len(self.values), self.whole[0][-1]
        if count == len(self.current) and abs(last - self.step * (count - 1)) < 1e-9 * last:
            return self.current
        times = self.start + self.step * (np.arange(count) + 1e-3)
        return self.current[self.whole[0].searchsorted(times, side="right") - 1]


@dataclass(frozen=True)
class Reading:
    """A recording, and what advice on it needs to know."""

    recording: Recording
    origin: Origin
    better: Cures  # the option that chooses a likelier channel, where this one is in doubt


def reader_of(path: StrPath, usual_step: float = Settings.obs_step) -> Callable[[Options], Reading]:
    """Return a reader that keeps what it has parsed, as a refusal tries out its cures."""
    return partial(_read, Cell(path), usual_step)


def _description(trace: Trace, window: Window, values: Array, scale: float) -> str:
    sweep, (channel, samples, timing) = trace.sweep, trace.voltage
    note = "; ".join(filter(None, (trace.place, sweep.note, channel.note)))
    spacing = "at step" if timing.uneven is None else "at uneven times, with the usual step"
    return (
        f"Read {trace.file}{f' ({note})' if note else ''}: "
        f"{len(samples):,} samples {spacing} {timing.step:g} ms ({timing.origin}).\n"
        f"It has {_counted(sweep.count, 'sweep')} and {_counted(len(sweep.channels), 'channel')}: "
        f"{listed(sweep.channels)}.\n"
        f"Using {trace.called} of {len(sweep.channels)}: {len(values):,} samples "
        f"{'interpolated ' if window.interpolated else ''}at step {window.step:g} ms, "
        f"from {window.start:g} to {window.start + (len(values) - 1) * window.step:g} ms, "
        f"range {np.fmin.reduce(values):.4g} to {np.fmax.reduce(values):.4g}"
        f"{'' if scale == 1 else f' after scaling by {scale:g}'}."
    )


def _warnings(trace: Trace) -> tuple[str, ...]:
    channels, (channel, _, timing), doubt = trace.sweep.channels, trace.voltage, trace.doubt
    if trace.better:
        likelier = described(channels, find_channel(channels, trace.better["channel"]))
        doubt += f" The voltage seems to be channel {likelier}: choose it with `channel`."
    own = channel.warning, *trace.remarks, timing.warning, doubt or trace.current.warning
    return tuple(filter(None, (*trace.sweep.warnings, trace.by_default, *own)))


def _read(cell: Cell, usual_step: float, options: Options) -> Reading:
    trace = cell.trace(options)
    (channel, samples, timing), current = trace.voltage, trace.current
    try:
        window = window_of(samples, timing, options, usual_step)
    except InputError as error:
        raise with_remarks(error, trace.remarks) from None
    # A fit takes only a part of so many values, so they are not worth twice the memory.
    is_huge = len(window.values) > MOST_IN_WINDOW
    kind = np.result_type(window.values, np.float32) if is_huge else float
    values = np.array(window.values, kind, copy=None if is_huge else True)
    values = values if options.scale == 1 else options.scale * values

    description = _description(trace, window, values, options.scale)
    if current.values is not None or (cell.finds_voltage and not current.warning):
        state = "unknown, as " * (current.values is None)
        description += f"\nThe injected current is {state}{current.origin}."
    recording = Recording(
        values,
        window.step,
        description,
        name=channel.name if channel.amplitude is None else "voltage",
        unit=trace.unit,
        scale=options.scale,
        start=window.start,
        doubt=trace.doubt,
        warnings=_warnings(trace),
        channels=tuple(each.label for each in trace.sweep.channels),
        sweeps=trace.sweeps,
        whole=(elapsed(timing, len(samples)), samples),
        title=", ".join(filter(None, (trace.file.name, trace.place.partition(" of")[0]))),
        current=current.values,
        amplitude=current.amplitude,
    )
    finer = {"obs_step": timing.step} if window.step > 1.5 * timing.step else {}
    wider = widening(options.start, options.duration)
    longer = wider or finer if timing.uneven is None else finer or wider  # which may meet a gap
    unit = trace.unit or (likely_unit(samples) if cell.finds_voltage else "")
    origin = Origin(window.start, options.scale, unit, longer, current.amplitude or 0)
    return Reading(recording, origin, trace.better)


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def log_warnings(recording: Recording) -> None:
    for warning in recording.warnings:
        logger.warning("Warning: %s", warning)


def read_recording(
    path: StrPath,
    *,
    channel: int | str | None = None,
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
    voltage_unit: str | None = None,
) -> Recording:
    """Read one channel of a file, cut, thinned and scaled.

    docs/recordings.md lists the formats.

    Parameters
    ----------
    path : path
        The file.
    channel : int or str, optional
        A channel's name, or its number from 1, not counting times and row numbers. The default is
        the first.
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
    voltage_unit : {"V", "mV", "uV"}, optional
        The unit of a voltage for which the file states none.

    Returns
    -------
    Recording
        It has the `values`, their `step` in ms and their `unit`, a `description` of what was read,
        any injected `current` of the whole sweep in pA, and a `source` for `fit`.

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
    return replace(reading.recording, values=reading.recording.values.astype(float, copy=False))
