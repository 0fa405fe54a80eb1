"""Arrays as the compiled functions need them."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Array = NDArray[Any]


def as_series(values: ArrayLike, shortest: int = 8) -> Array:
    """A fresh float64 copy of a one-dimensional, finite series."""
    try:
        series = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"The series must hold numbers only ({error}).") from error
    if series.ndim != 1:
        raise InputError(f"The series has shape {series.shape}. Pass one channel, as a 1-D array.")
    if len(series) < shortest:
        raise InputError(
            f"The series is too short: {len(series)} values, and {shortest} are needed. "
            "Use a longer `duration`, a smaller `obs_step` or a longer recording."
        )
    if len(gaps := np.flatnonzero(~np.isfinite(series))):
        raise InputError(
            f"The series has gaps: {len(gaps)} values are missing, NaN or infinite, the first at "
            f"sample {gaps[0] + 1}. End it before the gap with `duration`, or repair the data."
        )
    return series


def per_thread(make: Callable[[], Array]) -> Callable[[], Array]:
    """A buffer that each thread makes once. Fresh large arrays cost as much as filling them."""
    local = threading.local()

    def buffer() -> Array:
        if not hasattr(local, "array"):
            local.array = make()
        return local.array

    return buffer
