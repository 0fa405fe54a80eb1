"""A lower bound on the density's error, from the mass below a few cuts.

Two densities differ by at least as much as their masses do in the cells between the cuts. A kernel
estimate's mass below a cut is a mean of normal probabilities, which vectorises as binning does not.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32
from scipy.special import ndtr

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, vectorised
from ..runtime.polynomials import approximate, polynomial
from .density import EDGE, GRID, GRID_STEP, REACH
from .moments import clip

_SHARES = (0.15, 0.4, 0.7)  # of the observed mass below each cut
_ORDER = (1, 2, 0)  # the cut that rejects most paths comes first
_TAIL = 3.2  # in sds. Beyond it, the normal probability is taken as constant
_ODD_PART = approximate(lambda z2: (ndtr(np.sqrt(z2)) - 0.5) / np.sqrt(z2), 4, 0, _TAIL**2)


class Cuts(NamedTuple):
    places: tuple[float, ...]  # each midway between two points of the grid
    masses: tuple[float, ...]  # of the observed density, below each place
    total: float


def cuts_of(density: Array) -> Cuts:
    below = np.cumsum(density) * GRID_STEP
    points = np.searchsorted(below[:-1], _SHARES)
    return Cuts(tuple(GRID[points] + GRID_STEP / 2), tuple(below[points]), below[-1])


@vectorised
def mass_below(y: Array, place: float, bw: float) -> tuple[float, float]:
    """The estimate's mass below a cut, and by how much `density_at` can differ from that.

    Binning and interpolation each add 0 to step² / 4 to the kernel's variance, and the sum over the
    grid takes step² / 12 away. A whole step² moves a probability by 0.121 (step / bw)² at most.
    """
    scale, tail = float32(1 / math.sqrt(bw**2 + GRID_STEP**2 / 6)), float32(_TAIL)
    origin, total = float32(place) * scale, float32(0)
    for i in range(len(y)):
        z = clip(origin - y[i] * scale, -tail, tail)
        total += z * polynomial(_ODD_PART, z * z)
    rest = 0.002 + 1e-8 * len(y)  # the polynomial's 0.0007, R's excess mass of 0.0005, and rounding
    return 0.5 + np.float64(total) / len(y), rest + 0.04 * (GRID_STEP / bw) ** 2


@vectorised
def _is_within(y: Array, limit: float) -> bool:
    outside = np.int32(0)
    for i in range(len(y)):
        outside = np.int32(outside + np.int32(abs(y[i]) > float32(limit)))
    return outside == 0


@compiled
def surely_exceeds(y: Array, bw: float, cuts: Cuts, error: float) -> bool:
    """True only if the density of the float32 y has at least that error. False says nothing."""
    if not (error < 2 and bw >= GRID_STEP):  # a narrower kernel falls between the bins
        return False
    gaps, margins = np.zeros(len(_SHARES)), np.full(len(_SHARES), np.inf)
    for k in _ORDER:
        mass, margins[k] = mass_below(y, cuts.places[k], bw)
        gaps[k] = mass - cuts.masses[k]
        # The gap between the masses starts at 0, and moves only where a cut forces it to.
        gap = moved = 0.0
        for j in range(len(gaps)):
            forced = clip(gap, gaps[j] - margins[j], gaps[j] + margins[j])
            gap, moved = forced, moved + abs(forced - gap)
        moved += max(0.0, abs(1 - cuts.total - gap) - margins[k])  # the grid's end is a last cut
        if moved >= error:
            return _is_within(y, EDGE - REACH * bw)  # or else the grid drops some of the mass
    return False
