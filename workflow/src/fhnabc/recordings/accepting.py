"""From a file and all the options to a fit that can start, or to one refusal with all its cures."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..errors import Cures, InputError, with_all_cures
from ..runtime.storage import StrPath
from ..settings import Settings, settings_for
from .checks import checked_series
from .options import OPTIONS, Options
from .reading import Recording, reader_of


def accept(
    path: StrPath,
    given: Mapping[str, Any],
    show: Callable[[Recording], None],
    usual_step: float = Settings.sim_step,
) -> tuple[Recording, Settings, str]:
    """The recording, the settings and their note. `given` holds options of reading and fitting.

    `show` gets the recording as soon as it is read, so that a refused one can be looked at.
    """
    options = Options(**{name: value for name, value in given.items() if name in OPTIONS})
    method = {name: value for name, value in given.items() if name not in OPTIONS}
    settings_for(usual_step, method | {"sim_step": usual_step})  # faults that are not the file's
    read = reader_of(path)

    def attempt(cures: Cures) -> tuple[Recording, Settings, str]:
        reading = read(replace(options, **{k: v for k, v in cures.items() if k in OPTIONS}))
        recording = reading.recording
        if not cures:
            show(recording)
        fitting = method | {k: v for k, v in cures.items() if k not in OPTIONS}
        settings, note = settings_for(recording.step, fitting, usual_step)
        # No advice should help to fit a stimulus, unless the user has chosen it.
        better = {} if "channel" in given else reading.better
        try:
            checked_series(recording.values, settings, reading.origin)
        except InputError as error:
            if not (better or (reading.better and not error.cures)):
                raise
        else:
            if not (better and cures):
                return recording, settings, note
        raise InputError(f"Its {recording.doubt} Choose another `channel`.", **reading.better)

    return with_all_cures(attempt, f"Cannot use {path}: ")
