"""`Observation`: what is fitted."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array, as_vector


@dataclass(frozen=True, eq=False)
class Observation:
    """One observed series, with any input that drove it. `fit` takes one, or a list of several.

    Parameters
    ----------
    values : array_like
        The observed values.
    step : float
        The time between them.
    input : array_like, optional
        A known input at the same times. Each of its values acts until the next.

    Examples
    --------
    >>> pulse = np.repeat([0.0, 1.0], 100)
    >>> simulated = fhnabc.Observation(np.cumsum(pulse), step=0.1, input=pulse)
    >>> len(simulated.values)
    200
    """

    values: Array
    step: float
    input: Array | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", as_vector(self.values))
        if self.input is None:
            return
        if (shape := np.shape(self.input)) != self.values.shape:
            raise InputError(
                f"The input has the shape {shape}. Give one number for each of the "
                f"{len(self.values):,} times of the series."
            )
        object.__setattr__(self, "input", known := as_vector(self.input))
        if not np.isfinite(known).all():
            raise InputError("The input has NaN or infinite values. Give a number for every time.")
