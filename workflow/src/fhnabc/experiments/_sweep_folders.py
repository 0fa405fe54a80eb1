"""The folder of a cell's sweeps. It never mixes recordings, or keeps a summary of other runs."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..recordings._cell import Cell
from ..recordings.options import Options
from ..recordings.reading import Recording, _read
from ..results._record import RUN_FILES
from ..results.report_files import PAGE, _is_ours, remove_report
from ..results.stored_series import _OBSERVATIONS_FILE, _SWEEPS_FILE, SERIES_FILE
from ..run import Run, load_run
from ..runtime.storage import atomic, read_parquet
from ._tables import COLUMNS, ESTIMATES

_TABLES = (ESTIMATES, "estimates.csv")
_DATA = (SERIES_FILE, _OBSERVATIONS_FILE, _SWEEPS_FILE)


def folder_of(sweep: int) -> str:
    return f"sweep_{sweep:02d}"


def whole_sweep(cell: Cell, options: Options, sweep: int) -> Recording:
    number = sweep if cell.count(options) > 1 or sweep > 1 else None
    return _read(cell, 0, replace(options, sweep=number, start=None, duration=None)).recording


def _is_of(run: Run, recording: Recording) -> bool:
    """A few values may differ, where the times are uneven."""
    assert recording.whole is not None
    fitted = run.required_series() / run.source.scale
    read = np.interp(run.source.start + run.step * np.arange(len(fitted)), *recording.whole)
    return bool(np.mean(np.abs(read - fitted) <= 1e-4 * np.ptp(fitted)) > 0.9)


def _finished_runs(out: Path) -> Iterator[tuple[int, Path]]:
    for folder in sorted(out.glob("sweep_*")):
        if (named := re.fullmatch(r"sweep_(\d+)", folder.name)) and (
            folder / RUN_FILES[0]
        ).exists():
            yield int(named[1]), folder


def earlier_runs(
    out: Path, cell: Cell, options: Options, overwrite: bool
) -> tuple[dict[int, Run], list[Path]]:
    """Return the folder's runs of this recording, and the folders of any others.

    A run is known by the values that it was fitted to, whatever its file was called.
    """
    if out.is_file() or (out / RUN_FILES[0]).exists():
        raise InputError(f"{out} is a file, or holds a single run. Choose another `out`.")
    own, others = {}, dict(_finished_runs(out))
    for sweep, folder in list(others.items()):
        with suppress(OSError, ValueError, KeyError):
            if _is_of(run := load_run(folder), whole_sweep(cell, options, sweep)):
                own[sweep] = run
                del others[sweep]
    is_ours = False
    with suppress(OSError, ValueError):
        is_ours = bool(own) and list(read_parquet(out / ESTIMATES)) == list(COLUMNS)
    has_table = any((out / name).exists() for name in _TABLES)
    if not overwrite and (others or (has_table and not is_ours)):
        held = "fits of another recording" if others else "other estimates"
        raise InputError(f"{out} holds {held}. Choose another `out`, or `overwrite`.")
    return own, list(others.values())


def remove_runs(folders: Iterable[Path]) -> None:
    """Any files of the user's own stay."""
    for folder in folders:
        remove_report(folder)
        for name in (ESTIMATES, *_DATA, *reversed(RUN_FILES)):
            (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def without_summary(out: Path) -> Iterator[None]:
    """Take the summary away while runs may change. An error that changed none puts it back."""

    def state() -> list[tuple[Path, int]]:
        return [(own, (own / RUN_FILES[0]).stat().st_mtime_ns) for _, own in _finished_runs(out)]

    files = [out / name for name in (PAGE, *reversed(_TABLES)) if (out / name).is_file()]
    kept = {file: file.read_bytes() for file in files if file.name != PAGE or _is_ours(file)}
    before = state()
    try:
        for file in kept:
            file.unlink()
        yield
    except BaseException:
        for file, content in reversed(kept.items()) if state() == before else ():
            with atomic(file) as partial:
                partial.write_bytes(content)
        raise
