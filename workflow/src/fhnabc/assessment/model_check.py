"""The model check: features of the data beside those of paths from the posterior."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
import scipy.fft

from .._released import names_of
from ..results._record import Record
from ..runtime.arrays import Array
from ..summaries._spike_rule import SpikeRule, find_spikes
from ..summaries._spikes import spike_features
from .predictive import frame_of, posterior_paths, recorded

__getattr__ = names_of(__name__)

# Each feature, and its dimension.
FEATURES = {
    "spike count": "",
    "spike height": "voltage",
    "spike width": "time",
    "spike regularity": "",
    "sd": "voltage",
    "skewness": "",
    "roughness": "",
    "drift": "",
}
# A model without spikes has these in place of the first four.
_WITHOUT_SPIKES = {"median": "voltage", "kurtosis": "", "crossings": "", "memory": "time"}
_DIMENSIONS = _WITHOUT_SPIKES | FEATURES
# Beyond these the paper's assumptions fail: upward spikes, some dynamics, and a steady state.
# The model can mimic such data in a corner of a wide prior, so the paths alone would not tell.
LIMITS = {"skewness": (-1, np.inf), "roughness": (0, 1.35), "drift": (0, 4)}
PATHS = 2000
MISFIT = 0.05 / len(FEATURES)  # a p: the features share a 5% chance of a false alarm (Bonferroni)
_JOINT_MISFIT = 0.05  # the p of all features together
_STRETCHES, _VALUES_PER_STRETCH = 10, 200
_SPIKY = 3, 0.7  # the fewest spikes and the least skewness of data that are taken to have spikes
_ENOUGH_SPIKES = 10  # for a regularity that is not mostly chance


def _drift(paths: Array) -> Array:
    """The range of the ten tenths' medians, over their usual interquartile range.

    Quartiles, so that spikes do not count. A ratio, so that a noisier model is no excuse.
    """
    size = min(paths.shape[1] // _STRETCHES, _VALUES_PER_STRETCH)
    kept = paths[:, np.linspace(0, paths.shape[1] - 1, _STRETCHES * size).astype(int)]
    ordered = np.sort(kept.reshape(len(paths), _STRETCHES, size), axis=2)
    low, middle, high = (ordered[:, :, k * size // 4] for k in (1, 2, 3))
    spread = np.maximum(np.median(high - low, axis=1), 1e-4 * np.ptp(kept, axis=1))
    return np.ptp(middle, axis=1) / (spread + 1e-30)


def _shape(path: Array) -> tuple[float, float, float]:
    """The sd, the skewness, and the sd of the differences over the sd."""
    centred, differences = path - path.mean(), np.diff(path)
    squares = centred * centred
    sd = np.sqrt(squares.mean())
    return sd, (squares * centred).mean() / sd**3, np.sqrt((differences**2).mean()) / sd


def _course(paths: Array) -> Array:
    """The features of `_WITHOUT_SPIKES`."""
    centred = paths - paths.mean(axis=1, keepdims=True)
    squares, rows = centred * centred, np.arange(len(paths))
    kurtosis = (squares * squares).mean(axis=1) / squares.mean(axis=1) ** 2
    crossings = ((centred[:, :-1] < 0) & (centred[:, 1:] >= 0)).sum(axis=1)
    size = scipy.fft.next_fast_len(2 * paths.shape[1], real=True)
    sums = scipy.fft.irfft(np.abs(scipy.fft.rfft(centred, size)) ** 2, size)
    correlations = sums / sums[:, :1]
    lag = np.argmax(correlations <= 0.5, axis=1)
    before, after = correlations[rows, lag - 1], correlations[rows, lag]
    memory = lag - (0.5 - after) / (before - after)
    found = np.column_stack([np.median(paths, axis=1), kurtosis, crossings, memory])
    return np.where(np.isfinite(kurtosis)[:, None], found, np.nan)


def features_of(paths: Array, rule: SpikeRule | None) -> Array:
    """A row for each float32 path, in its own units and in samples. With no rule, of no spikes."""
    with np.errstate(all="ignore"):  # a path may be constant, or not finite
        shapes, drifts = list(map(_shape, paths)), _drift(paths)
        first = _course(paths) if rule is None else spike_features(paths, rule)
    return np.column_stack([first, shapes, drifts])


def compare(observed: float, simulated: Array) -> list[float]:
    """The observed value, three quantiles and a two-sided p, over the paths that have a value."""
    simulated = simulated[np.isfinite(simulated)]
    if not len(simulated):
        return [observed, np.nan, np.nan, np.nan, np.nan]
    beyond = min(np.sum(simulated <= observed), np.sum(simulated >= observed))
    p = min(1, 2 * (beyond + 1) / (len(simulated) + 1)) if np.isfinite(observed) else np.nan
    return [observed, *np.quantile(simulated, [0.05, 0.5, 0.95]), p]


def _p_together(observed: Array, simulated: Array) -> float:
    """The share of paths whose features, taken together, lie as far out as the data's.

    Each is scored by the sum of -log p over its features, which is Fisher's rule. The data are
    scored as one more path, so the share is a p however the features are correlated.
    """
    features = pd.DataFrame(np.vstack([observed, simulated])[:, np.isfinite(observed)])
    features = features.where(np.isfinite(features))
    beyond = np.minimum(features.rank(method="max"), features.rank(method="max", ascending=False))
    p = (2 * beyond / features.count()).clip(upper=1)
    scores = -np.log(p).fillna(-1).sum(axis=1)  # a missing feature counts as a usual one
    return float(np.mean(scores >= scores[0]))


def _misses_together(table: pd.DataFrame) -> bool:
    """The cell model's check has no such test."""
    return "p_together" in table and table["p_together"].iloc[0] <= _JOINT_MISFIT


