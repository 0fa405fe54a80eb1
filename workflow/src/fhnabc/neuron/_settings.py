"""What the neuron model takes from the sweeps that are fitted: their order, and its prior."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..series._observation import Observation
from ._choice import USE_CELL, scale_for
from ._prior import LEAST, NeuronPrior, ranges_for
from ._spikes import Scale, spike_times
from ._stimulus import edges_of

_SHORTEST_REST, _NOISE_BLOCK = 15, 4  # ms
_LEAST_NOISE, _LEAST_SPAN = 0.002, 1  # mV/√ms and pA


def scale_in(fitted: Sequence[Observation]) -> Scale:
    return scale_for(((one.values, one.step) for one in fitted), "the fitted sweeps")


def _spikes(sweep: Observation, scale: Scale) -> Array:
    return spike_times(sweep.values.astype(np.float32), scale.rule)


def _is_driven(sweep: Observation, scale: Scale) -> bool:
    """Whether it fires above the holding current. The spikes of a rebound have another shape."""
    assert sweep.input is not None
    currents = sweep.input[_spikes(sweep, scale).astype(int)]
    return bool(np.any(currents > sweep.input[0] + np.ptp(sweep.input) / 4))


def in_order(fitted: Sequence[Observation], scale: Scale) -> list[Observation]:
    """The silent sweeps reject most cheaply. Next comes the one whose mean spike is compared."""
    ordered = sorted(fitted, key=lambda sweep: len(_spikes(sweep, scale)))
    silent = sum(not len(_spikes(sweep, scale)) for sweep in ordered)
    middle = min((silent + len(ordered)) // 2, len(ordered) - 1)
    driven = [k for k, sweep in enumerate(ordered) if _is_driven(sweep, scale)]
    chosen = min(driven, key=lambda k: abs(k - middle), default=middle)
    ordered.insert(silent, ordered.pop(chosen))
    return ordered


def with_the_spike(fitted: Sequence[Observation], scale: Scale) -> Observation:
    return next((one for one in fitted if len(_spikes(one, scale))), fitted[0])


def most_firing(fitted: Sequence[Observation], scale: Scale) -> Observation:
    return max(fitted, key=lambda sweep: len(_spikes(sweep, scale)))


def _silences(sweep: Observation, scale: Scale) -> Iterator[tuple[int, int]]:
    """Yield each stretch without spikes, and the wait for a first spike that comes late."""
    assert sweep.input is not None
    spikes = _spikes(sweep, scale)
    for first, end in pairwise(edges_of(sweep.input, sweep.step)):
        if not ((spikes >= first) & (spikes < end)).any():
            yield first, end
        elif spikes[0] > (first + end) / 2:
            yield first, int(spikes[0])


def _rests(fitted: Sequence[Observation], scale: Scale) -> Iterator[tuple[float, float, float]]:
    """Yield the current and voltage late in each silence, and its noise in mV/√ms."""
    for sweep in fitted:
        assert sweep.input is not None
        block = max(1, round(_NOISE_BLOCK / sweep.step))
        for first, end in _silences(sweep, scale):
            if (end - first) * sweep.step >= _SHORTEST_REST:
                late, blocks = slice((first + end) // 2, end), (end - first) // block
                means = sweep.values[end - blocks * block : end].reshape(-1, block).mean(axis=1)
                jitter = np.median(np.abs(np.diff(means, 2))) if blocks > 2 else 0
                noise = 1.48 * jitter / math.sqrt(block * sweep.step)  # as an sd, not a median
                yield np.median(sweep.input[late]), np.median(sweep.values[late]), noise


def prior_from(fitted: Sequence[Observation], scale: Scale, given: Any) -> dict[str, Any]:
    if not (rests := sorted(_rests(fitted, scale))):
        raise InputError(
            f"The neuron model needs {_SHORTEST_REST} ms in which the cell is silent, and the "
            f"fitted sweeps have none. Add one with a negative step. {USE_CELL}"
        )
    current, voltage, _ = map(float, rests[0])
    strongest = max(float(one.input.max()) for one in fitted if one.input is not None)
    span = max(strongest - current, _LEAST_SPAN)
    noise = max(float(np.quantile([rest[2] for rest in rests], 0.75)), _LEAST_NOISE)
    ranges = NeuronPrior.described(ranges_for(scale, span, noise), given, LEAST, "anchor")
    return ranges | {"anchor": [current, voltage]}
