"""How large a recording may be. docs/recordings.md states these limits."""

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array

MOST_SAMPLES = 500_000_000  # of one channel, in all the sweeps that are held at once
MOST_SWEEPS = 10_000
MOST_IN_WINDOW = 20_000_000
_EXCERPTS, _EXCERPT = 20, 100_000


def check_samples(count: int) -> None:
    if count > MOST_SAMPLES:
        raise InputError(
            f"It holds {count:,} samples or more, and the limit is {MOST_SAMPLES:,}. "
            "Save the part that you need by itself."
        )


def check_sweeps(count: int) -> None:
    if count > MOST_SWEEPS:
        raise InputError(
            f"It has {count:,} sweeps or more, and the limit is {MOST_SWEEPS:,}. "
            "Keep to the sweeps of one cell."
        )


def excerpt(values: Array) -> Array:
    """Return the values, or evenly spread stretches of very many, which show what they are like."""
    if len(values) <= _EXCERPTS * _EXCERPT:
        return values
    firsts = np.linspace(0, len(values) - _EXCERPT, _EXCERPTS).astype(int)
    return np.concatenate([values[first : first + _EXCERPT] for first in firsts])
