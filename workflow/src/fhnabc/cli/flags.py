"""The command's arguments, and messages that name them as they are typed."""

import argparse
import re
import sys
from collections.abc import Sequence
from itertools import product
from typing import Any

from .._version import __version__
from ..errors import Cures
from ..runtime.shell import joined, quoted

# name: (type, placeholder, help). A flag is the name with hyphens.
READING: dict[str, tuple[type, str, str]] = {
    "channel": (str, "K|NAME", "counted from 1, without times and row numbers (1)"),
    "sweep": (int, "K", "of a file that holds several, counted from 1 (1)"),
    "variable": (str, "NAME", "the array of a MATLAB, NPZ or HDF5 file, or a workbook's sheet"),
    "start": (
        float,
        "MS",
        "the window's start in the sweep (0, or where a cell fires steadily)",
    ),
    "duration": (float, "MS", "the window's length (to the end)"),
    "obs_step": (float, "MS", "spacing to thin to (0.02, or the file's if it cannot give that)"),
    "thin": (int, "K", "keep one value in K (1, or in free units what the spikes allow)"),
    "resample": (bool, "", "interpolate uneven or repeated times"),
    "scale": (float, "X", "multiply the values by X (1)"),
    "time_unit": (str, "s|ms|us", "of times or a step for which the file states none"),
    "file_step": (float, "MS", "spacing of a file with no time axis"),
    "decimal": (str, "comma|point", "the decimal mark of an ambiguous text file"),
    "layout": (str, "columns|wrapped", "of text whose lines may be one wrapped series"),
    "voltage_unit": (str, "V|mV|uV", "of a voltage for which the file states none"),
}
_CURRENT: dict[str, tuple[type, str, str]] = {
    "currents": (str, "FIRST:INCREMENT|LIST", "each sweep's step in pA, as in -100:25 or -50,0,80"),
    "pulse": (str, "START-END", "the times of that step in ms, as in 200-600"),
    "current_files": (str, "PATTERN", "a file of current for each file of voltage"),
}
FITTING: dict[str, tuple[type, str, str]] = {
    "units": (str, "NAME", "free also estimates a gain, a time scale and noise"),
    "refine": (bool, "", "sharpen the posterior with summaries learned by regression"),
    "prior": (str, "NAME", "a named prior, or your own; for a cell or a neuron, a file of ranges"),
    "kernel": (str, "NAME", "how each iteration proposes"),
    "sampler": (str, "NAME", "metropolis suits many parameters, and stops by itself"),
    "populations": (int, "K", "independent ones, which are pooled"),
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
    "burn_in": (float, "MS", "dropped from the start of each synthetic path"),
    "span_factor": (float, "X", "the spectrum's smoothing span over the duration"),
    "least_bandwidth": (float, "X", "of the density; 0.02 suits the model's quiet paths"),
    "max_overshoot": (float, "X", "give up an iteration at X times the budget"),
    "seed": (int, "N", "of all random numbers"),
}


# Abbreviations that work in a released version, though a newer flag begins the same.
_ABBREVIATIONS = {
    "fit": {"threads": "th"},
    "check": {"time_unit": "t"},
    "fit check": {"sweep": "sw swe swee", "max_overshoot": "m", "budget": "b bu"},
    "fit check report": {"variable": "v"},
}


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """argparse would take the value of `--currents -100:25` for a flag."""
        words: list[str] = []
        for word in sys.argv[1:] if args is None else args:
            if words and re.fullmatch("--cu[a-z]*", words[-1]) and re.match(r"-[\d.]", word):
                words[-1] += f"={word}"
            else:
                words.append(word)
        return super().parse_known_args(words, namespace)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _form(kind: type, placeholder: str) -> dict[str, Any]:
    return {"action": "store_true"} if kind is bool else {"type": kind, "metavar": placeholder}


def with_flags(message: str) -> str:
    """Messages name settings as Python and the config do."""
    names = "|".join(
        [*READING, *_CURRENT, *FITTING, "model", "center", "sweeps", "withhold"]
        + ["threads", "out", "overwrite", "draws"]
    )
    return re.sub(f"`({names})`", lambda found: _flag(found[1]), message)


def _as_typed(name: str, value: Any) -> str:
    if value is True:
        return _flag(name)
    return f"{_flag(name)}{'=' if str(value).startswith('-') else ' '}{quoted(str(value))}"


def _command(files: Sequence[str], options: dict[str, Any]) -> str:
    typed = [_as_typed(name, value) for name, value in options.items() if value is not False]
    return " ".join(
        ["fhnabc fit", joined(["./" * file.startswith("-") + file for file in files]), *typed]
    )


