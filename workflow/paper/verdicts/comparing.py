"""Runs side by side. A run passes its budget by chance, so they are read at equal effort."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from fhnabc.runtime.arrays import Array

from ..fitted import last_iterations
from ..labels import statistic_columns
from ..turns import NOT_IN_TURNS, took_turns
from .claims import LeftOut
from .findings import CONFIDENCE, UNKNOWN, Finding, over_repeats
from .published import USUAL_BUDGET

MEANS_APART, WIDER = 0.5, 0.25  # in sds, and as a share: either barely shows in a plot


def along(run: pd.DataFrame, given: str, value: float, wanted: str) -> float:
    """Read one column against another between iterations, on logarithmic scales."""
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = np.log([run[given].to_numpy(float), run[wanted].to_numpy(float)])
        order = np.argsort(x)
        return float(np.exp(np.interp(np.log(value), x[order], y[order], np.nan, np.nan)))


def runs_by(history: pd.DataFrame, key: str, cases: Sequence[Any]) -> list[list[pd.DataFrame]]:
    """For each repeat, the run of each case."""
    repeats = [[runs[runs[key] == case] for case in cases] for _, runs in history.groupby("repeat")]
    if any(run.empty for runs in repeats for run in runs):
        raise LeftOut
    return repeats


def at_equal_effort(
    history: pd.DataFrame,
    key: str,
    cases: Sequence[Any],
    columns: list[str],
    simulations: float | None = None,
) -> Array:
    """By case, repeat and column, after that many simulations or else at the budget."""
    effort = simulations or history["budget"].min()
    values = [
        [[along(run, "simulations", effort, column) for column in columns] for run in runs]
        for runs in runs_by(history, key, cases)
    ]
    return np.swapaxes(values, 0, 1)


def interval_widths(
    history: pd.DataFrame, key: str, cases: Sequence[Any], simulations: float | None = None
) -> Array:
    """Of the 90% intervals, by case, repeat and parameter."""
    low, high = (
        at_equal_effort(history, key, cases, statistic_columns(end), simulations)
        for end in ("q05", "q95")
    )
    return high - low


def disagreement(history: pd.DataFrame, key: str, cases: Sequence[Any]) -> tuple[Array, str]:
    """Of the posteriors' means and widths, as a share of what is allowed in each repeat."""
    means, sds = (
        at_equal_effort(history, key, cases, statistic_columns(kind)) for kind in ("mean", "sd")
    )
    apart = (np.ptp(means, axis=0) / sds.min(axis=0)).max(axis=1)
    wider = (sds.max(axis=0) / sds.min(axis=0)).max(axis=1) - 1
    reason = (
        f"Means are up to {apart.mean():.2f} of the smaller sd apart, where {MEANS_APART} is "
        f"allowed. Sds are up to {wider.mean():.0%} wider, where {WIDER:.0%} is allowed. Our "
        "value is the larger of the two, as a share of what is allowed."
    )
    return np.maximum(apart / MEANS_APART, wider / WIDER), reason


def same_posterior(history: pd.DataFrame, key: str, cases: Sequence[Any]) -> Finding:
    shares, reason = disagreement(history, key, cases)
    return over_repeats(shares, -inf, 1, reason)


def savings(history: pd.DataFrame, kernel: str, against: str) -> Array:
    """In each repeat, how many times fewer simulations it needs to reach one threshold.

    That is the lowest which both reach within the smallest budget.
    """
    budget, ratios = min(history["budget"].min(), USUAL_BUDGET), []
    for runs in runs_by(history, "kernel", [kernel, against]):
        threshold = np.max([along(run, "simulations", budget, "threshold") for run in runs])
        own, other = (along(run, "threshold", threshold, "simulations") for run in runs)
        ratios.append(other / own)
    return np.array(ratios)


def precision_ratios(history: pd.DataFrame, kernel: str, against: str) -> Array:
    """In each repeat, how many times smaller its means' squared Monte Carlo error is.

    That error is averaged from iteration 2 up to the usual budget.
    """
    early = history[(history["iteration"] > 1) & (history["simulations"] <= USUAL_BUDGET)]
    pairs = runs_by(early, "kernel", [kernel, against])
    own, other = np.transpose(
        [[np.mean(1 / r["ess_of_means"].to_numpy()) for r in p] for p in pairs]
    )
    return other / own


def if_fairly_timed(history: pd.DataFrame, finding: Finding) -> Finding:
    """Table 4's times are of no runs, and take turns within their one job."""
    if history["oversubscribed"].any():
        doubt = "These times were taken with more threads than cores."
    elif "repeat" in history and not took_turns(history):
        doubt = NOT_IN_TURNS
    else:
        return finding
    return finding._replace(reason=f"{finding.reason} {doubt}", scatter=UNKNOWN)


def last_by(history: pd.DataFrame, key: str, cases: list[Any]) -> pd.DataFrame:
    """The last iteration of each case's one run."""
    runs = last_iterations(history).set_index(key)
    if not set(cases) <= set(runs.index):
        raise LeftOut
    return runs.loc[cases]


def gaps_between(runs: pd.DataFrame, others: pd.DataFrame) -> Array:
    """Of their means, row by row, in sds of the difference."""
    (mean, sd), (other_mean, other_sd) = (
        [table[statistic_columns(kind)].to_numpy(float) for kind in ("mean", "sd")]
        for table in (runs, others)
    )
    return (mean - other_mean) / np.hypot(sd, other_sd)


def monte_carlo_scatter(gap: float, runs: pd.DataFrame) -> tuple[float, float]:
    """Of a gap in sds between runs that are not repeated, from their least effective size."""
    reach = special.ndtri(0.5 + CONFIDENCE / 2) / np.sqrt(runs["ess_of_means"].to_numpy().min())
    return gap - reach, gap + reach
