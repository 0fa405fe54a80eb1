"""`read_sweeps`: all the sweeps of one cell, in mV, pA and ms."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..errors import Cures, InputError, with_all_cures
from ..runtime.arrays import Array, as_vector
from ..series._checks import check_whole
from ..series._sweep_lists import chosen_sweeps
from ..series._window import is_finite
from ._cell import Cell, with_progress
from ._files import Files
from ._limits import check_samples
from ._plausibility import likely_unit
from ._stimulus import STIMULUS, Stimulus
from .choosing import _NO_VOLTAGE
from .names import VOLTS
from .options import OPTIONS, Options
from .reading import _read

logger = logging.getLogger(__name__)
Read = TypeVar("Read")


@dataclass(frozen=True, eq=False)
class Sweep:
    """One sweep of a cell: its voltage, and the current that was injected meanwhile.

    Parameters
    ----------
    voltage : array_like
        In mV. An array of float32 stays one, and all else becomes float64.
    current : array_like or None
        In pA, at the same times. None if it is unknown.
    step : float
        The time between the values, in ms.
    title : str
        Where it came from, such as a file's name and the sweep's number.
    warnings : tuple of str
        What was doubtful in reading it.

    Examples
    --------
    >>> simulated = fhnabc.Sweep(np.full(1000, -65.0), np.zeros(1000), step=0.1)
    >>> simulated.times[-1].round(1).item()
    99.9
    """

    voltage: Array
    current: Array | None
    step: float
    title: str = ""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not (is_finite(self.step) and self.step > 0):
            raise InputError(f"The sweep's step is {self.step!r}. Give a positive number of ms.")
        for name in ("voltage", "current")[: 1 if self.current is None else 2]:
            values = as_vector(given := getattr(self, name))
            if not (len(values) == len(self.voltage) > 0 and np.isfinite(values).all()):
                raise InputError(
                    f"The sweep's {name} has gaps or the wrong length. Give a voltage and a "
                    "current for every time, or None for the current."
                )
            is_single = getattr(given, "dtype", None) == np.float32
            object.__setattr__(self, name, values.astype(np.float32) if is_single else values)

    @property
    def times(self) -> Array:
        """The time of each value, in ms after the first."""
        return self.step * np.arange(len(self.voltage))


def _in_millivolts(cell: Cell, options: Options) -> Sweep:
    reading, trace = _read(cell, 0, options), cell.trace(options)
    recording, stored = reading.recording, trace.voltage.values
    check_whole(recording.values, recording.step, reading.origin)
    unit, warnings = recording.unit, list(recording.warnings)
    if unit not in VOLTS:
        if not (unit := likely_unit(recording.values)):
            raise InputError(
                f"The unit of its {trace.called} is unknown, and its values are no cell's in V, mV "
                "or uV. Give it as `voltage_unit`, and any factor as `scale`."
            )
        warnings += [
            f"the voltage has no unit, and is taken to be in {unit}. If not, set `voltage_unit`."
        ]
    warnings += trace.current.lacking
    kind = np.float32 if stored.dtype == np.float32 else float  # the file's own precision
    voltage, current = VOLTS[unit] / VOLTS["mV"] * recording.values, recording._current_at_values()
    current = None if current is None else current.astype(kind)
    return Sweep(voltage.astype(kind), current, recording.step, recording.title, tuple(warnings))


def each_sweep(
    read: Callable[[Options], Read], options: Options, numbers: Sequence[int], count: int
) -> dict[int, Read]:
    """Read those of the `count` sweeps that have a voltage, as a seal test has none."""
    found = {}
    for number in with_progress(numbers):
        try:
            found[number] = read(replace(options, sweep=number if count > 1 else None))
        except InputError as error:
            if not (error.cause.endswith(_NO_VOLTAGE) and (found or number != numbers[-1])):
                where = f"In sweep {number}: " * (count > 1 and not error.cause.startswith("In "))
                raise InputError(where + error.cause, **error.cures) from None
    skipped = ((k, ["there is no voltage, so it is left out."]) for k in numbers if k not in found)
    for warning in warnings_of(skipped, count):
        logger.warning("Warning: %s", warning)
    return found


def warnings_of(each: Iterable[tuple[int, Sequence[str]]], count: int) -> Iterator[str]:
    """Yield each warning once, with its sweeps unless all have it."""
    sharing = defaultdict(list)
    for number, warnings in each:
        for warning in warnings:
            sharing[warning].append(str(number))
    for warning, numbers in sharing.items():
        listed = ", ".join(numbers[:20]) + " and more" * (len(numbers) > 20)
        yield f"in sweep{'s' * (len(numbers) > 1)} {listed}, " * (len(numbers) < count) + warning


def read_sweeps(
    path: Files,
    *,
    currents: str | Sequence[float] | None = None,
    pulse: str | Sequence[float] | None = None,
    current_files: Files | None = None,
    channel: int | str | None = None,
    voltage_unit: str | None = None,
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
) -> list[Sweep]:
    """Read all the sweeps of one cell, each with the current that was injected.

    A current that cannot be known is None, and a warning says why. docs/sweeps.md tells where the
    currents come from.

    Parameters
    ----------
    path : path or list of paths
        A file, a folder, a pattern such as "cell/*_ch1_*.ibw", or a list of these. The files are
        put in natural order, with sweep_2 before sweep_10.
    currents : str or sequence of float, optional
        Each sweep's step in pA, or the first and the increment as in "-100:25".
    pulse : str or pair of float, optional
        The step's start and end in ms, as in "200-600".
    current_files : path or list of paths, optional
        A file of current for each file of voltage, named in the same ways as `path`.
    channel : int or str, optional
        The voltage's channel. By default it is the first, or else the only one that is a voltage.
    voltage_unit : {"V", "mV", "uV"}, optional
        The unit of a voltage for which the file states none.
    variable, start, duration, obs_step, resample, scale, time_unit, file_step, decimal, layout
        As for `read_recording`, but nothing is thinned unless `obs_step` is given.

    Returns
    -------
    list of Sweep
        They may differ in length and step.

    Examples
    --------
    >>> simulated = np.random.default_rng(1).normal(-65, 0.2, (1000, 3))
    >>> np.savetxt("simulated_cell.txt", simulated)
    >>> stated = dict(currents="-50:50", pulse="20-80", file_step=0.1, voltage_unit="mV")
    >>> [sweep.current[500].item() for sweep in fhnabc.read_sweeps("simulated_cell.txt", **stated)]
    [-50.0, 0.0, 50.0]
    """
    given = locals()
    options = Options(**{name: given[name] for name in OPTIONS if name in given})
    cell = Cell(path, Stimulus(*(given[name] for name in STIMULUS)), finds_voltage=True)
    return list(numbered_sweeps(cell, options).values())


def numbered_sweeps(cell: Cell, options: Options, wanted: str = "all") -> dict[int, Sweep]:
    """The numbers have a gap wherever a sweep has no voltage."""

    def attempt(cures: Cures) -> dict[int, Sweep]:
        cured, samples = replace(options, **cures), 0

        def read(part: Options) -> Sweep:
            nonlocal samples
            sweep = _in_millivolts(cell, part)
            check_samples(samples := samples + len(sweep.voltage))
            return sweep

        return each_sweep(read, cured, chosen_sweeps(wanted, count := cell.count(cured)), count)

    sweeps = with_all_cures(attempt, f"Cannot use {cell.name}: ")
    for warning in warnings_of(((k, s.warnings) for k, s in sweeps.items()), len(sweeps)):
        logger.warning("Warning: %s", warning)
    return sweeps
