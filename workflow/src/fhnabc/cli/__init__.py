"""The `fhnabc` command. Heavy imports wait until BLAS's threads are limited."""

import argparse
import logging
import re
import shlex
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import __version__
from ..errors import Cures, InputError
from ..runtime.process import collect_garbage_rarely, limit_blas_threads, messages

if TYPE_CHECKING:
    from ..recordings.reading import Recording

logger = logging.getLogger(__name__)

# name: (type, placeholder, help). A flag is the name with hyphens.
READING: dict[str, tuple[type, str, str]] = {
    "channel": (str, "K|NAME", "counted from 1, without times and row numbers (1)"),
    "sweep": (int, "K", "of a file that holds several, counted from 1 (1)"),
    "variable": (str, "NAME", "the array of a MATLAB, NPZ or HDF5 file, or a workbook's sheet"),
    "start": (float, "MS", "where the window begins, after the sweep's first sample (0)"),
    "duration": (float, "MS", "the window's length (to the end)"),
    "obs_step": (float, "MS", "spacing to thin to (0.02, or the file's if it cannot give that)"),
    "resample": (bool, "", "interpolate uneven or repeated times"),
    "scale": (float, "X", "multiply the values by X (1)"),
    "time_unit": (str, "s|ms|us", "of times or a step for which the file states none"),
    "file_step": (float, "MS", "spacing of a file with no time axis"),
    "decimal": (str, "comma|point", "the decimal mark of an ambiguous text file"),
    "layout": (str, "columns|wrapped", "of text whose lines may be one wrapped series"),
}
FITTING: dict[str, tuple[type, str, str]] = {
    "prior": (str, "NAME", "a named prior, or your own"),
    "kernel": (str, "NAME", "the perturbation kernel"),
    "summaries": (str, "NAME", "the summaries and their distance"),
    "budget": (float, "N", "simulations after which no iteration starts"),
    "particles": (float, "N", "accepted in each iteration"),
    "percentile": (float, "P", "of the distances that sets the next threshold"),
    "pilot": (float, "N", "simulations that set the first threshold"),
    "sim_step": (
        float,
        "MS",
        "step of the synthetic paths; less if that does not divide the data's",
    ),
    "span_factor": (float, "X", "the spectrum's smoothing span over the duration"),
    "max_overshoot": (float, "X", "give up an iteration at X times the budget"),
    "seed": (int, "N", "of all random numbers"),
}
_SWITCH: dict[str, Any] = {"action": "store_true"}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _with_flags(message: str) -> str:
    """Messages name settings as Python and the config do."""
    names = "|".join([*READING, *FITTING, "center", "threads", "out", "overwrite"])
    return re.sub(f"`({names})`", lambda found: _flag(found[1]), message)


def _as_typed(name: str, value: Any) -> str:
    if value is True:
        return _flag(name)
    return f"{_flag(name)}{'=' if str(value).startswith('-') else ' '}{shlex.quote(str(value))}"


def _advice(cures: Cures, arguments: argparse.Namespace) -> str:
    """A flag that is added overrides an earlier one."""
    dropped = [_flag(k) for k, value in cures.items() if value is None and getattr(arguments, k)]
    added = [_as_typed(name, value) for name, value in cures.items() if value is not None]
    steps = [f"drop {' and '.join(dropped)}"] * bool(dropped)
    steps += [f"add: {' '.join(added)}"] * bool(added)
    return f" To go on, {', and '.join(steps)}" if steps else ""


def _parser() -> argparse.ArgumentParser:
    from ..sampler.kernels import KERNELS
    from ..sampler.priors import PRIORS
    from ..settings import Settings
    from ..summaries import SUMMARIES

    parser = argparse.ArgumentParser(
        "fhnabc", description="Fit the stochastic FitzHugh-Nagumo model by SMC-ABC."
    )
    parser.add_argument("--version", action="version", version=f"fhnabc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    fit = commands.add_parser("fit", help="fit one recording")
    check = commands.add_parser("check", help="read and check a recording, without fitting it")
    init = commands.add_parser("init", help="lay out the paper's workflow in a folder")
    init.add_argument("folder", metavar="DIR")

    fit.add_argument("--out", metavar="DIR", required=True, help="the same command resumes there")
    fit.add_argument("--overwrite", action="store_true", help="replace a different run in DIR")
    fit.add_argument("--threads", type=int, metavar="N", help="(all available cores)")
    check.add_argument("--plot", metavar="PNG", help="draw the sweep and the chosen window")
    priors = [*PRIORS, "FILE.yaml"]
    choices: dict[str, Any] = {"prior": priors, "kernel": KERNELS, "summaries": SUMMARIES}
    for command in (fit, check):
        command.add_argument(
            "file", metavar="FILE", help="text, ABF, NWB, MAT, Spike2, Igor and more"
        )
        group = command.add_argument_group("reading (defaults in brackets)")
        for name, (kind, placeholder, text) in READING.items():
            form: dict[str, Any] = {"type": kind, "metavar": placeholder}
            group.add_argument(_flag(name), help=text, **_SWITCH if kind is bool else form)
        group = command.add_argument_group("fitting")
        group.add_argument("--center", action="store_true", help="centre the data and each path")
        for name, (kind, placeholder, text) in FITTING.items():
            shown = "|".join(choices.get(name, [placeholder]))
            text = f"{text} ({getattr(Settings, name)})"
            group.add_argument(_flag(name), type=kind, metavar=shown, help=text)
    return parser


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _show(arguments: argparse.Namespace, recording: "Recording") -> None:
    from ..recordings.reading import log_warnings

    print(recording.description, flush=True)
    log_warnings(recording)
    if getattr(arguments, "plot", None):
        from ..assessment.plots import plot_recording, save_figure

        save_figure(plot_recording(recording, Path(arguments.file).name), arguments.plot)
        print(f"Drew it in {arguments.plot}.", flush=True)


def _fit_or_check(arguments: argparse.Namespace) -> None:
    from ..fitting import fit
    from ..recordings.accepting import accept

    given = _given(arguments, [*READING, *FITTING, "center"])
    try:
        recording, settings, note = accept(arguments.file, given, partial(_show, arguments))
    except InputError as error:
        raise InputError(error.cause + _advice(error.cures, arguments)) from None
    if note:
        print(_with_flags(note), flush=True)
    if arguments.command == "check":
        series = recording.values - (recording.values.mean() if settings.center else 0)
        verdict = "Heed the warning before you fit it" if recording.doubt else "It can be fitted"
        print(f"{verdict}: mean {series.mean():.6g}, sd {series.std(ddof=1):.6g}.")
        return
    options = _given(arguments, ["out", "overwrite", "threads"])
    run = fit(recording.values, progress=True, **options, **settings.as_dict())
    for warning in run.warnings():
        logger.warning("Warning: %s", warning)
    last = run.iterations.iloc[-1]
    print(f"\nPosterior after {last['simulations']:,.0f} simulations, stored in {arguments.out}:")
    print(run.summary().rename_axis(None).to_string(float_format="{:.4f}".format))


class _FlagFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _with_flags(super().format(record))


def main(argv: Sequence[str] | None = None) -> None:
    limit_blas_threads()
    collect_garbage_rarely()
    handler = logging.StreamHandler()
    handler.setFormatter(_FlagFormatter())
    with messages(handler):
        arguments = _parser().parse_args(argv)
        if arguments.command == "init":
            from .scaffold import lay_out

            lay_out(arguments.folder)
        else:
            _fit_or_check(arguments)
