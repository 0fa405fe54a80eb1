"""Arrays as the compiled functions need them."""

import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Array = NDArray[Any]


def as_vector(values: ArrayLike) -> Array:
    """A fresh, one-dimensional float64 copy, with NaN for masked values."""
    try:
        vector = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"The series must hold numbers only ({error}).") from error
    if vector.ndim != 1:
        raise InputError(f"The series has shape {vector.shape}. Pass one channel, as a 1-D array.")
    if isinstance(values, np.ma.MaskedArray):
        vector[np.ma.getmaskarray(values)] = np.nan
    return vector


def as_series(values: ArrayLike, shortest: int = 8) -> Array:
    """A fresh float64 copy of a one-dimensional, finite series."""
    if len(series := as_vector(values)) < shortest:
        raise InputError(
            f"The series is too short: {len(series)} values, and {shortest} are needed. "
            "Pass a longer one."
        )
    if len(gaps := np.flatnonzero(~np.isfinite(series))):
        raise InputError(
            f"The series has gaps: {len(gaps)} values are missing, masked, NaN or infinite, the "
            f"first at sample {gaps[0] + 1}. Pass a stretch without gaps."
        )
    return series


def in_groups(count: int, size: int) -> Iterator[slice]:
    return (slice(first, first + size) for first in range(0, count, size))


def per_thread(make: Callable[[], Array]) -> Callable[[], Array]:
    """A buffer that each thread makes once. Fresh large arrays cost as much as filling them."""
    local = threading.local()

    def buffer() -> Array:
        if not hasattr(local, "array"):
            local.array = make()
        return local.array

    return buffer
