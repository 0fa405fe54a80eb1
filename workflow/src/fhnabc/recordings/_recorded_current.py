"""The steps and ramps in a recorded current, without its noise, its hum and the spikes' echoes.

Currents are in pA. Times are in samples, unless their names end in ms.
"""

import logging
import math

import numpy as np
from scipy import fft, ndimage

from ..runtime.arrays import Array, in_groups
from ._lines import Lines, spread

logger = logging.getLogger(__name__)
_PART = 500_000  # samples that are treated at once, which bounds the memory
_RISE_MS, _ECHO_MS = 1, 8  # of a spike's upstroke, and how long its echo may outlast its peak
_FLAT_MS = 0.5  # a pulse is flat for at least so long, and an echo never is
_HUM_MS = 100  # holds whole cycles of both 50 and 60 Hz
_MAINS_HZ = np.outer([50, 60], range(1, 9)).ravel()  # higher tones may have any frequency
_MOST_TONES, _FEWEST_SAMPLES = 6, 50
_BELOW_NOISE = 4  # pA, which any rig's noise spans
_SLOW_MS, _UNEXPLAINED = 5, 6  # means over that time may stray by so many pA, as an sd


def _is_exact(current: Array) -> bool:
    """Whether it holds each level for a while, as a command does and noise does not."""
    if np.ptp(current) < _BELOW_NOISE and len(np.unique(current)) > _FEWEST_SAMPLES:
        return True  # so small and finely graded, it was computed and not measured
    changes = np.flatnonzero(current[1:] != current[:-1])
    return len(changes) < len(current) / 5 and bool(np.all(np.diff(changes) > 2))


def _free_of_echoes(current: Array, voltage: Array, step: float) -> Array:
    """Return where the current can be trusted. A pulse that sets a spike off is no echo."""
    lag, width = max(1, round(_RISE_MS / step)), max(4, round(_FLAT_MS / step))
    rise = voltage[lag:] - voltage[:-lag]
    least = max(8 * spread(np.diff(voltage)), 0.1 * rise.max(initial=0))
    upstrokes = np.flatnonzero(np.diff(np.r_[False, rise > least, False])).reshape(-1, 2)
    swing = ndimage.maximum_filter1d(current, width) - ndimage.minimum_filter1d(current, width)
    trusted, is_flat = np.ones(len(current), bool), swing <= 2.5 * np.median(swing)
    for (first, last), then in zip(upstrokes, [*upstrokes[1:, 0], np.inf], strict=False):
        onset, peak = max(first - lag, 0), first + int(np.argmax(voltage[first : last + lag]))
        flat = is_flat[onset:peak] & (np.arange(onset, peak) < peak - width // 2)
        trusted[onset:peak] &= ndimage.maximum_filter1d(flat, width - 1)
        trusted[peak : peak + int(min(_ECHO_MS / step, max(then - peak, 0) / 2))] = False
    return trusted


def _hum(residual: Array, trusted: Array, step: float) -> Array:
    """Return the tones of the mains and of the amplifier, whose pitch and size may wander."""
    hum, size = np.zeros(len(residual)), fft.next_fast_len(2 * len(residual), real=True)
    hertz, width = fft.rfftfreq(size, step / 1000), max(2, round(_HUM_MS / step))
    may_hum = hertz > _MAINS_HZ.max()
    for mains in _MAINS_HZ:
        may_hum[slice(*np.searchsorted(hertz, [0.98 * mains - 2, 1.02 * mains + 2]))] = True
    weights = ndimage.uniform_filter1d(trusted.astype(float), width, mode="constant") + 1e-3
    for _ in range(_MOST_TONES if may_hum.any() and len(residual) >= width else 0):
        left = trusted * (residual - hum)
        power = np.abs(fft.rfft(left, size)) ** 2
        best = int(np.argmax(power * may_hum))
        if power[best] <= max(50 * np.median(power), (len(left) / 2) ** 2):  # noise, or under 1 pA
            break
        carrier = np.exp(2j * np.pi * best / size * np.arange(len(left)))
        tone = ndimage.uniform_filter1d(left / carrier, width, mode="constant") / weights
        if np.quantile(np.abs(tone), 0.05) < np.abs(tone).max() / 5:  # hum never pauses
            break
        mirrored = hertz[-1] - hertz[best] < 500 / _HUM_MS  # it then meets its own alias
        hum += (1 if mirrored else 2) * (tone * carrier).real
    return hum


def _of_part(current: Array, voltage: Array, step: float) -> Array | None:
    current, voltage = current.astype(float), np.nan_to_num(voltage.astype(float))
    trusted = _free_of_echoes(current, voltage, step)
    if trusted.sum() < _FEWEST_SAMPLES:
        return None
    quantum = np.diff(np.unique(current[:: 1 + len(current) // 10_000])).min(initial=np.inf)
    shape = Lines(current, trusted, step, quantum).fitted()
    if (hum := _hum(current - shape, trusted, step)).any():
        trusted &= _free_of_echoes(current - hum, voltage, step)
        shape = Lines(current - hum, trusted, step, quantum).fitted()
    left, width = (current - hum - shape)[trusted], max(1, round(_SLOW_MS / step))
    means = ndimage.uniform_filter1d(left, width)
    noise = 2 * spread(np.diff(left)) / np.sqrt(width) + 0.1 * hum.std()
    tolerated = _UNEXPLAINED + noise + 0.02 * np.ptp(shape)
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
