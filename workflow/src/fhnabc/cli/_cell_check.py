"""What `fhnabc check` shows of all the sweeps of a cell."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._models import model_for
from .._preflight import cell_of, options_in
from ..errors import Cures, InputError, with_all_cures
from ..experiments._sweeps import _accepted
from ..experiments._sweeps_report import describe_unfitted
from ..recordings._cell import Cell, with_progress
from ..recordings._cell_sweeps import each_sweep, warnings_of
from ..recordings.options import Options
from ..recordings.reading import _read
from ..results.stored_series import Source
from ..series._sweep_lists import chosen_sweeps
from .flags import with_flags

logger = logging.getLogger(__name__)


class _Seen(NamedTuple):
    source: Source | None  # with its outline, if it is to be drawn
    warnings: tuple[str, ...]
    row: dict[str, str]


def _seen(cell: Cell, options: Options, is_drawn: bool) -> _Seen:
    recording, current = _read(cell, 0, options).recording, cell.trace(options).current
    values, wave = recording.values, current.values
    levels = {} if wave is None else dict.fromkeys(f"{x:z.0f}" for x in (wave.min(), wave.max()))
    step = "" if current.amplitude is None else f"a step of {current.amplitude:g}"
    row = {
        "from": recording.title,
        "ms": f"{recording.step * len(values):g}",
        "step": f"{recording.step:g}",
        "voltage": f"{np.fmin.reduce(values):.3g} to {np.fmax.reduce(values):.3g} {recording.unit}",
        "current (pA)": " to ".join(levels) or step or "unknown",
    }
    return _Seen(recording.source if is_drawn else None, recording.warnings + current.lacking, row)


def outlines(cell: Cell, given: Mapping[str, Any]) -> dict[int, Source]:
    """Return each sweep that can be read, to be drawn whole."""
    options, sources = replace(options_in(given), sweep=None, start=None, duration=None), {}
    if (count := cell.count(options)) == 1:
        return {}
    for number in with_progress(range(1, count + 1)):
        with suppress(InputError):
            sources[number] = _read(cell, 0, replace(options, sweep=number)).recording.source
    return sources


def check_cell(
    files: list[str], given: Mapping[str, Any], sweeps: str | None, plot: str | None
) -> None:
    """List the sweeps. If the model fits sweeps one by one, say which of them it would."""
    if "sweep" in given:
        raise InputError("Give either `sweep` or `sweeps`.", sweep=None)
    cell, wanted = cell_of(files, given, finds_voltage=True), sweeps or "all"

    def attempt(cures: Cures) -> dict[int, _Seen]:
        count = cell.count(options := replace(options_in(given), **cures))
        numbers = chosen_sweeps(wanted, count)
        return each_sweep(lambda part: _seen(cell, part, bool(plot)), options, numbers, count)

    seen = with_all_cures(attempt, f"Cannot use {cell.name}: ")
    table = pd.DataFrame([{"sweep": number} | one.row for number, one in seen.items()])
    print(f"Read {len(seen)} sweep{'s' * (len(seen) > 1)} of {cell.name}.\n")
    print(table.to_string(index=False), end="\n\n", flush=True)
    for warning in warnings_of(((k, s.warnings) for k, s in seen.items()), len(seen)):
        logger.warning("Warning: %s", warning)
    if plot:
        from ..assessment._sweep_plots import plot_sweeps
        from ..assessment.plots import save_figure

        save_figure(
            plot_sweeps({k: s.source for k, s in seen.items() if s.source}, cell.name), plot
        )
        print(f"Drew them in {plot}.", flush=True)
    if model_for(None, given.get("model", "paper")).fits_sweeps:
        ready, unfitted = _accepted(cell, wanted, given)
        for line in describe_unfitted(unfitted, "Cannot be fitted"):
            print(with_flags(line))
        print(f"These sweeps can be fitted: {', '.join(map(str, ready))}.")
