"""What every file format is read into."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array


@dataclass(frozen=True)
class Columns:
    values: Array  # one row for each sample
    names: list[str]  # with their units; empty where the file gives none
    step: float | None = None  # in ms, where the format states it
    note: str = ""  # which part of the file this is


@dataclass(frozen=True)
class Selection:
    """Choices that only some formats need."""

    sweep: int | None = None
    variable: str | None = None
    decimal: str | None = None


def from_matrix(matrix: Array, note: str = "") -> Columns:
    """Time runs along the longer side."""
    matrix = np.squeeze(matrix)
    if matrix.dtype.kind not in "fiu" or matrix.ndim > 2 or matrix.size == 0:
        raise InputError(
            f"it holds an array of {matrix.dtype} with shape {matrix.shape}. "
            "Save a vector or a matrix of real numbers."
        )
    matrix = np.atleast_2d(matrix)
    matrix = matrix.T if matrix.shape[0] < matrix.shape[1] else matrix
    return Columns(matrix, [""] * matrix.shape[1], note=note)
