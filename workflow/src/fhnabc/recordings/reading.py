"""From a file to one evenly spaced series. The workflow and `fhnabc fit` both read through here."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..runtime.storage import StrPath
from ..settings import Settings, whole_ratio
from .binary import read_axon, read_matlab, read_numpy, read_parquet_columns
from .columns import Columns, Selection
from .text import read_text
from .thinning import STEP_TOLERANCE, thin_and_cut
from .timing import MILLISECONDS, find_time, step_in_ms

logger = logging.getLogger(__name__)

_READERS: dict[str, Callable[[Path, Selection], Columns]] = {
    ".mat": read_matlab,
    ".npy": read_numpy,
    ".parquet": read_parquet_columns,
    ".abf": read_axon,
}


@dataclass(frozen=True, eq=False)
class Recording:
    values: Array
    step: float  # in ms
    description: str  # what was read, for the user to check


def _read_columns(path: Path, selection: Selection) -> Columns:
    if not path.is_file():
        raise InputError("there is no such file. Check the path.")
    reader = _READERS.get(path.suffix.lower(), read_text)
    for name, owner in (("sweep", read_axon), ("variable", read_matlab)):
        if getattr(selection, name) is not None and reader is not owner:
            raise InputError(f"this format has no {name}s. Drop `{name}`.")
    try:
        return reader(path, selection)
    except InputError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"it cannot be read as a {path.suffix or 'text'} file ({error}). "
            "Check its ending, or save it again."
        ) from error


def _step_without_times(
    stated: float | None, file_step: float | None, obs_step: float | None
) -> tuple[float, str]:
    if stated:
        if file_step and not math.isclose(stated, file_step, rel_tol=STEP_TOLERANCE):
            raise InputError(f"its header gives the step {stated:g} ms. Drop `file_step`.")
        return stated, "time in ms, from the file's header"
    if file_step:
        return file_step, "no time column; step in ms, as given"
    if obs_step not in (None, Settings.obs_step):
        raise InputError("it has no time column. Give the spacing of its values as `file_step`.")
    logger.warning(
        "Warning: the file has no time column, so its step is taken to be the paper's %g ms. "
        "If that is wrong, so is the fit: set `file_step`.",
        Settings.obs_step,
    )
    return Settings.obs_step, "no time column; step in ms, assumed"


def read_recording(
    path: StrPath,
    *,
    channel: int = 1,
    file_step: float | None = None,
    time_unit: str | None = None,
    obs_step: float | None = None,
    duration: float | None = None,
    scale: float = 1.0,
    sweep: int | None = None,
    variable: str | None = None,
    decimal: str | None = None,
) -> Recording:
    """One channel of a file, thinned, cut and scaled. docs/recordings.md explains the choices."""
    for name, value in (("file_step", file_step), ("obs_step", obs_step), ("duration", duration)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"`{name}` is {value}. Give a positive number of ms.")
    if scale == 0 or not math.isfinite(scale):
        raise InputError(f"`scale` is {scale}. Give a finite number other than 0.")
    if time_unit not in (None, *MILLISECONDS) or decimal not in (None, "comma", "point"):
        raise InputError("`time_unit` must be s, ms or us, and `decimal` comma or point.")
    try:
        columns = _read_columns(Path(path), Selection(sweep, variable, decimal))
        time, channels = find_time(columns)
        if not 1 <= channel <= len(channels):
            raise InputError(
                f"it has {len(channels)} channel(s), so no channel {channel}. "
                "Count `channel` from 1, without the time column."
            )
        if time is None:
            step, timing = _step_without_times(columns.step, file_step, obs_step)
        else:
            times = columns.values[:, time]
            step, timing = step_in_ms(times, columns.names[time], time_unit, file_step)
        if obs_step is None:
            gives_default = whole_ratio(Settings.obs_step, step, STEP_TOLERANCE)
            obs_step = Settings.obs_step if gives_default else step
        column = channels[channel - 1]
        kept = thin_and_cut(columns.values[:, column], step, obs_step, duration)
    except InputError as error:
        raise InputError(f"Cannot use {path}: {error}") from error

    values = scale * np.asarray(kept, dtype=np.float64)
    name = f" {columns.names[column]!r}" if columns.names[column] else ""
    description = (
        f"Read {path}{f' ({columns.note})' if columns.note else ''}: "
        f"{len(columns.values):,} samples at step {step:g} ms ({timing}).\n"
        f"Using channel {channel}{name} of {len(channels)}: {len(values):,} samples at step "
        f"{obs_step:g} ms, range {np.fmin.reduce(values):.4g} to {np.fmax.reduce(values):.4g}"
        f"{'' if scale == 1 else f' after scaling by {scale:g}'}."
    )
    return Recording(values, obs_step, description)
