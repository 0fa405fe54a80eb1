"""Random numbers as functions of a key, so that no result depends on threads or batches.

Every proposal has a 64-bit key. Its k-th random word is SplitMix64's k-th output from that key.
"""

import math
from typing import Any

import numpy as np

from .arrays import Array
from .compiled import _compiled_only, compiled, inlined

NOISE_WORDS = 2  # the first words of a stream seed the path's noise; the rest choose theta


def iteration_key(seed: int, iteration: int) -> np.uint64:
    return np.random.SeedSequence(seed, spawn_key=(iteration,)).generate_state(1, np.uint64)[0]


@inlined
def word(key: Any, position: int) -> Any:
    z = key + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@_compiled_only
def proposal_keys(key: np.uint64, first: int, count: int) -> Array:
    keys = np.empty(count, np.uint64)
    for j in range(count):
        keys[j] = word(key, first + j)
    return keys


@compiled
def keys_of_points(points: Array) -> Array:
    """A hash of each row's bits. Rows that differ at all get unrelated keys."""
    bits, keys = np.ascontiguousarray(points).view(np.uint64), np.zeros(len(points), np.uint64)
    for j in range(len(keys)):
        for k in range(bits.shape[1]):
            keys[j] = word(keys[j] ^ bits[j, k], k)
    return keys


@inlined
def uniform(key: Any, position: int) -> float:
    """A value strictly between 0 and 1."""
    return ((word(key, NOISE_WORDS + position) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def normal(key: Any, position: int) -> float:
    """A standard normal value. It uses up two positions."""
    radius = math.sqrt(-2 * math.log(uniform(key, position)))
    return radius * math.cos(2 * math.pi * uniform(key, position + 1))


@compiled
def uniforms(keys: Array, first: int, count: int) -> Array:
    values = np.empty((len(keys), count))
    for j in range(len(keys)):
        for k in range(count):
            values[j, k] = uniform(keys[j], first + k)
    return values
