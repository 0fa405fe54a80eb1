"""What `fhnabc check`, `fit`, `report` and `export` do."""

import logging
import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .._models import model_for
from .._preflight import accept, cell_of
from ..assessment._assessor import outcome_of
from ..assessment.outcome import Outcome, estimates, with_unit
from ..errors import InputError
from ..fitting import fit
from ..recordings._cell import Cell
from ..recordings.reading import Recording, log_warnings
from ..run import Run, load_run
from ..settings import Settings
from .flags import _CURRENT, FITTING, READING, _command, advice, with_flags

logger = logging.getLogger(__name__)


def _given(arguments: Namespace) -> dict[str, Any]:
    names = ["model", *READING, *_CURRENT, *FITTING, "center"]
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _files(arguments: Namespace) -> list[str]:
    return [arguments.file, *getattr(arguments, "more", [])]


@contextmanager
def _advising(arguments: Namespace) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause + advice(error.cures, arguments)) from None


def _show(arguments: Namespace, cell: Cell, recording: Recording) -> None:
    print(with_flags(recording.description), flush=True)
    log_warnings(recording)
    if getattr(arguments, "plot", None):
        from ..assessment._sweep_plots import draw_sweeps
        from ..assessment.plots import plot_recording, save_figure
        from ._cell_check import outlines

        sources = outlines(cell, _given(arguments)) if recording.sweeps > 1 else {}
        above = partial(draw_sweeps, sources=sources) if sources else None
        save_figure(plot_recording(recording, recording.title, above), arguments.plot)
        print(f"Drew it in {arguments.plot}.", flush=True)


def _accepted(arguments: Namespace, **implied: object) -> tuple[Recording, Settings]:
    with _advising(arguments):
        cell = cell_of(_files(arguments), given := implied | _given(arguments))
        recording, settings, note = accept(cell, given, partial(_show, arguments, cell))
    if note and not implied:
        print(with_flags(note), flush=True)
    return recording, settings


def _estimates(run: Run) -> str:
    summary = run.summary().rename_axis(None)
    if not run.model.logarithmic:
        decimals = max(4, 1 - math.floor(math.log10(summary["sd"].min()))) if run.is_refined else 4
        return summary.to_string(float_format=f"{{:.{decimals}f}}".format)
    # These posteriors are skewed, so that a mean and an sd would mislead.
    return estimates(run).rename_axis(None).rename(partial(with_unit, run)).to_string(col_space=9)


def _write_report(run: Run, folder: str, outcome: Outcome) -> None:
    from ..assessment.report import save_report

    if written := save_report(run, folder, outcome):
        print(f"\nSee {' and '.join(map(str, written))}.")


def _conclude(run: Run, folder: str, with_report: bool) -> None:
    outcome = outcome_of(run)
    for warning in run.warnings():
        logger.warning("Warning: %s", warning)
    if run.model.takes_sweeps:  # what it does matters, and its parameters hardly do
        from ..neuron._property_table import in_words

        print(f"{with_flags(in_words(run))}\n")
        print(f"{with_flags(str(outcome))}\n\nThe fit is stored in {folder}.", flush=True)
        return _write_report(run, folder, outcome) if with_report else None
    kind = "Refined posterior" if run.is_refined else "Posterior"
    print(f"\n{kind} after {run._simulations:,} simulations, stored in {folder}:")
    print(outcome.estimates_in_words or _estimates(run), flush=True)
    if with_report:
        _write_report(run, folder, outcome)
    print(f"\n{with_flags(str(outcome))}")


def _means_a_cell(arguments: Namespace) -> bool:
    is_one_file = len(_files(arguments)) == 1 and Path(arguments.file).is_file()
    is_stated = _CURRENT.keys() & _given(arguments)
    return bool(
        getattr(arguments, "sweeps", None)
        or (arguments.sweep is None and (is_stated or not is_one_file))
    )


def _takes_sweeps(arguments: Namespace) -> bool:
    takes_sweeps = model_for(None, arguments.model or "paper").takes_sweeps
    if getattr(arguments, "withhold", None) is not None and not takes_sweeps:
        raise InputError("`withhold` needs the neuron model. Add `model` neuron.")
    return takes_sweeps


