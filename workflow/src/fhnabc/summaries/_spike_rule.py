"""What a spike is: one rule for the data and the paths of every model."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined

_STANDS_OUT = 6  # sds of the baseline: Gaussian noise does not get there
_BIMODAL = 0.6  # Sarle's coefficient is 1/3 for a Gaussian, 5/9 for a ramp and 2/3 for a sine
_LOPSIDED, _FEWEST_PEAKS = 1.5, 4  # so many peaks, so many times as high as the series is deep
_STRETCHES = 10  # of the series. What lasts longer than one is a step, and no spike
_LEVELS = 0.5 * 0.8 ** np.arange(5)  # as shares of the greatest height
_MOST_ARTEFACTS, _ARTEFACT = 3, 3  # the latter in multiples of the next sharpest sample
_BLOCK = 64


class SpikeRule(NamedTuple):
    """A spike rises through `level`, and ends on falling half way back to `baseline`."""

    baseline: float
    level: float


class Spikes(NamedTuple):
    """A series without what would hide its spikes, and the rule that finds them there."""

    series: Array
    rule: SpikeRule
    number: int = 0
    artefacts: int = 0  # single samples that were replaced
    drift: float = 0  # the range of the baseline, if it was subtracted


@inlined
def _reaches(block: Array, level: np.float32) -> bool:
    reached = False
    for i in range(len(block)):
        reached |= block[i] > level
    return reached


@compiled
def spans_of(y: Array, rule: SpikeRule) -> Array:
    """Return a row for each spike of the float32 y: its first sample, and the first after it."""
    level, end = np.float32(rule.level), np.float32((rule.level + rule.baseline) / 2)
    spans = np.empty((len(y) // 2 + 1, 2), np.int64)
    count, begin, spiking = 0, 0, False
    while begin < len(y) and y[begin] > level:  # a spike whose rise was not seen does not count
        begin += 1
    for start in range(begin, len(y), _BLOCK):
        block = y[start : start + _BLOCK]
        if not (spiking or _reaches(block, level)):
            continue
        for i in range(len(block)):
            if not spiking and block[i] > level:
                spans[count, 0], spans[count, 1] = start + i, len(y)
                count, spiking = count + 1, True
            elif spiking and block[i] < end:
                spans[count - 1, 1], spiking = start + i, False
    return spans[:count]


def _without_artefacts(series: Array) -> Array:
    """Replace the few single samples that jump out far more sharply than any other."""
    # An end is compared with the two samples next to it, so that neither of them counts twice.
    padded = np.delete(np.pad(series, 2, "reflect"), [1, -2])
    smooth = np.median([padded[:-2], series, padded[2:]], axis=0)
    jumps = np.abs(series - smooth)
    # Beside an artefact, the median of three is the other neighbour, so it disturbs two more.
    usual = np.sort(jumps)[-min(3 * _MOST_ARTEFACTS, len(series))]
    wild = jumps > max(_ARTEFACT * usual, np.ptp(smooth) / 2)
    return np.where(wild, smooth, series) if wild.sum() <= _MOST_ARTEFACTS else series


def _stand_out(series: Array, height: float, peaks: Array) -> bool:
    """Whether the peaks rise above their own stretch, as noise does not."""
    stretches = np.array_split(series, _STRETCHES)
    low, middle, top = np.transpose([np.quantile(part, [0.16, 0.5, 1]) for part in stretches])
    z = (series - series.mean()) / series.std()
    oscillates = (max(np.mean(z**3), 0) ** 2 + 1) / np.mean(z**4) > _BIMODAL
    above_noise = height > _STANDS_OUT * np.median(middle - low)
    # In fast firing there is no flat baseline, but the spikes go up far more than down.
    lopsided = np.sum(peaks > _LOPSIDED * (np.ptp(series) - height)) >= _FEWEST_PEAKS
    return bool((oscillates or above_noise or lopsided) and (top - middle).max() > height / 2)


def _spikes_in(series: Array) -> Spikes:
    """Set the level half way from the median to the top, or out of reach if there are no spikes."""
    baseline, y = float(np.median(series)), series.astype(np.float32)
    height = float(series.max()) - baseline
    rules = [SpikeRule(baseline, baseline + share * height) for share in _LEVELS.tolist()]
    spans = [spans_of(y, rule) for rule in rules]
    counts = [len(found) for found in spans]
    is_brief = np.sum(y > rules[0].level) < counts[0] * len(series) / _STRETCHES
    peaks = np.array([y[first:end].max() - baseline for first, end in spans[0]])
    if not (is_brief and height > np.ptp(series) / 4 and _stand_out(series, height, peaks)):
        out_of_reach = baseline + max(1.5 * height, _STANDS_OUT * float(series.std()))
        return Spikes(series, SpikeRule(baseline, out_of_reach))
    # Spikes that shrink need a lower level. Unlike noise, they leave a gap in the counts below it.
    # Among spikes of one height, a single lower peak is none of them.
    more_than = counts[0] + (peaks.min() > 0.8 * height)
    lower = [k for k in range(1, len(rules) - 1) if more_than < counts[k] == counts[k + 1]]
    best = max(lower, key=counts.__getitem__, default=0)
    return Spikes(series, rules[best], counts[best])


def find_spikes(series: Array) -> Spikes:
    """Find the spikes of an observed series. A drift is subtracted only if it hides some."""
    mended = _without_artefacts(series)
    window = 2 * (len(series) // _STRETCHES) + 1
    baseline = pd.Series(mended).rolling(window, 1, center=True).median().to_numpy()
    found = _spikes_in(mended)
    if np.ptp(baseline) > np.ptp(levelled := mended - baseline + np.median(mended)) / 5:
        revealed = _spikes_in(levelled)
        if revealed.number >= max(found.number + 1, _FEWEST_PEAKS):
            found = revealed._replace(drift=float(np.ptp(baseline)))
    return found._replace(artefacts=int(np.sum(mended != series)))
