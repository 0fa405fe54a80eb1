"""What `fhnabc check`, `fit` and `report` do."""

import logging
import math
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from .._models import model_for
from .._preflight import accept
from ..assessment._assessor import outcome_of
from ..assessment.outcome import estimates, with_unit
from ..errors import InputError
from ..fitting import fit
from ..recordings.reading import Recording, log_warnings
from ..run import Run, load_run
from ..settings import Settings
from .flags import FITTING, READING, _command, advice, with_flags

logger = logging.getLogger(__name__)


def _given(arguments: Namespace, names: Iterable[str]) -> dict[str, object]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _show(arguments: Namespace, recording: Recording) -> None:
    print(with_flags(recording.description), flush=True)
    log_warnings(recording)
    if getattr(arguments, "plot", None):
        from ..assessment.plots import plot_recording, save_figure

        save_figure(plot_recording(recording, Path(arguments.file).name), arguments.plot)
        print(f"Drew it in {arguments.plot}.", flush=True)


def _accepted(arguments: Namespace, **implied: object) -> tuple[Recording, Settings]:
    given = implied | _given(arguments, [*READING, *FITTING, "center", "model"])
    try:
        recording, settings, note = accept(arguments.file, given, partial(_show, arguments))
    except InputError as error:
        raise InputError(error.cause + advice(error.cures, arguments)) from None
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


def _conclude(run: Run, folder: str, with_report: bool) -> None:
    outcome = outcome_of(run)
    for warning in run.warnings():
        logger.warning("Warning: %s", warning)
    kind = "Refined posterior" if run.is_refined else "Posterior"
    print(f"\n{kind} after {run._simulations:,} simulations, stored in {folder}:")
    print(outcome.estimates_in_words or _estimates(run), flush=True)
    if with_report:
        from ..assessment.report import save_report

        if written := save_report(run, folder, outcome):
            print(f"\nSee {' and '.join(map(str, written))}.")
    print(f"\n{with_flags(str(outcome))}")


def check_recording(arguments: Namespace) -> None:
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
    file, out = Path(arguments.file), Path(arguments.out)
    given = _given(arguments, ["model", *READING, *FITTING, "center"])
    try:
        cell = fit_sweeps(
            file,
            arguments.sweeps,
            given,
            out,
            lambda sweep, folder: _command(str(file), given | sweep | {"out": folder}),
            with_reports=not arguments.no_report,
            overwrite=arguments.overwrite,
            threads=arguments.threads,
        )
    except InputError as error:
        raise InputError(error.cause + advice(error.cures, arguments)) from None
    written = save_sweeps(cell, out, with_page=not arguments.no_report)
    print(f"{with_flags(in_brief(cell))}\n\nSee {' and '.join(map(str, written))}.")


def fit_recording(arguments: Namespace, typed: str) -> None:
    if arguments.sweeps is not None:
        return _fit_sweeps(arguments)
    if any(Path(arguments.out).glob("sweep_*/estimates.parquet")):  # their page would be lost
        raise InputError(f"{arguments.out} holds the runs of `sweeps`. Choose another `out`.")
    recording, settings = _accepted(arguments)
    options = settings.as_dict() | _given(arguments, ["model", "out", "overwrite", "threads"])
    source = replace(recording.source, command=typed)
    run = fit(recording.values, thin=1, source=source, progress=True, **options)
    _conclude(run, arguments.out, not arguments.no_report)


def report_run(arguments: Namespace) -> None:
    run = load_run(arguments.folder)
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