def _table(run: Record, paths: int, seed: int) -> pd.DataFrame:
    values, frame = run.required_series(), frame_of(run)
    mended, rule, number, *_ = find_spikes(series := frame.standardised(values))
    if (spikes := run.model.spikes) is None:
        spikes = number >= _SPIKY[0] and _shape(mended)[1] > _SPIKY[1]
    measure = partial(features_of, rule=rule if spikes else None)
    observed, of_mended = measure(np.array([series, mended], np.float32))
    simulated = np.vstack([measure(group) for group in posterior_paths(run, paths, seed)])
    if spikes:
        observed[:4] = of_mended[:4]
        # A few spikes are often evenly spaced by chance, which would hide a cell that really is.
        simulated[simulated[:, 0] < min(observed[0], _ENOUGH_SPIKES), 3] = np.nan

    names = pd.Index(
        list(FEATURES) if spikes else [*_WITHOUT_SPIKES, *list(FEATURES)[4:]], name="feature"
    )
    units = {"": 1, "time": run.step, "voltage": frame.unit / abs(run.source.scale)}
    factors = np.array([units[_DIMENSIONS[name]] for name in names])
    shown = factors * np.vstack([observed, simulated])
    if not spikes:  # a level, unlike the sizes
        shown[:, 0] = recorded(run, np.r_[observed[0], simulated[:, 0]])
    rows = map(compare, shown[0], shown[1:].T)
    table = pd.DataFrame(rows, names, ["observed", "q05", "median", "q95", "p"])
    return table.assign(p_together=_p_together(observed, simulated))


def beyond_limits(table: pd.DataFrame, assumed: Iterable[str] = LIMITS) -> list[str]:
    observed = table["observed"]
    return [name for name in assumed if not LIMITS[name][0] <= observed[name] <= LIMITS[name][1]]


def _usual_check(run: Record, seed: int) -> pd.DataFrame:
    table = _table(run, PATHS, seed)
    is_close = abs(table["p_together"].iloc[0] - _JOINT_MISFIT) < 0.01
    if is_close or table["p"].between(MISFIT / 2, 4 * MISFIT).any():  # to call with so few paths
        table = _table(run, 5 * PATHS, seed)
    beyond = table.index.isin(beyond_limits(table, run.model.assumes))
    table.insert(table.columns.get_loc("p") + 1, "fits", ~((table["p"] <= MISFIT) | beyond))
    return table
