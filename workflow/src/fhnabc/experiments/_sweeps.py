"""Fit each sweep of a file that fires. Each is an ordinary run, in a folder of its own."""

import hashlib
import inspect
import json
import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from .._preflight import accept, cell_of, options_in
from ..assessment.report import save_report
from ..errors import InputError
from ..fitting import fit
from ..recordings._cell import Cell, with_progress
from ..recordings._files import Files, listed_in
from ..recordings.reading import Recording
from ..results._record import RUN_FILES
from ..results.report_files import PAGE
from ..results.stored_series import Source
from ..run import Run
from ..runtime.sources import fingerprint
from ..runtime.storage import read_metadata, read_parquet, write_parquet
from ..sampler.progress import logger as iterations
from ..series._sweep_lists import sweeps_in
from ._tables import COLUMNS, ESTIMATES

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class FittedCell:
    name: str
    estimates: pd.DataFrame  # a row for each sweep and quantity
    sources: dict[int, Source]
    unfitted: dict[int, str]  # why


def folder_of(sweep: int) -> str:
    return f"sweep_{sweep:02d}"


def _judged(run: Run, recording: Recording, report_in: Path | None) -> pd.DataFrame:
    outcome = run.outcome()
    if report_in:
        save_report(run, report_in, outcome)
    duration, current = run.step * (len(recording.values) - 1), recording._current_at_values()
    level = recording.amplitude if current is None else round(float(np.median(current)), 3)
    spikes = int(outcome.table.at["spike count", "observed"])
    return outcome.estimates.reset_index().assign(
        start=round(recording.start, 6),
        duration=round(duration, 6),
        current=np.nan if level is None else level,
        spikes=spikes,
        rate=1000 * spikes / duration,
        reproduced=outcome.reproduced,
        findings=" ".join(
            [outcome.headline] * (not outcome.reproduced) + outcome.findings + run.warnings()
        ),
    )[list(COLUMNS)[2:]]


def _estimates_of(run: Run, recording: Recording, folder: Path, with_report: bool) -> pd.DataFrame:
    """Check the run and report on it, unless that has been done with the same code."""
    code = fingerprint(Path(__file__), Path(inspect.getfile(type(run.model))))
    made_from = json.dumps([run.metadata, asdict(run.source), code])
    stamp = {"of": hashlib.sha256(made_from.encode()).hexdigest(), "with_report": with_report}
    with suppress(OSError, ValueError, KeyError):
        stored = read_metadata(folder / ESTIMATES)
        is_reported = stored["with_report"] and (folder / PAGE).exists()
        if stored["of"] == stamp["of"] and (is_reported or not with_report):
            return read_parquet(folder / ESTIMATES)
    table = _judged(run, recording, folder if with_report else None)
    write_parquet(table, folder / ESTIMATES, stamp)
    return table


@contextmanager
def _one_bar(count: int) -> Iterator[tqdm]:
    """Show the iteration beside the bar, in place of its line. Only a terminal gets a bar."""

    def show(record: logging.LogRecord) -> bool:
        bar.set_postfix_str(record.getMessage().partition(":")[0])
        return False

    layout = "{desc}{n_fmt}/{total_fmt} |{bar}| {elapsed}<{remaining}{postfix}"
    with tqdm(total=count, bar_format=layout, disable=None, leave=False) as bar:
        iterations.addFilter(show)
        try:
            yield bar
        finally:
            iterations.removeFilter(show)


def chosen_sweeps(wanted: str, count: int) -> Sequence[int]:
    if (sweeps := sweeps_in(wanted)) and sweeps[-1] > count:
        raise InputError(f"It has no sweep {sweeps[-1]}. Choose `sweeps` up to {count}.")
    return sweeps or range(1, count + 1)


