"""The sampler's populations as a run's two tables, and back. docs/formats.md has the columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..sampler.population import REJECTIONS, Population, State
from ._statistics import columns_of, parameters_in

Columns = dict[str, Any]
POPULATION = "population"


def to_columns(populations: Sequence[Population], names: Sequence[str]) -> tuple[Columns, Columns]:
    """Return the columns of both tables. An unfinished population has NaN for its weights."""
    numbers, sizes = np.arange(1, len(populations) + 1), [len(p) for p in populations]
    weights = [p.weights if len(p.weights) else np.full(len(p), np.nan) for p in populations]
    simulations = np.array([p.simulations for p in populations])
    accepted = np.array([p.accepted for p in populations])
    rejections = dict(zip(REJECTIONS, np.array([p.rejections for p in populations]).T, strict=True))
    particles = {
        "iteration": np.repeat(numbers, sizes),
        **dict(zip(names, np.vstack([p.thetas for p in populations]).T, strict=False)),
        "weight": np.concatenate(weights),
        "distance": np.concatenate([p.distances for p in populations]),
    }
    iterations = {
        "iteration": numbers,
        "threshold": np.array([p.threshold for p in populations]),
        "simulations": np.cumsum(simulations),
        "seconds": np.cumsum([p.seconds for p in populations]),
        "ess": np.array([p.ess if len(p.weights) else np.nan for p in populations]),
        "ess_uncapped": np.array([p.ess_uncapped or np.nan for p in populations]),
        "acceptance_rate": accepted / simulations,
        **rejections,
        "rejected_distance": simulations - accepted - rejections["rejected_nonfinite"],
    }
    return particles, iterations


def side_by_side(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join a table of each independent population. A single one needs no number."""
    if len(tables) == 1:
        return tables[0]
    numbered = (table.assign(**{POPULATION: k}) for k, table in enumerate(tables, start=1))
    return pd.concat(numbered, ignore_index=True)


def tables_of(state: State, names: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A declined refinement leaves its cost, but no particles that could pass for a posterior."""
    particles, iterations = map(pd.DataFrame, to_columns(state.populations + state.rounds, names))
    if state.verdict is not None:
        iterations["refinement"] = iterations["iteration"] > len(state.populations)
        if state.verdict.declined:
            particles = particles[particles["iteration"] <= len(state.populations)]
    return particles, iterations


def from_columns(
    particles: Mapping[str, Any] | pd.DataFrame, iterations: Mapping[str, Any] | pd.DataFrame
) -> list[Population]:
    thetas = np.column_stack([particles[name] for name in parameters_in(particles)])
    rejections = np.column_stack([iterations[name] for name in REJECTIONS])
    simulations, seconds = (np.diff(iterations[c], prepend=0) for c in ("simulations", "seconds"))
    # The released formats did not store it.
    uncapped = iterations["ess_uncapped" if "ess_uncapped" in columns_of(iterations) else "ess"]
    populations = []
    for r, threshold in enumerate(iterations["threshold"]):
        rows = np.asarray(particles["iteration"]) == r + 1
        distances, weights = (np.asarray(particles[c])[rows] for c in ("distance", "weight"))
        effort = (
            rejections[r],
            int(simulations[r]),
            float(seconds[r]),
            float(np.asarray(uncapped)[r]),
            round(np.asarray(iterations["acceptance_rate"])[r] * simulations[r]),
        )
        weights = weights[~np.isnan(weights)]
        populations.append(Population(float(threshold), thetas[rows], distances, weights, *effort))
    return populations