def check_recording(arguments: Namespace) -> None:
    if _takes_sweeps(arguments):
        from ._cell_check import check_cell
        from ._neuron import check_neuron

        with _advising(arguments):
            check_cell(_files(arguments), _given(arguments), None, arguments.plot)
            return check_neuron(_files(arguments), _given(arguments), vars(arguments))
    if _means_a_cell(arguments):
        from ._cell_check import check_cell

        with _advising(arguments):
            return check_cell(
                _files(arguments), _given(arguments), arguments.sweeps, arguments.plot
            )
    recording, settings = _accepted(arguments)
    # A model that estimates the gain keeps the recording's level.
    centred = settings.center and "gain" not in model_for(settings.units).estimated_units
    series = recording.values - (recording.values.mean() if centred else 0)
    verdict = "Heed the warning before you fit it" if recording.doubt else "It can be fitted"
    print(f"{verdict}: mean {series.mean():.6g}, sd {series.std(ddof=1):.6g}.")


def _fit_sweeps(arguments: Namespace) -> None:
    from ..experiments._sweeps import fit_sweeps
    from ..experiments._sweeps_report import in_brief, save_sweeps

    if not model_for(None, arguments.model or "paper").fits_sweeps:
        raise InputError("`sweeps` needs the cell model. Add `model` cell.")
    files, out, given = _files(arguments), Path(arguments.out), _given(arguments)
    with _advising(arguments):
        cell = fit_sweeps(
            files,
            arguments.sweeps,
            given,
            out,
            lambda sweep, folder: _command(files, given | sweep | {"out": folder}),
            with_reports=not arguments.no_report,
            overwrite=arguments.overwrite,
            threads=arguments.threads,
        )
    written = save_sweeps(cell, out, with_page=not arguments.no_report)
    print(f"{with_flags(in_brief(cell))}\n\nSee {' and '.join(map(str, written))}.")


def fit_recording(arguments: Namespace, typed: str) -> None:
    if not _takes_sweeps(arguments) and arguments.sweeps is not None:
        return _fit_sweeps(arguments)
    if any(Path(arguments.out).glob("sweep_*/estimates.parquet")):  # their page would be lost
        raise InputError(f"{arguments.out} holds the runs of `sweeps`. Choose another `out`.")
    if _takes_sweeps(arguments):
        from ._neuron import fit_neuron

        with _advising(arguments):
            run = fit_neuron(_files(arguments), _given(arguments), vars(arguments), typed)
        return _conclude(run, arguments.out, not arguments.no_report)
    recording, settings = _accepted(arguments)
    options = settings.as_dict() | {
        k: getattr(arguments, k) for k in ("out", "overwrite", "threads")
    }
    options["model"] = arguments.model or "paper"
    source = replace(recording.source, command=typed)
    run = fit(recording.values, thin=1, source=source, progress=True, **options)
    _conclude(run, arguments.out, not arguments.no_report)


def report_run(arguments: Namespace) -> None:
    run = load_run(arguments.folder)
    if arguments.file and run.model.takes_sweeps:
        raise InputError(
            "This run holds its own sweeps. Drop FILE, or name it in a new `withhold`."
        )
    if arguments.file:
        arguments.thin = 1  # the run's step includes its thinning
        implied = ("obs_step", "units", "center", "span_factor", "sim_step", "least_bandwidth")
        method = {name: getattr(run.settings, name) for name in implied}
        recording, _ = _accepted(arguments, model=run.model, **method)
        run = run.with_series(
            recording.values, replace(recording.source, command=run.source.command)
        )
    elif given := [name for name in READING if getattr(arguments, name)]:
        raise InputError(f"`{given[0]}` needs a FILE, and cannot change a stored run. Drop it.")
    _conclude(run, arguments.folder, with_report=True)


def export_run(arguments: Namespace) -> None:
    run = load_run(arguments.folder)
    run.export(arguments.out, arguments.to, arguments.draws, arguments.seed, arguments.overwrite)
    print(f"Wrote {arguments.out}. {outcome_of(run).headline}")
