"""A cell's files as one list of sweeps, with what the user states of their currents."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from ..errors import InputError
from ._currents import Current, from_channel, offset_between, unknown, with_doubts
from ._files import Files, files_of, listed_in, marks_of, named, paired
from ._limits import check_sweeps
from ._plausibility import _UNMEASURABLE
from ._stimulus import Stimulus
from ._sweep import Selection, Sweep
from ._trace import Trace, trace_of
from .choosing import find_channel
from .formats import read_sweep, reporting_damage
from .names import PICOAMPERES, _step_in
from .options import Options
from .windows import elapsed

logger = logging.getLogger(__name__)
_NOTHING_STATED = Stimulus()
_MANY_SWEEPS = 50


class _Place(NamedTuple):
    file: Path
    sweep: int | None  # in that file, if it has several
    current_file: Path | None = None


def with_progress(sweeps: Sequence[int]) -> Iterator[int]:
    """A terminal gets a bar, and a log gets a line for every so many."""
    with tqdm(sweeps, "Reading", disable=None, leave=False, delay=1, unit=" sweeps") as bar:
        for done, sweep in enumerate(bar, start=1):
            yield sweep
            if bar.disable and not done % _MANY_SWEEPS:
                logger.info("Read %d of %d sweeps.", done, len(sweeps))


def _of_the_file(options: Options) -> Options:
    """Leave out what only cuts or scales a trace."""
    return replace(options, start=None, duration=None, resample=False, scale=1)


class Cell:
    """It keeps what it has parsed last, as the next sweep or a refusal's cure needs that again.

    With `finds_voltage`, the voltage is sought if no channel is named, and else the first is read.
    """

    def __init__(
        self, files: Files, stimulus: Stimulus = _NOTHING_STATED, finds_voltage: bool = False
    ) -> None:
        self.given, self.stimulus, self.finds_voltage = files, stimulus, finds_voltage
        self.name = named(files)
        self._files = cache(lambda: files_of(files))
        self._parsed: Any = lru_cache(2)(lambda file: {})
        self._read, self._trace = lru_cache(2)(self._read_anew), lru_cache(1)(self._trace_anew)
        self._places = cache(self._places_anew)

    def count(self, options: Options) -> int:
        return len(self._places(replace(_of_the_file(options), sweep=None)))

    def trace(self, options: Options) -> Trace:
        return self._trace(_of_the_file(options))

    def _read_anew(self, file: Path, selection: Selection) -> Sweep:
        return read_sweep(file, replace(selection, parsed=self._parsed(file)))

    def _sweep(self, file: Path, number: int | None, options: Options) -> Sweep:
        by_columns = self.stimulus.currents is not None and options.channel is None
        choices = options.variable, options.decimal, options.layout
        return self._read(file, Selection(number, *choices, by_columns and len(self._files()) == 1))

    @contextmanager
    def _blaming(self, file: Path) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self._files() == [file]:
                raise
            cures = {name: value for name, value in error.cures.items() if name != "sweep"}
            raise InputError(f"In {file.name}: {error.cause}", **cures) from None

    def _names_one_column(self, file: Path, whole: Sweep, options: Options) -> bool:
        """Whether `channel` means one column of a table, and not a channel of every sweep."""
        if options.channel is None or not whole.is_mixed or whole.elsewhere:
            return False
        first, last = (self._sweep(file, k, options).channels for k in (1, whole.count))
        with suppress(InputError):
            column, own, _ = (
                c[find_channel(c, options.channel)] for c in (whole.channels, first, last)
            )
            return column is not own or sum(channel.cell == own.cell for channel in first) == 1
        return True

    def _places_anew(self, options: Options) -> list[_Place]:
        stated = self.stimulus.current_files
        currents = [] if stated is None else files_of(stated)
        of_currents = {file.resolve() for file in currents}
        numbers: dict[Path, Sequence[int | None]] = {}
        for file in (file for file in self._files() if file.resolve() not in of_currents):
            with self._blaming(file):
                whole = self._sweep(file, None, options)
                is_one = whole.count == 1 or self._names_one_column(file, whole, options)
            is_current = all(channel.unit in PICOAMPERES for channel in whole.channels)
            if is_current and stated is None and len(self._files()) > 1:
                currents.append(file)
            else:
                numbers[file] = [None] if is_one else range(1, whole.count + 1)
        if not numbers:
            raise InputError("Its files hold only currents. Name those of the voltage.")
        check_sweeps(sum(map(len, numbers.values())))
        self._warn_of_order(whole if len(numbers) == 1 else None)
        beside = paired(list(numbers), currents) if currents else {}
        return [_Place(file, k, beside.get(file)) for file in numbers for k in numbers[file]]

    def _warn_of_order(self, only: Sweep | None) -> None:
        """`currents` goes by the order alone. `only` is the first sweep of a cell of one file."""
        given, files = [Path(file) for file in listed_in(self.given)], self._files()
        if self.stimulus.currents is not None and len(given) > 1 and given != files:
            names = ", ".join(file.name for file in files[:12])
            logger.warning("Warning: `currents` goes with the files in this order: %s.", names)
        if not self.stimulus.is_series:
            return
        numbers = [marks[0] for marks in marks_of(files) if len(marks) == 1]
        if only and only.is_mixed:
            numbers = sorted({c.cell for c in only.channels if isinstance(c.cell, int)})
        if len(set(np.diff(numbers))) > 1 and not _step_in(files[0].stem):
            logger.warning(
                "Warning: the sweeps' numbers have a gap, and `currents` takes no account of it. "
                "If a sweep is missing, list the currents of the others."
            )

    def _trace_anew(self, options: Options) -> Trace:
        place, count = _Place(self._files()[0], options.sweep), 0
        if len(self._files()) > 1 or self.stimulus.current_files is not None:
            places = self._places(replace(options, sweep=None))
            place = places[Selection(options.sweep).sweep_index(count := len(places))]
        with self._blaming(place.file):
            sweep = self._sweep(place.file, place.sweep, options)
            trace = trace_of(place.file, sweep, options, self.finds_voltage)
        if place.current_file:
            with self._blaming(place.current_file), reporting_damage(place.current_file):
                current = self._from_file(place.current_file, place.sweep, trace, options)
        else:
            current = self._as_stated(trace, options)
        current = with_doubts(current, trace.voltage.values)
        is_numbered = sweep.count > 1 and not sweep.is_mixed
        where = f"sweep {place.sweep or 1} of {sweep.count}" * is_numbered
        return replace(trace, current=current, place=where, sweeps=count or sweep.count)

    def _from_file(self, file: Path, number: int | None, trace: Trace, options: Options) -> Current:
        channels = self._sweep(file, number, replace(options, variable=None)).channels
        channel = next((each for each in channels if each.unit in PICOAMPERES), channels[0])
        if not channel.unit and abs(channel.values).max() < _UNMEASURABLE:
            channel = replace(channel, unit="A")
        if channel.unit not in PICOAMPERES:
            raise InputError(
                "It states no unit of current. Check `current_files`, or head its column I (pA)."
            )
        return from_channel(channel, file.name, trace.voltage, options)

    def _as_stated(self, trace: Trace, options: Options) -> Current:
        """What the user states goes before the file's own current, and that before a heading."""
        own, voltage, stimulus = trace.current, trace.voltage, self.stimulus
        in_name = _step_in(trace.file.stem) if trace.sweep.count == 1 else None
        named = voltage.channel.amplitude if in_name is None else in_name.size
        if stimulus.currents is not None:
            amplitude = stimulus.amplitudes(self.count(options))[(options.sweep or 1) - 1]
        elif own.values is None and named is not None:
            amplitude = named
        elif stimulus.pulse is not None:
            raise InputError(
                "`pulse` needs each step's size. Give `currents` too, or headings like -50 pA."
            )
        else:
            return own
        if math.isnan(amplitude):
            return unknown("the sign in its name is unclear. Give `currents`")
        warning = ""
        if named is not None and abs(named - amplitude) > 0.5:
            warning = (
                f"its name says {named:g} pA, but `currents` gives {amplitude:g}, which is used."
            )
        if stimulus.pulse is None:
            return Current(None, "only the size of its step is known", warning, amplitude)
        times, step = elapsed(voltage.timing, len(voltage.values))[:], voltage.timing.step
        values = amplitude * stimulus.during_pulse(times, step) + 0.0  # no -0
        if own.values is not None and offset_between(values, own.values, step) is None:
            warning = "the file's own current differs from `currents` and `pulse`, which are used."
        return Current(values, "a step, as stated", warning, amplitude)
