"""Fit each sweep of a file that fires. Each is an ordinary run, in a folder of its own."""

import hashlib
import inspect
import json
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from .._preflight import accept, cell_of, options_in
from ..assessment.report import save_report
from ..cells._outcome import PROMISE, SETTLED
from ..errors import InputError
from ..fitting import fit
from ..recordings._cell import Cell, with_progress
from ..recordings._files import Files, listed_in
from ..recordings.reading import Recording
from ..results.report_files import PAGE
from ..results.stored_series import Source
from ..run import Run
from ..runtime.sources import fingerprint
from ..runtime.storage import read_metadata, read_parquet, write_parquet
from ..sampler.progress import logger as iterations
from ..series._sweep_lists import called, chosen_sweeps, sweeps_in
from ._sweep_folders import earlier_runs, folder_of, remove_runs, whole_sweep, without_summary
from ._tables import COLUMNS, ESTIMATES

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class FittedCell:
    name: str
    estimates: pd.DataFrame  # a row for each sweep and quantity
    sources: dict[int, Source]
    unfitted: dict[int, str]  # why
    remarks: dict[int, list[str]]  # the sentences of each sweep's `findings`


def _judged(run: Run, whole: Recording, report_in: Path | None) -> tuple[pd.DataFrame, list[str]]:
    """Return the run's estimates, and every reason to doubt them."""
    outcome = run.outcome()
    if report_in:
        save_report(run, report_in, outcome)
    start, duration, level = (
        run.source.start,
        run.step * (len(run.required_series()) - 1),
        whole.amplitude,
    )
    if whole.whole is not None and whole.current is not None:
        is_fitted = np.abs(whole.whole[0] - start - duration / 2) <= duration / 2
        level = round(float(np.median(whole.current[is_fitted])), 3)
    spikes = int(outcome.table.at["spike count", "observed"])
    remarks = [outcome.headline] * (not outcome.reproduced) + outcome.findings + run.warnings()
    remarks += [line for line in outcome.cautions if line not in (SETTLED, PROMISE)]
    table = outcome.estimates.reset_index().assign(
        start=round(start, 6),
        duration=round(duration, 6),
        current=np.nan if level is None else level,
        spikes=spikes,
        rate=1000 * spikes / duration,
        reproduced=outcome.reproduced,
        findings=" ".join(remarks),
    )
    return table[list(COLUMNS)[2:]], remarks


def _estimates_of(
    run: Run, whole: Recording, folder: Path, with_report: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Check the run and report on it, unless that has been done with the same code."""
    code = fingerprint(Path(__file__), Path(inspect.getfile(type(run.model))))
    made_from = json.dumps([run.metadata, asdict(run.source), code], sort_keys=True)
    stamp = {"of": hashlib.sha256(made_from.encode()).hexdigest(), "with_report": with_report}
    with suppress(OSError, ValueError, KeyError):
        stored = read_metadata(folder / ESTIMATES)
        is_reported = stored["with_report"] and (folder / PAGE).exists()
        if stored["of"] == stamp["of"] and (is_reported or not with_report):
            return read_parquet(folder / ESTIMATES), stored["remarks"]
    (folder / ESTIMATES).unlink(missing_ok=True)
    table, remarks = _judged(run, whole, folder if with_report else None)
    write_parquet(table, folder / ESTIMATES, stamp | {"remarks": remarks})
    return table, remarks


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
    merge: bool = True,
    threads: int | None = None,
) -> FittedCell:
    """Fit the `wanted` sweeps with the `given` options of reading and fitting, and their `model`.

    `command` says how to repeat one run, from the option that picks its sweep and from its folder.
    With `merge`, the result also has the sweeps of this recording that `out` held before.
    """
    ready, unfitted = _accepted(cell := cell_of(file, given), wanted, given)
    runs, of_others = earlier_runs(out, cell, options := options_in(given), overwrite)
    runs = {sweep: run for sweep, run in runs.items() if merge and sweep not in ready}
    if runs:
        logger.warning("The table keeps the earlier fits of %s.", called(runs))
    if first := next(iter(ready.values())):  # the estimates of several are drawn against it
        for lacking in cell.trace(options_in({**given, **first})).current.lacking:
            logger.warning("Warning: %s", lacking)
    judged = {}

    def judge(sweep: int) -> None:
        whole = whole_sweep(cell, options, sweep)
        judged[sweep] = _estimates_of(runs[sweep], whole, out / folder_of(sweep), with_reports)

    with without_summary(out), _one_bar(len(ready)) as bar:
        remove_runs(of_others)
        for done, (sweep, part) in enumerate(ready.items(), start=1):
            recording, settings, _ = accept(cell, {**given, **part}, lambda _: None)
            bar.set_description(f"Sweep {sweep}")
            source = replace(
                recording.source, command=command(part, folder := out / folder_of(sweep))
            )
            chosen = settings.as_dict() | {"overwrite": overwrite, "threads": threads}
            runs[sweep] = fit(
                recording.values, model=given["model"], thin=1, source=source, out=folder, **chosen
            )
            judge(sweep)
            if bar.disable:
                logger.info("Sweep %d is done, as %d of %d.", sweep, done, len(ready))
            bar.update()
        for sweep in runs.keys() - judged.keys():
            judge(sweep)
    name, sweeps = name or _name_of(file), sorted(runs)
    tables = [judged[k][0].assign(name=name, sweep=k)[list(COLUMNS)] for k in sweeps]
    return FittedCell(
        name,
        pd.concat(tables, ignore_index=True),
        {k: runs[k].source for k in sweeps},
        {k: reason for k, reason in unfitted.items() if k not in runs},
        {k: judged[k][1] for k in sweeps},
    )
