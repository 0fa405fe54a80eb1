"""From a file and all the options to a fit that can start, or to one refusal with all its cures."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ._models import model_for
from ._prior import given_ranges
from .errors import Cures, InputError, with_all_cures
from .model._interface import BaseModel
from .recordings._cell import Cell
from .recordings._cell_sweeps import Sweep, numbered_sweeps
from .recordings._files import Files
from .recordings._limits import MOST_IN_WINDOW
from .recordings._stimulus import STIMULUS, Stimulus
from .recordings.options import OPTIONS, Options
from .recordings.reading import Reading, Recording, _read
from .series._window import duration_of
from .settings import Settings, settings_for


def _in_the_likely_unit(read: Callable[[Options], Reading], options: Options) -> Reading:
    """Guess a missing unit of time, which is safe for a model that estimates its time scale."""
    try:
        return read(options)
    except InputError as error:
        if options.time_unit or not (unit := error.cures.get("time_unit")):
            raise
    reading = read(replace(options, time_unit=unit))
    warning = (
        f"the file states no unit of time, so {unit} is assumed. If that is wrong, so are "
        "all the times that are estimated or printed: set `time_unit`."
    )
    guessed = replace(reading.recording, warnings=(*reading.recording.warnings, warning))
    return replace(reading, recording=guessed)


def _in_its_window(
    read: Callable[[Options], Reading], options: Options, whole: Reading, model: BaseModel
) -> Reading:
    """Let the model choose the window, if the user has not."""
    if options.start is not None or options.duration is not None:
        return whole
    sweep = whole.recording
    found = model.window_in(sweep.values, sweep.step, sweep._current_at_values(), whole.origin)
    if found is None:
        return whole
    part = read(replace(options, start=found.start, duration=found.duration))
    description = f"{part.recording.description}\n{found.reason}"
    return replace(part, recording=replace(part.recording, description=description))


def options_in(given: Mapping[str, Any]) -> Options:
    return Options(**{"channel": None} | {k: v for k, v in given.items() if k in OPTIONS})


def cell_of(files: Files, given: Mapping[str, Any], finds_voltage: bool = False) -> Cell:
    """The paper's model also fits what is no cell's voltage, and so takes the first channel."""
    model = model_for(given.get("units"), given.get("model", "paper"))
    return Cell(files, Stimulus(*map(given.get, STIMULUS)), finds_voltage or model.fits_sweeps)


def sweeps_of(files: Files, given: Mapping[str, Any], wanted: str = "all") -> dict[int, Sweep]:
    return numbered_sweeps(cell_of(files, given, finds_voltage=True), options_in(given), wanted)


def _check_size(recording: Recording, thin: int) -> None:
    if (count := len(recording.values)) > MOST_IN_WINDOW * max(thin, 1):
        raise InputError(
            f"Its window has {count:,} values, and the limit is {MOST_IN_WINDOW:,}. "
            "Set `duration`.",
            duration=duration_of(MOST_IN_WINDOW // 20, recording.step),
        )


def accept(
    path: Files | Cell,
    given: Mapping[str, Any],
    show: Callable[[Recording], None],
    usual_step: float = Settings.sim_step,
) -> tuple[Recording, Settings, str]:
    """Return the recording, the settings and their note.

    `given` holds options of reading and fitting. `show` gets the recording as soon as it is read,
    so that a refused one can be looked at.
    """
    options = options_in(given)
    method = {name: value for name, value in given.items() if name not in OPTIONS + STIMULUS}
    wanted = method.pop("model", "paper")
    # Faults that are not the file's are refused first.
    early = method | {"sim_step": usual_step, "thin": None}
    if (of_cells := model_for(None, wanted)).fits_sweeps:  # whose prior comes from the data
        method["prior"] = given_ranges(early.pop("prior", None), of_cells.parameters)
    settings_for(usual_step, early)
    cell = path if isinstance(path, Cell) else cell_of(path, given)
    read = partial(_read, cell, Settings.obs_step)
    if "time" in model_for(method.get("units"), wanted).estimated_units:
        read = partial(_in_the_likely_unit, partial(_read, cell, 0))
    if options.obs_step:
        method = {"thin": 1} | method

    def attempt(cures: Cures) -> tuple[Recording, Settings, str]:
        cured = replace(options, **{k: v for k, v in cures.items() if k in OPTIONS})
        reading = read(cured)
        fitting = method | {k: v for k, v in cures.items() if k not in OPTIONS}
        # No advice should help to fit a stimulus, unless the user has chosen it.
        better = {} if "channel" in given else reading.better
        model = model_for(fitting.get("units"), wanted)
        try:
            try:
                reading = _in_its_window(read, cured, reading, model)
            finally:
                recording = reading.recording
                if not cures:
                    show(recording)
            _check_size(recording, fitting.get("thin") or 1)
            ready = model.prepare(
                recording.values, recording.step, fitting, reading.origin, usual_step
            )
        except InputError as error:
            if not (better or (reading.better and not error.cures)):
                raise
        else:
            if not (better and cures):
                thinned = replace(recording, values=ready.values, step=ready.settings.obs_step)
                return thinned, ready.settings, ready.note
        raise InputError(f"Its {recording.doubt} Choose another `channel`.", **reading.better)

    return with_all_cures(attempt, f"Cannot use {cell.name}: ")
