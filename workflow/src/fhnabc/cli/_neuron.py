"""What the command does for a model that takes all the sweeps of a cell."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._models import model_for
from .._preflight import sweeps_of
from ..errors import InputError
from ..fitting import fit
from ..recordings._cell_sweeps import Sweep
from ..recordings._files import Files, named
from ..recordings._stimulus import STIMULUS
from ..recordings.options import OPTIONS
from ..results.stored_series import Source
from ..run import Run
from .flags import with_flags


def _read(files: Files, given: Mapping[str, Any]) -> dict[int, Sweep]:
    if "sweep" in given:
        raise InputError("The neuron model is fitted to several `sweeps`, not one.", sweep=None)
    return sweeps_of(files, given)


def _named(text: str | None, given: Mapping[str, Any]) -> Any:
    """Return the sweeps' numbers as they are typed, or the sweeps of the files that it names."""
    if text is None or (re.fullmatch(r"all|[-–\d,; ]*", text) and not Path(text).is_file()):
        return text
    # What is stated of the cell's currents is not true of another protocol's.
    reading = {name: value for name, value in given.items() if name not in STIMULUS}
    return list(_read(text, reading).values())


def _arguments(files: list[str], given: Mapping[str, Any], chosen: Mapping[str, Any]) -> tuple:
    settings = {name: value for name, value in given.items() if name not in OPTIONS + STIMULUS}
    cell = _read(files, given)
    fitted, withheld = (_named(chosen[role], given) for role in ("sweeps", "withhold"))
    return cell, fitted, withheld, settings


def check_neuron(files: list[str], given: Mapping[str, Any], chosen: Mapping[str, Any]) -> None:
    cell, fitted, withheld, settings = _arguments(files, given, chosen)
    selection = model_for(None, settings.pop("model")).select(cell, fitted, withheld, settings)
    print(with_flags(f"It can be fitted. {selection.note}"))


def fit_neuron(
    files: list[str], given: Mapping[str, Any], chosen: Mapping[str, Any], typed: str
) -> Run:
    cell, fitted, withheld, settings = _arguments(files, given, chosen)
    settings |= {name: chosen[name] for name in ("out", "overwrite", "threads")}
    source = Source(named([Path(file).name or file for file in files]), unit="mV", command=typed)
    return fit(cell, sweeps=fitted, withhold=withheld, source=source, progress=True, **settings)
