"""A fitted neuron as one Python file, which needs NumPy or Brian 2 and nothing of this package."""

import inspect
import math
from pathlib import Path
from pprint import pformat
from string import Template

import numpy as np

from .._version import __version__
from ..assessment._assessor import outcome_of
from ..errors import InputError
from ..results._record import Record
from ..results._statistics import resample
from ..runtime.storage import StrPath, write_text
from ..settings import whole_number
from . import _equations
from ._settings import scale_in

_TARGETS = ("brian2", "python")
_BRIANS_STEP = 0.1  # ms; the neurons' step divides it, so that other clocks may keep it


def _part(name: str) -> Template:
    return Template(
        Path(__file__).with_name("templates").joinpath(f"{name}.txt").read_text("utf-8")
    )


def source_of(run: Record, to: str, draws: int, seed: int) -> str:
    currents = [one.input for one in run.observations if one.input is not None]
    thetas, outcome = resample(run.posterior, draws, seed), outcome_of(run)
    rule, settings = scale_in(run.observations).rule, run.settings
    about = [outcome.headline, *outcome.findings, *run.warnings(), *outcome.cautions]
    numbers = {
        "holding": np.median([current[0] for current in currents]),
        "weakest": min(map(np.min, currents)),
        "strongest": max(map(np.max, currents)),
        "level": rule.level,
        "end": (rule.level + rule.baseline) / 2,
    }
    values = {name: f"{number:z.1f}" for name, number in numbers.items()} | {
        "version": __version__,
        "title": repr(run.source.title),  # as a literal, so that no file's name becomes code
        "verdict": pformat(about, width=96),
        "obs_step": repr(settings.obs_step),
        "sim_step": repr(settings.sim_step),
        "burn_in": repr(settings.burn_in),
        "brians_step": f"{_BRIANS_STEP} / {math.ceil(_BRIANS_STEP / settings.sim_step - 1e-6)}",
        "meanings": "\n".join(f"    {k!r}: {v!r}," for k, v in _equations.MEANINGS.items()),
        "equations": inspect.getdoc(_equations).partition("\n\n")[2],  # type: ignore[union-attr]
        "scheme": inspect.getsource(_equations).partition("\nPARAMETERS = ")[2].partition("\n")[2],
        "draws": "\n".join(f"    [{', '.join(f'{x:.6g}' for x in row)}]," for row in thetas),
    }
    return _part(to).substitute(values, fit=_part("fit").substitute(values))


def export(run: Record, file: StrPath, to: str, draws: int, seed: int, overwrite: bool) -> None:
    if not run.model.takes_sweeps:
        raise InputError("Only a run of the neuron model can be exported. Fit with `model` neuron.")
    if to not in _TARGETS:
        raise InputError(f"Cannot export to {to!r}. Choose from {', '.join(_TARGETS)}.")
    if (path := Path(file)).is_dir() or path.stem in ("brian2", "numpy", "math"):
        cause = "is a folder" if path.is_dir() else f"would hide the library {path.stem}"
        raise InputError(f"{file} {cause}. Give a name such as my_neuron.py.")
    draws, seed = whole_number("draws", draws, 1, 10**5), whole_number("seed", seed, 0, 2**128)
    text = source_of(run, to, draws, seed)
    if path.exists() and not overwrite and path.read_text("utf-8", "replace") != text:
        raise InputError(f"{file} holds something else. Choose another name, or `overwrite`.")
    write_text(text, path)