def _accepted(cell: Cell, wanted: str, given: Mapping[str, Any]) -> tuple[dict, dict[int, str]]:
    """Return the option that picks each sweep that can be fitted, and why the others cannot."""
    if "sweep" in given:
        raise InputError("Give either `sweep` or `sweeps`.", sweep=None)
    sweeps_in(wanted)  # a fault of this is not the file's
    options, opening = options_in(given), f"Cannot use {cell.name}: "
    try:
        sweeps = chosen_sweeps(wanted, count := cell.count(options))
    except InputError as error:
        raise InputError(opening + error.cause, **error.cures) from None
    ready, refused = {}, {}
    for sweep in with_progress(sweeps):
        part = {"sweep": sweep} if count > 1 else {}
        try:
            accept(cell, {**given, **part}, lambda _: None)
            ready[sweep] = part
        except InputError as error:  # its traceback would keep the sweep's values
            refused[sweep] = InputError(error.cause, **error.cures)
    reasons = {sweep: error.cause.removeprefix(opening) for sweep, error in refused.items()}
    if not ready:
        telling = max(refused, key=lambda sweep: (bool(refused[sweep].cures), sweep))
        if len(set(reasons.values())) == 1:
            raise refused[telling]
        cause = f"{opening}No sweep can be fitted. In sweep {telling}: {reasons[telling]}"
        raise InputError(cause, **refused[telling].cures)
    # Beside sweeps that fire, the advice to choose another would be noise.
    advice = re.compile(r" Choose (a|another) `sweep`.*")
    return ready, {sweep: advice.sub("", reason) for sweep, reason in reasons.items()}


def _name_of(files: Files) -> str:
    """A cell of several files is named after their folder."""
    first, *others = map(Path, listed_in(files))
    if first.is_file() and not others:
        return first.stem
    return (first if first.is_dir() else first.parent).resolve().name


def _check_folder(out: Path, name: str, overwrite: bool) -> None:
    """Refuse to replace a table or a page that is not of this cell's sweeps."""
    if out.is_file() or (out / RUN_FILES[0]).exists():
        raise InputError(f"{out} is a file, or holds a single run. Choose another `out`.")
    with suppress(OSError, ValueError, KeyError):
        if set(read_parquet(out / ESTIMATES)["name"]) == {name}:
            return
    if not overwrite and any((out / f"estimates.{end}").exists() for end in ("csv", "parquet")):
        raise InputError(f"{out} holds other estimates. Choose another `out`, or `overwrite`.")


def fit_sweeps(
    file: Files,
    wanted: str,
    given: Mapping[str, Any],
    out: Path,
    command: Callable[[dict[str, int], Path], str],
    *,
    name: str = "",
    with_reports: bool = True,
    overwrite: bool = False,
    threads: int | None = None,
) -> FittedCell:
    """Fit the `wanted` sweeps with the `given` options of reading and fitting, and their `model`.

    `command` says how to repeat one run, from the option that picks its sweep and from its folder.
    """
    _check_folder(out, name := name or _name_of(file), overwrite)
    ready, unfitted = _accepted(cell := cell_of(file, given), wanted, given)
    if first := next(iter(ready.values())):  # the estimates of several are drawn against it
        for lacking in cell.trace(options_in({**given, **first})).current.lacking:
            logger.warning("Warning: %s", lacking)
    tables, sources = [], {}
    with _one_bar(len(ready)) as bar:
        for sweep, part in ready.items():
            recording, settings, _ = accept(cell, {**given, **part}, lambda _: None)
            bar.set_description(f"Sweep {sweep}")
            folder = out / folder_of(sweep)
            sources[sweep] = source = replace(recording.source, command=command(part, folder))
            options = settings.as_dict() | {"overwrite": overwrite, "threads": threads}
            run = fit(
                recording.values, model=given["model"], thin=1, source=source, out=folder, **options
            )
            table = _estimates_of(run, recording, folder, with_reports)
            tables += [table.assign(name=name, sweep=sweep)[list(COLUMNS)]]
            if bar.disable:
                logger.info("Sweep %d is done, as %d of %d.", sweep, len(tables), len(ready))
            bar.update()
    return FittedCell(name, pd.concat(tables, ignore_index=True), sources, unfitted)
