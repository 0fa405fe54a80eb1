"""Faint flaws of a recording that bias a refined posterior. Each is tried on simulated paths."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.units import measure
from ..runtime.arrays import Array
from ..settings import Settings

Spoil = Callable[[Array, Array], None]  # changes float32 paths in place, given their keys


class Flaw(NamedTuple):
    spoil: Spoil
    look: str  # of data that have it
    opposite: str = ""  # of data that have it the other way round, where they can


def _add_noise(paths: Array, keys: Array) -> None:
    texture = np.median(np.abs(np.diff(paths, 2)), axis=1).astype(np.float64)
    measure(paths, np.ones(len(paths)), 0.2 * texture, keys)


def _filter(paths: Array, keys: Array) -> None:
    paths[:, 1:-1] += np.float32(0.03) * np.diff(paths, 2)


def _amplify(paths: Array, keys: Array) -> None:
    paths *= np.float32(1.01)


def _shift(paths: Array, keys: Array) -> None:
    paths += np.float32(0.01)


NOISE = Flaw(_add_noise, "as if they had measurement noise")
FILTER = Flaw(_filter, "as if they had been filtered")
GAIN = Flaw(_amplify, "too large for the paper's units", "too small for the paper's units")
OFFSET = Flaw(_shift, "shifted upward", "shifted downward")


def flaws_under(settings: Settings) -> list[Flaw]:
    """Those that the fit does not allow for by itself."""
    flaws = [FILTER] if settings.is_free else [NOISE, FILTER, GAIN]
    return flaws if settings.center else [*flaws, OFFSET]