def advice(cures: Cures, arguments: argparse.Namespace) -> str:
    """A flag that is added overrides an earlier one."""
    dropped = [
        _flag(k) for k, value in cures.items() if value is None and getattr(arguments, k, None)
    ]
    added = [_as_typed(name, value) for name, value in cures.items() if value is not None]
    steps = [f"drop {' and '.join(dropped)}"] * bool(dropped)
    steps += [f"add: {' '.join(added)}"] * bool(added)
    return f" To go on, {', and '.join(steps)}" if steps else ""


def build_parser() -> argparse.ArgumentParser:
    from ..priors import PRIORS
    from ..settings import CHOICES, Settings

    parser = _Parser("fhnabc", description="Fit the stochastic FitzHugh-Nagumo model by SMC-ABC.")
    parser.add_argument("--version", action="version", version=f"fhnabc {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    fit = commands.add_parser("fit", help="fit one recording")
    check = commands.add_parser("check", help="read and check a recording, without fitting it")
    report = commands.add_parser("report", help="check a stored run, and write its report")
    report.add_argument("folder", metavar="DIR")
    report.add_argument(
        "file", metavar="FILE", nargs="?", help="the recording, if the run has no stored series"
    )
    export = commands.add_parser("export", help="write a fitted neuron as a file of its own")
    export.add_argument("folder", metavar="DIR")
    export.add_argument("--to", required=True, choices=("brian2", "python"))
    export.add_argument("--out", metavar="FILE", required=True, help="such as my_neuron.py")
    export.add_argument("--draws", type=int, metavar="N", default=100, help="of parameters (100)")
    export.add_argument("--seed", type=int, metavar="N", default=1, help="of those draws (1)")
    export.add_argument("--overwrite", action="store_true", help="replace a different FILE")
    init = commands.add_parser("init", help="lay out the paper's workflow in a folder")
    init.add_argument("folder", metavar="DIR")
    example = commands.add_parser("example", help="write a simulated trace to try a fit on")
    example.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        default="simulated.csv",
        help="(simulated.csv; NAME.tsv gives a sheet of cells)",
    )
    example.add_argument(
        "--with-rest", action="store_true", help="add a rest before and after the firing"
    )
    example.add_argument(
        "--steps", action="store_true", help="for a sheet: neurons under steps of current"
    )

    fit.add_argument("--out", metavar="DIR", required=True, help="the same command resumes there")
    fit.add_argument(
        "--sweeps",
        metavar="all|5-13|5,7,9",
        help="with --model cell, fit each of these that fires; with --model neuron, fit these "
        "together, which may also be a file or pattern",
    )
    fit.add_argument("--overwrite", action="store_true", help="replace a different run in DIR")
    fit.add_argument("--threads", type=int, metavar="N", help="(all available cores)")
    fit.add_argument("--no-report", action="store_true", help="write no report.html or fit.png")
    check.add_argument("--sweeps", metavar="all|5-13|5,7,9", help="list these, with their currents")
    check.add_argument("--plot", metavar="PNG", help="draw the sweeps, and the chosen window")
    for command in (fit, check, report):
        group = command.add_argument_group("reading (defaults in brackets)")
        for name, (kind, placeholder, text) in READING.items():
            group.add_argument(_flag(name), help=text, **_form(kind, placeholder))
    choices: dict[str, Any] = {"prior": [*PRIORS, "FILE.yaml"], **CHOICES}
    for command in (fit, check):
        command.add_argument(
            "file",
            metavar="FILE",
            help="text, ABF, NWB, MAT, Igor and more; or a folder or pattern",
        )
        command.add_argument("more", metavar="FILE", nargs="*", default=[], help="further sweeps")
        group = command.add_argument_group("the injected current, if the file does not give it")
        for name, (kind, placeholder, text) in _CURRENT.items():
            group.add_argument(_flag(name), help=text, **_form(kind, placeholder))
        group = command.add_argument_group(
            "fitting (in brackets, the defaults in the paper's units)"
        )
        group.add_argument(
            "--model",
            metavar="paper|cell|neuron",
            help="cell describes one sweep's firing; neuron takes a cell's sweeps with their "
            "currents, and predicts others (paper)",
        )
        group.add_argument(
            "--withhold",
            metavar="5,7|FILE",
            help="with --model neuron, sweeps that must not be fitted, and so test the fit",
        )
        group.add_argument(
            "--center",
            action=argparse.BooleanOptionalAction,
            help="centre the data and each path (off)",
        )
        for name, (kind, placeholder, text) in FITTING.items():
            shown = "|".join(choices.get(name, [placeholder]))
            text = f"{text} ({'off' if kind is bool else getattr(Settings, name)})"
            group.add_argument(_flag(name), help=text, **_form(kind, shown))
    for names, kept in _ABBREVIATIONS.items():
        for name, (dest, short) in product(names.split(), kept.items()):
            kind = (READING | FITTING).get(dest, (int,))[0]
            flags = (f"--{each}" for each in short.split())
            commands.choices[name].add_argument(
                *flags, dest=dest, type=kind, help=argparse.SUPPRESS
            )
    return parser
