"""Where a recorded current echoes a spike, and where it holds the pulse that set the spike off."""

import numpy as np
from scipy import ndimage

from ..runtime.arrays import Array
from ..series._window import _runs
from ._lines import spread

_RISE_MS, _ECHO_MS = 1, 8  # of a spike's upstroke, and how long its echo may outlast its peak
_EDGE_MS, _SHORTEST_MS = 0.15, 0.45  # of a pulse
_BARELY = 0.1  # of its height, has a spike risen when its pulse begins


def _pulse(current: Array, voltage: Array, peak: int, step: float, noise: float) -> slice | None:
    """Unlike an echo, a pulse jumps to its level before the spike, and is not its upstroke."""
    edge, lag = max(1, round(_EDGE_MS / step)), max(1, round(_RISE_MS / step))
    risen = (voltage - voltage[0]) / np.ptp(voltage[: peak + 1])
    early = current[: int(np.argmax(risen > _BARELY)) + edge]
    if len(early) <= edge:
        return None
    foot = int(np.argmax(jumps := early[edge:] - early[:-edge]))
    before, jump = current[max(foot - lag, 0) : foot + 1], jumps[foot]
    if not jump > 4 * max(noise, np.ptp(before[:-1]) if foot else 0):
        return None
    above = (current - np.median(before)) / jump
    start = foot + int(np.argmax(above[foot:] > 0.5))
    end = start + 1 + int(np.argmax(np.cumsum(above[start:] - 0.5)))
    is_square = np.median(np.abs(above[start:end] - 1)) < 0.25
    is_within = end <= peak + 1 and risen[(start + end) // 2] > 0.3 and end - start < 1.5 * lag
    is_upstroke = is_within or risen[start] > 0.3
    is_whole = end < len(current) and end - start >= max(3, _SHORTEST_MS / step)
    return slice(start, end) if is_square and is_whole and not is_upstroke else None


def without_echoes(current: Array, voltage: Array, step: float) -> tuple[Array, Array]:
    """Return the current with level pulses, and where it can be trusted."""
    lag, width = max(1, round(_RISE_MS / step)), max(4, round(_SHORTEST_MS / step))
    rise = voltage[lag:] - voltage[:-lag]
    least = max(8 * spread(np.diff(voltage)), 0.1 * rise.max(initial=0))
    upstrokes = _runs(rise > least)
    swing = ndimage.maximum_filter1d(current, width) - ndimage.minimum_filter1d(current, width)
    highest = ndimage.maximum_filter1d(voltage, width)
    noise, levelled, trusted = float(np.median(swing)), current.copy(), np.ones(len(current), bool)
    for (first, last), then in zip(upstrokes, [*upstrokes[1:, 0], np.inf], strict=False):
        onset, peak = max(first - lag, 0), first + int(np.argmax(voltage[first : last + lag]))
        end = peak + int(min(_ECHO_MS / step, max(then - peak, 0) / 2))
        height = voltage[peak] - voltage[onset]
        is_spike = height > abs(voltage[onset]) / 2  # in any unit
        # The echo of a straight upstroke is flat too.
        is_early = highest[onset:peak] - voltage[onset] < (0.3 * height if is_spike else np.inf)
        is_flat = is_early & (swing[onset:peak] <= 2.5 * noise)
        trusted[onset:peak] &= ndimage.maximum_filter1d(is_flat, width - 1)
        trusted[peak:end], near = False, slice(max(onset - lag, 0), end + 1)
        if is_spike and (
            pulse := _pulse(current[near], voltage[near], peak - near.start, step, noise)
        ):
            levelled[near][pulse], trusted[near][pulse] = np.median(current[near][pulse]), True
    return levelled, trusted
