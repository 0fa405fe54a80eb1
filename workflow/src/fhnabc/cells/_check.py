"""The cell model's check: the size of each gap between the cell and the fit, and its p."""

import numpy as np
import pandas as pd

from ..assessment.model_check import compare
from ..assessment.predictive import posterior_paths
from ..results._record import Record
from ..runtime.arrays import Array
from ._distance import FITTED, Cell, cell_of, mean_spike
from ._features import FEATURES, REPRODUCING, SPIKELETS, features_of, spikes_of
from ._settings import spikes_in

PATHS = 400
SIGNIFICANT = 0.01  # a p. The tolerances guard against false alarms too


def observed(run: Record) -> tuple[Array, Cell, float]:
    """Return the series as it was fitted but with a median of 0, its measures, and their unit."""
    frame, found = spikes_in(run.required_series())
    y = (found.series - found.rule.baseline).astype(np.float32)
    return y, cell_of(found), frame.unit / abs(run.source.scale)


def mean_spike_of(y: Array, cell: Cell) -> Array:
    return mean_spike(y, spikes_of(y, cell)[0], cell.before, len(cell.mean_spike))


def _p_of_shape(own: Array, others: Array) -> float:
    """Ask how often a path's mean spike lies as far from the paths' average as the cell's does."""
    if not len(others := others[np.isfinite(others).all(axis=1)]):
        return np.nan
    gaps = np.linalg.norm(np.vstack([own, others]) - others.mean(axis=0), axis=1)
    return float(np.mean(gaps >= gaps[0]))


def is_tolerated(table: pd.DataFrame) -> pd.Series:
    return table["gap"].between(table["least_gap"] - 1e-9, table["most_gap"] + 1e-9)


def is_reproduced(table: pd.DataFrame) -> bool:
    return bool(is_tolerated(table)[list(REPRODUCING)].all())


def check(run: Record, seed: int = 1) -> pd.DataFrame:
    y, cell, unit = observed(run)
    groups = posterior_paths(run, PATHS, seed)
    measured = [(features_of(p, cell), mean_spike_of(p, cell)) for paths in groups for p in paths]
    simulated, shapes = map(np.array, zip(*measured, strict=True))
    units = np.array([unit**f.voltage * run.step**f.time for f in FEATURES.values()])
    rows = map(compare, units * features_of(y, cell), (units * simulated).T)
    names = pd.Index(list(FEATURES), name="feature")
    table = pd.DataFrame(rows, names, ["observed", "q05", "median", "q95", "p"])
    table.loc["spike shape", ["observed", "p"]] = 0, _p_of_shape(cell.mean_spike, shapes)

    differences = [feature.difference for feature in FEATURES.values()]
    table["gap"] = (table["median"] - table["observed"]) / table["observed"].abs().mask(
        differences, 1
    )
    # Often only some of the paths have spikelets, and their median would hide those.
    spikelets = pd.Series(simulated[:, names.get_loc(SPIKELETS)]).quantile(0.75)
    table.loc[SPIKELETS, "gap"] = spikelets - table.at[SPIKELETS, "observed"]
    table[["least_gap", "most_gap"]] = [feature.tolerated for feature in FEATURES.values()]
    count = max(table.at["spike count", "most_gap"], 1 / table.at["spike count", "observed"])
    table.loc["spike count", ["least_gap", "most_gap"]] = -count, count
    fits = is_tolerated(table) | ~(table["p"] <= SIGNIFICANT)
    return table.assign(fitted=names.isin(FITTED), fits=fits)
