"""A table of numbers, as text files and arrays hold it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ._metadata import StatedStep


@dataclass(frozen=True)
class Columns:
    values: Array  # one row for each sample
    names: list[str]  # with their units; empty where the file gives none
    step: float | None = None  # in ms, where the format states it
    note: str = ""  # which part of the file this is
    fields: Mapping[str, Any] = field(default_factory=dict)  # what else the file says, such as fs
    stated: tuple[StatedStep, ...] = ()  # steps that it states in other ways
    warnings: tuple[str, ...] = ()
    sweeps: int = 1  # in the file
    commands: Mapping[int, Array] = field(default_factory=dict)  # currents in pA, by their channel


@dataclass(frozen=True)
class Selection:
    """Choices that only some formats need."""

    sweep: int | None = None
    variable: str | None = None
    decimal: str | None = None
    layout: str | None = None

    def sweep_index(self, count: int) -> int:
        sweep = 1 if self.sweep is None else self.sweep
        if not 1 <= sweep <= count:
            raise InputError(
                f"It has no sweep {sweep}. Choose a `sweep` from 1 to {count}.", sweep=1
            )
        return sweep - 1


def from_matrix(matrix: Array, note: str = "") -> Columns:
    """Time runs along the longer side."""
    matrix = np.squeeze(matrix)
    if matrix.dtype.kind not in "fiu" or matrix.ndim > 2 or matrix.size == 0:
        raise InputError(
            f"It holds an array of {matrix.dtype} with shape {matrix.shape}. "
            "Save a vector or a matrix of real numbers."
        )
    matrix = np.atleast_2d(matrix)
    matrix = matrix.T if matrix.shape[0] < matrix.shape[1] else matrix
    return Columns(matrix, [""] * matrix.shape[1], note=note)


def is_whole(column: Array) -> bool:
    known = column[np.isfinite(column)]
    return len(known) > 0 and bool(np.all(known == np.round(known)))


def text_columns(names: list[str]) -> tuple[str, ...]:
    """The warning that such columns are no channels."""
    listed = ", ".join(repr(name[:40]) for name in names[:10])
    return (f"columns without plain numbers are left out: {listed}.",) if names else ()
