"""The `fhnabc` command. Heavy imports wait until BLAS's threads are limited."""

import argparse
import logging
import re
from collections.abc import Sequence
from typing import Any

from .. import __version__
from ..runtime.process import collect_garbage_rarely, limit_blas_threads, messages

logger = logging.getLogger(__name__)

# name: (type, placeholder, help). A flag is the name with hyphens.
READING: dict[str, tuple[type, str, str]] = {
    "file_step": (float, "MS", "spacing of a file with no time axis"),
    "time_unit": (str, "s|ms|us", "unit of a time column that states none"),
    "obs_step": (float, "MS", "spacing to thin to (0.02, or the file's if it cannot give that)"),
    "duration": (float, "MS", "use only the start of the recording"),
    "channel": (int, "K", "counted from 1, after the time column (1)"),
    "sweep": (int, "K", "of an ABF file, counted from 1 (1)"),
    "variable": (str, "NAME", "of a MATLAB file that holds several"),
    "decimal": (str, "comma|point", "the decimal mark of an ambiguous text file"),
    "scale": (float, "X", "multiply the values by X (1)"),
}
FITTING: dict[str, tuple[type, str, str]] = {
    "prior": (str, "NAME", "the prior"),
    "kernel": (str, "NAME", "the perturbation kernel"),
    "summaries": (str, "NAME", "the summaries and their distance"),
    "budget": (float, "N", "simulations after which no iteration starts"),
    "particles": (float, "N", "accepted in each iteration"),
    "percentile": (float, "P", "of the distances that sets the next threshold"),
    "pilot": (float, "N", "simulations that set the first threshold"),
    "sim_step": (float, "MS", "step of the synthetic paths"),
    "span_factor": (float, "X", "the spectrum's smoothing span over the duration"),
    "max_overshoot": (float, "X", "give up an iteration at X times the budget"),
    "seed": (int, "N", "of all random numbers"),
}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _with_flags(message: str) -> str:
    """Messages name settings as Python and the config do."""
    names = "|".join([*READING, *FITTING, "center", "threads", "out", "overwrite"])
    return re.sub(f"`({names})`", lambda found: _flag(found[1]), message)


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
    choices: dict[str, Any] = {"prior": PRIORS, "kernel": KERNELS, "summaries": SUMMARIES}
    for command in (fit, check):
        command.add_argument("file", metavar="FILE", help="text, CSV, MAT, NPY, Parquet or ABF")
        group = command.add_argument_group("reading (defaults in brackets)")
        for name, (kind, placeholder, text) in READING.items():
            group.add_argument(_flag(name), type=kind, metavar=placeholder, help=text)
        group = command.add_argument_group("fitting")
        group.add_argument("--center", action="store_true", help="centre the data and each path")
        for name, (kind, placeholder, text) in FITTING.items():
            shown = "|".join(choices.get(name, [placeholder]))
            text = f"{text} ({getattr(Settings, name)})"
            group.add_argument(_flag(name), type=kind, metavar=shown, help=text)
    return parser


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _fit_or_check(arguments: argparse.Namespace) -> None:
    from ..fitting import fit
    from ..recordings.checks import checked_series
    from ..recordings.reading import read_recording
    from ..settings import Settings

    recording = read_recording(arguments.file, **_given(arguments, list(READING)))
    print(recording.description, flush=True)
    settings = _given(arguments, [*FITTING, "center"]) | {"obs_step": recording.step}
    if arguments.command == "check":
        series = checked_series(recording.values, Settings(**settings))
        print(f"It can be fitted: mean {series.mean():.6g}, sd {series.std(ddof=1):.6g}.")
        return
    options = _given(arguments, ["out", "overwrite", "threads"])
    run = fit(recording.values, progress=True, **options, **settings)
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
