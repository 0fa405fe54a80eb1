"""The form of an injected current: where it jumps, and the pieces in which a sweep is compared."""

from itertools import pairwise

import numpy as np

from ..runtime.arrays import Array
from ..series._observation import Observation

_CUTS = (10, 30, 90, 270)  # ms after each jump
_LONGEST_PIECE = 600  # ms
_JUMP, _LEAST_JUMP = 0.05, 2  # a share of the current's range, and pA
_SHORTEST_STRETCH, _MOST_STRETCHES = 2, 60  # ms; a current with more jumps is noise
_SHORTEST_RAMP = 100  # ms
_BEFORE, _AFTER = 60, 200  # ms of rest that are compared, around the stimulus


def _tolerance(current: Array) -> float:
    """Return the change that counts, which a recorded current's own noise does not reach."""
    noise = 10 * np.median(np.abs(np.diff(current))) if len(current) > 1 else 0
    return float(max(_JUMP * np.ptp(current), _LEAST_JUMP, noise))


def edges_of(current: Array, step: float) -> Array:
    """Return the first sample of each stretch between two jumps, and then the length."""
    jumps = 1 + np.flatnonzero(np.abs(np.diff(current)) > _tolerance(current))
    jumps = jumps[np.diff(jumps, prepend=0) * step >= _SHORTEST_STRETCH]
    jumps = jumps[(len(current) - jumps) * step >= _SHORTEST_STRETCH]
    return np.array([0, *(jumps if len(jumps) < _MOST_STRETCHES else ()), len(current)])


def levels_of(current: Array, edges: Array) -> Array:
    return np.array([np.median(part) for part in np.split(current, edges[1:-1])])


def kept_part(current: Array, step: float) -> slice:
    """Leave out most of any rest at the holding current, before and after the stimulus."""
    edges, tolerance = edges_of(current, step), _tolerance(current)
    is_stimulus = np.abs(current - np.median(current[: min(edges[1], 10)])) > tolerance / 2
    if len(edges) == 2 or not len(places := np.flatnonzero(is_stimulus)):
        return slice(0, len(current))
    return slice(max(0, places[0] - int(_BEFORE / step)), places[-1] + 1 + int(_AFTER / step))


def cropped(sweep: Observation) -> Observation:
    assert sweep.input is not None
    part = kept_part(sweep.input, sweep.step)
    return Observation(sweep.values[part], sweep.step, sweep.input[part])


def pieces_of(edges: Array, step: float) -> Array:
    """Cut the stretches finely after a jump, where the voltage changes fastest."""
    cuts = [edges[-1]]
    for first, end in pairwise(edges):
        early = [0, *(cut for cut in _CUTS if first and 1.5 * cut < (end - first) * step)]
        last = first + early[-1] / step
        parts = int(np.ceil((end - last) * step / _LONGEST_PIECE))
        cuts += [*(first + np.array(early) / step), *np.linspace(last, end, parts, False)]
    return np.unique(np.round(cuts)).astype(np.int64)


def ramp_in(current: Array, step: float) -> slice | None:
    """Return the longest part of a stretch in which the current rises along a straight line."""
    found = []
    for first, end in pairwise(edges_of(current, step)):
        part = current[first:end]
        low, high = part[0], part.max()
        start = int(np.argmax(part > low + 0.001 * (high - low)))
        rise = part[start : int(np.argmax(part)) + 1]
        if high - low > _tolerance(current) and len(rise) * step >= _SHORTEST_RAMP:
            line = np.linspace(rise[0], rise[-1], len(rise))
            if np.std(rise - line) < _JUMP * (high - low):
                found.append(slice(first + start, first + start + len(rise)))
    return max(found, key=lambda ramp: ramp.stop - ramp.start, default=None)


def is_steps(current: Array, step: float) -> bool:
    """Whether the current is constant between its jumps."""
    stretches = np.split(current, edges_of(current, step)[1:-1])
    spreads = [np.ptp(np.quantile(part, [0.1, 0.9], method="nearest")) for part in stretches]
    return bool(max(spreads) <= min(_tolerance(current), 0.2 * np.ptp(current) + _LEAST_JUMP))
