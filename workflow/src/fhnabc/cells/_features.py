"""What the check measures in the cell and in each path, and how large a gap it tolerates."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array
from ..summaries._spike_rule import SpikeRule, spans_of
from ._distance import BEFORE, FITTED, HEIGHT, JITTER, WIDTH, Cell, each_spike, mean_spike, measure


class Feature(NamedTuple):
    """A gap is the fit's value over the cell's, minus 1, unless it is a `difference`."""

    tolerated: tuple[float, float]
    meaning: str
    voltage: int = 0  # the powers of these in its unit
    time: int = 0
    difference: bool = False


def _within(gap: float) -> tuple[float, float]:
    return -gap, gap


_TWOFOLD = (-0.5, 1.0)
OF_SPIKES = ("spike count", "spike height", "spike width", "spike regularity", "spike shape")
SPIKELETS = "spikelets"
REPRODUCING = (*OF_SPIKES, SPIKELETS)
_LEAST_SPIKELET, _ABOVE_NOISE = 0.08, 6  # times the spikes' height, and times the jitter
FEATURES = {
    "spike count": Feature(_within(0.15), "A gap of one spike is always tolerated."),
    "spike height": Feature(_within(0.05), "The mean peak, above the median.", voltage=1),
    "spike width": Feature(_within(0.1), "The mean width at half of that height.", time=1),
    "spike regularity": Feature(_TWOFOLD, "The sd of the intervals over their mean."),
    "spike shape": Feature(
        (0, 0.05), "The rms gap from the cell's mean spike, over its height.", difference=True
    ),
    "trough depth": Feature(_within(0.3), "The mean trough, below the median.", voltage=1),
    "interquartile range": Feature(_within(0.3), "The swing between spikes.", voltage=1),
    "sd": Feature(_within(0.15), "The standard deviation of all values.", voltage=1),
    "jitter": Feature(_TWOFOLD, "A typical second difference, which shows noise.", voltage=1),
    # The fit does not aim at the rest.
    SPIKELETS: Feature(
        (-np.inf, 0.1),
        "Peaks that stop short, for each spike. A quarter of the paths reach this gap.",
        difference=True,
    ),
    "fastest rise": Feature(_within(0.3), "The mean spike's steepest slope up.", 1, -1),
    "fastest fall": Feature(_within(0.3), "Its steepest slope down.", 1, -1),
    "time to trough": Feature(_TWOFOLD, "From its peak to its lowest point.", time=1),
    "asymmetry": Feature(_TWOFOLD, "Its time to fall to a quarter height, over its time to rise."),
    "height spread": Feature(
        _within(0.05), "The sd of the peaks over their mean.", difference=True
    ),
    "interval correlation": Feature(
        _within(0.4), "The correlation of successive intervals.", difference=True
    ),
    "burstiness": Feature(_within(0.3), "The longer intervals' mean over the shorter ones'."),
    "interval trend": Feature(
        _within(0.15), "The last third's mean interval over the first third's."
    ),
    "height trend": Feature(_within(0.1), "The last third's mean peak over the first third's."),
    "trough trend": Feature(
        _within(0.1), "The troughs' rise over that time, in spike heights.", difference=True
    ),
}


def spikes_of(y: Array, cell: Cell) -> Array:
    """Return the rows of `each_spike` for a float32 series whose median is 0."""
    return each_spike(y, spans_of(y, SpikeRule(0.0, cell.level)), 0.0)


def _of_mean_cycle(y: Array, rises: Array, width: float) -> dict[str, float]:
    """Measure the mean of the spikes, up to where the next one mostly begins."""
    before, after = int(BEFORE * width) + 1, int(np.median(np.diff(rises))) + 2
    cycle = mean_spike(y, rises, before, before + after)
    peak = before + int(np.argmax(cycle[before : before + max(2, after // 2)]))
    up, down = cycle[peak::-1], cycle[peak:]

    def time_to_quarter(side: Array) -> float:
        ever_lower = np.minimum.accumulate(side)
        return float(np.interp(-side[0] / 4, -ever_lower, np.arange(len(side))))

    return {
        "fastest rise": -np.diff(up).min(),
        "fastest fall": -np.diff(down).min(initial=0),
        "time to trough": float(down.argmin()),
        "asymmetry": time_to_quarter(down) / time_to_quarter(up),
    }


def _spikelets(y: Array, cell: Cell) -> int:
    from scipy.signal import find_peaks

    height, jitter, width = cell.features[[HEIGHT, JITTER, WIDTH]]
    least = max(_LEAST_SPIKELET * height, _ABOVE_NOISE * jitter)
    return len(find_peaks(y, (least / 2, cell.level), prominence=least, wlen=20 * width + 2)[0])


def _thirds(values: Array) -> tuple[float, float]:
    third = max(1, len(values) // 3)
    return values[:third].mean(), values[-third:].mean()


def _of_train(rises: Array, heights: Array, depths: Array) -> dict[str, float]:
    intervals = np.diff(rises)
    gaps, is_long = intervals - intervals.mean(), intervals >= intervals.mean()
    return {
        "height spread": heights.std() / heights.mean(),
        "interval correlation": gaps[1:] @ gaps[:-1] / (gaps @ gaps),
        "burstiness": intervals[is_long].mean() / intervals[~is_long].mean() if gaps.any() else 1,
        "interval trend": np.divide(*_thirds(intervals)[::-1]),
        "height trend": np.divide(*_thirds(heights)[::-1]),
        "trough trend": np.subtract(*_thirds(depths[:-1])) / heights.mean(),
    }


def features_of(y: Array, cell: Cell) -> Array:
    """Return the `FEATURES` in samples and y's units, with NaN where too few spikes define one."""
    measure(y, cell, np.inf, fitted := np.full(len(FITTED), np.nan))
    found = dict(zip(FITTED, fitted, strict=True))
    rises, _, heights, depths = spikes_of(y, cell)
    if len(rises) >= 3:
        found[SPIKELETS] = _spikelets(y, cell) / len(rises)
        with np.errstate(invalid="ignore", divide="ignore"):
            found |= _of_mean_cycle(y, rises, fitted[WIDTH]) | _of_train(rises, heights, depths)
    return np.array([found.get(name, np.nan) for name in FEATURES])
