"""Whether a new fit gives what the record holds.

A fit is decided by its seed, up to rounding. Another processor rounds differently, and once that
moves one distance across a threshold, the two runs go their own ways. They can then agree only as
well as two seeds do.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fhnabc.runtime.arrays import Array

from ..labels import statistic_columns

EXACT, BY_CHANCE = "exact", "statistical"
SAME_THRESHOLD, SAME_STATISTIC = 1e-6, 1e-3  # relative, and in sds
# What rounding alone can do to a threshold. Between AVX2 and AVX-512, it moves the first one of
# the canonical summaries by up to 2e-4, and those of the structure-based ones by about 1e-7.
ROUNDING = 1e-3
MOST_ERRORS = 5  # Monte Carlo errors
_ERROR_OF_COST = 3  # of the logarithm of the simulations, times the root of the particles
_MOMENTS = statistic_columns("mean", "sd")


@dataclass(frozen=True)
class Comparison:
    kind: str
    matches: bool
    words: str


def rounds_alike(origin: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether the two compiled the same code for the same processor, with the same libraries."""
    libraries = [{**own["versions"], "fhnabc": "", "python": ""} for own in (origin, other)]
    same_processor = all(origin.get(k) == other.get(k) for k in ("cpu_model", "instruction_set"))
    return same_processor and libraries[0] == libraries[1]


def errors_apart(run: pd.DataFrame, other: pd.DataFrame) -> float:
    """The most that their costs, means and sds differ at one threshold, in Monte Carlo errors."""
    run, other = (own[own["refinement"] == own["refinement"].iloc[-1]] for own in (run, other))
    run, other = sorted((run, other), key=lambda own: -own["threshold"].iloc[-1])
    there, places = run.iloc[-1], -np.log(other["threshold"])

    def gaps(columns: list[str]) -> Array:
        """On logarithmic scales, with the run that went further read between its iterations."""
        place = -np.log(there["threshold"])
        read = [np.interp(place, places, np.log(other[name])) for name in columns]
        return np.abs(read - np.log(there[columns].to_numpy(float)))

    # The sizes are averaged, since that of one iteration is itself noisy.
    error = np.sqrt(sum((1 / own["ess_of_means"].tail(3)).mean() for own in (run, other)))
    means, sds = (there[statistic_columns(kind)].to_numpy(float) for kind in ("mean", "sd"))
    of_means = gaps(statistic_columns("mean")) * means / sds / error
    of_sds = gaps(statistic_columns("sd")) / error
    of_cost = gaps(["simulations"]) * np.sqrt(there["particles"]) / _ERROR_OF_COST
    return float(np.max([*of_means, *of_sds, *of_cost]))


def compare(recorded: pd.DataFrame, refit: pd.DataFrame, must_be_exact: bool) -> Comparison:
    """Both are one run's history. The refit may have had a smaller budget."""
    before = recorded["simulations"].shift(fill_value=0)
    due = recorded[(before < refit["budget"].iloc[0]) | recorded["refinement"]]
    old = due.set_index("iteration")
    new = refit.set_index("iteration").reindex(old.index)
    thresholds = (new["threshold"] / old["threshold"] - 1).abs()
    sds = np.tile(old[statistic_columns("sd")], 2)
    moments = ((new[_MOMENTS] - old[_MOMENTS]).abs() / sds).max(axis=1, skipna=False)
    same_counts = new["simulations"] == old["simulations"]
    if (same := same_counts & (moments <= SAME_STATISTIC) & (thresholds <= ROUNDING)).all():
        words = (
            f"Through iteration {old.index[-1]}, the counts of simulations are the same. "
            f"Thresholds agree to {thresholds.max():.0e}, and means and sds to "
            f"{moments.max():.0e} sds."
        )
        return Comparison(EXACT, True, words)
    if (same_counts & (thresholds <= SAME_THRESHOLD)).all():  # so no chance has entered
        words = f"The counts are the same, but a mean or sd is {moments.max():.2g} sds away."
        return Comparison(EXACT, False, words)
    if (first := thresholds.get(1, 0)) > ROUNDING:  # it is a median over fixed draws
        words = f"The first threshold is {first:.2%} away, which rounding cannot explain."
        return Comparison(EXACT, False, words)
    parted = f"The runs part in iteration {same.idxmin()}."
    if must_be_exact:
        return Comparison(EXACT, False, f"{parted} The processor is the record's kind.")
    if refit["simulations"].max() < min(refit["budget"].iloc[0], due["simulations"].max()):
        return Comparison(EXACT, False, f"{parted} The new one stopped early: see its log.")
    apart = errors_apart(recorded, refit)
    words = (
        f"{parted} At one threshold, their costs, means and sds are up to {apart:.1f} Monte Carlo "
        f"errors apart, where {MOST_ERRORS} are allowed."
    )
    return Comparison(BY_CHANCE, apart <= MOST_ERRORS, words)


def too_many_part(structure_based: list[Comparison]) -> bool:
    """Their distances round alike to about 1e-7, so chance parts only the odd one."""
    parted = sum(comparison.kind == BY_CHANCE for comparison in structure_based)
    return parted > max(1, len(structure_based) / 2)
