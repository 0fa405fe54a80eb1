"""The model check: features of the data beside those of paths from the posterior."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..results._record import Record
from ..runtime.arrays import Array
from ..summaries._spike_rule import SpikeRule, find_spikes
from ..summaries._spikes import spike_features
from .predictive import frame_of, posterior_paths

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
# Beyond these the paper's assumptions fail: upward spikes, some dynamics, and a steady state.
# The model can mimic such data in a corner of a wide prior, so the paths alone would not tell.
LIMITS = {"skewness": (-1, np.inf), "roughness": (0, 1.35), "drift": (0, 4)}
PATHS = 2000
MISFIT = 0.05 / len(FEATURES)  # a p: the features share a 5% chance of a false alarm (Bonferroni)
_JOINT_MISFIT = 0.05  # the p of all features together
_STRETCHES, _VALUES_PER_STRETCH = 10, 200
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


def features_of(paths: Array, rule: SpikeRule) -> Array:
    """A row for each float32 path, in its own units and in samples."""
    with np.errstate(all="ignore"):  # a path may be constant, or not finite
        shapes, drifts = list(map(_shape, paths)), _drift(paths)
    return np.column_stack([spike_features(paths, rule), shapes, drifts])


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
    mended, rule, *_ = find_spikes(series := frame.standardised(values))
    observed, of_spikes = features_of(np.array([series, mended], np.float32), rule)
    observed[:4] = of_spikes[:4]
    simulated = np.vstack([features_of(group, rule) for group in posterior_paths(run, paths, seed)])
    # A few spikes are often evenly spaced by chance, which would hide a cell that really is.
    simulated[simulated[:, 0] < min(observed[0], _ENOUGH_SPIKES), 3] = np.nan

    units = {"": 1, "time": run.step, "voltage": frame.unit / abs(run.source.scale)}
    factors = np.array([units[dimension] for dimension in FEATURES.values()])
    rows = map(compare, factors * observed, (factors * simulated).T)
    names = pd.Index(list(FEATURES), name="feature")
    table = pd.DataFrame(rows, names, ["observed", "q05", "median", "q95", "p"])
    return table.assign(p_together=_p_together(observed, simulated))


def beyond_limits(table: pd.DataFrame, assumed: Iterable[str] = LIMITS) -> list[str]:
    observed = table["observed"]
    return [name for name in assumed if not LIMITS[name][0] <= observed[name] <= LIMITS[name][1]]


def model_check(run: Record, seed: int = 1) -> pd.DataFrame:
    if judge := run.model.judge():
        return judge.check(run, seed)
    table = _table(run, PATHS, seed)
    is_close = abs(table["p_together"].iloc[0] - _JOINT_MISFIT) < 0.01
    if is_close or table["p"].between(MISFIT / 2, 4 * MISFIT).any():  # to call with so few paths
        table = _table(run, 5 * PATHS, seed)
    beyond = table.index.isin(beyond_limits(table, run.model.assumes))
    table.insert(table.columns.get_loc("p") + 1, "fits", ~((table["p"] <= MISFIT) | beyond))
    return table
