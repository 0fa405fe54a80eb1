"""The steps and ramps in a recorded current, without its noise, its hum and the spikes' echoes.

Currents are in pA. Times are in samples, unless their names end in ms.
"""

import logging
import math

import numpy as np
from scipy import fft, ndimage

from ..runtime.arrays import Array, in_groups
from ._echoes import without_echoes
from ._lines import Lines, spread

logger = logging.getLogger(__name__)
_PART = 500_000  # samples that are treated at once, which bounds the memory
_MAINS_MS, _TONE_MS = 400, 100  # for which the mains, and an amplifier's tone, are steady
_SHORTEST_MS = 40  # of a sweep in which hum is sought
_MAINS_HZ = np.outer([50, 60], range(1, 9)).ravel()  # higher tones may have any frequency
_MOST_TONES, _MOST_ROUNDS, _FEWEST_SAMPLES = 6, 3, 50
_BELOW_NOISE = 4  # pA, which any rig's noise spans
_SLOW_MS, _UNEXPLAINED = 5, 3  # means over that time may stray by so many pA, as an sd


def _is_exact(current: Array) -> bool:
    """Whether it holds each level for a while, as a command does and noise does not."""
    if np.ptp(current) < _BELOW_NOISE and len(np.unique(current)) > _FEWEST_SAMPLES:
        return True  # so small and finely graded, it was computed and not measured
    changes = np.flatnonzero(current[1:] != current[:-1])
    return len(changes) < len(current) / 5 and bool(np.all(np.diff(changes) > 2))


def _local_amplitude(values: Array, trusted: Array, carrier: Array, width: int) -> Array:
    """Return the complex a for which a carrier + its conjugate fits the values around each time."""

    def sums(terms: Array) -> Array:
        so_far = np.r_[0, np.cumsum(terms)]
        return np.pad(so_far[width:] - so_far[:-width], (width // 2, (width - 1) // 2), "edge")

    count = sums(trusted) + 1e-3
    mean, overlap = sums(trusted * values / carrier) / count, sums(trusted / carrier**2) / count
    return (mean - overlap * mean.conj()) / (1.001 - np.abs(overlap) ** 2)


def _hum(residual: Array, trusted: Array, step: float) -> Array:
    """Return the tones of the mains and of the amplifier, whose pitch and size may wander."""
    hum, size = np.zeros(len(residual)), fft.next_fast_len(2 * len(residual), real=True)
    hertz = fft.rfftfreq(size, step / 1000)
    may_hum = hertz > _MAINS_HZ.max()
    for mains in _MAINS_HZ:
        may_hum[slice(*np.searchsorted(hertz, [0.98 * mains - 2, 1.02 * mains + 2]))] = True
    for _ in range(_MOST_TONES if may_hum.any() and step * len(hum) >= _SHORTEST_MS else 0):
        power = np.abs(fft.rfft(trusted * (residual - hum), size)) ** 2
        best = int(np.argmax(power * may_hum))
        if power[best] <= max(50 * np.median(power), (len(hum) / 2) ** 2):  # noise, or under 1 pA
            break
        lower, peak, higher = np.sqrt(np.pad(power, 1, "reflect")[best : best + 3])
        pitch = best + np.clip((higher - lower) / (4 * peak - 2 * lower - 2 * higher), -0.5, 0.5)
        carrier = np.exp(2j * np.pi * pitch / size * np.arange(len(hum)))
        steady = _TONE_MS if hertz[best] > _MAINS_HZ.max() else _MAINS_MS
        width = max(2, min(round(steady / step), len(hum) // 2))
        amplitude = _local_amplitude(residual - hum, trusted, carrier, width)
        if not hum.any() and np.quantile(abs(amplitude), 0.05) < abs(amplitude).max() / 5:
            break  # hum never pauses
        hum += 2 * (amplitude * carrier).real
    return hum


def _of_part(current: Array, voltage: Array, step: float) -> Array | None:
    current, voltage = current.astype(float), np.nan_to_num(voltage.astype(float))
    levelled, trusted = without_echoes(current, voltage, step)
    if trusted.sum() < _FEWEST_SAMPLES:
        return None
    quantum = np.diff(np.unique(current[:: 1 + len(current) // 10_000])).min(initial=np.inf)
    shape, hum = Lines(levelled, trusted, step, quantum).fitted(), np.zeros(len(current))
    for _ in range(_MOST_ROUNDS):  # each hides the other at first
        before, hum = hum, _hum(current - shape, trusted & (levelled == current - hum), step)
        if np.abs(hum - before).max() < _BELOW_NOISE / 2:
            break
        levelled, trusted = without_echoes(current - hum, voltage, step)
        shape = Lines(levelled, trusted, step, quantum).fitted()
    left, width = (levelled - shape)[trusted], max(1, round(_SLOW_MS / step))
    means = ndimage.uniform_filter1d(left, width)
    noise = 2 * spread(np.diff(left)) / np.sqrt(width) + 0.1 * hum.std()
    tolerated = _UNEXPLAINED + noise + 0.01 * np.ptp(shape)
    return shape if np.sqrt(np.mean(means**2)) < tolerated else None


def steps_and_ramps(current: Array, voltage: Array, step: float) -> Array | None:
    """Return None for a current of another shape, such as noise or a chirp."""
    if _is_exact(current[:_PART]) and _is_exact(current):
        return current
    if len(current) > 20 * _PART:
        logger.info("Freeing %s samples of current of their noise.", f"{len(current):,}")
    shape = np.empty_like(current, np.result_type(current, np.float32))
    for part in in_groups(len(current), math.ceil(len(current) / math.ceil(len(current) / _PART))):
        if (found := _of_part(current[part], voltage[part], step)) is None:
            return None
        shape[part] = found
    return shape
