"""The paper's claims in words, each turned into a number and the range that would bear it out."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from fhnabc.model.splitting import PARAMETERS
from fhnabc.runtime.arrays import Array

from ..fitted import last_iterations

RESTING, STIMULATED = ["1553", "1608"], ["1554", "1609"]
SHOWN, UNSHOWN = "Text", "Text, not shown (extras)"
# A verdict needs the paper's budget, which is 10⁶ for any other study.
BUDGETS = {"summaries": 10**7, "kernels": 10**7, "recordings": 2 * 10**6, "channels": 2 * 10**6}


class Finding(NamedTuple):
    ours: float
    low: float
    high: float
    reason: str


Measure = Callable[[pd.DataFrame, Array], Finding]  # of a study's history, and the true theta


class Claim(NamedTuple):
    study: str
    words: str
    source: str
    measure: Measure


CLAIMS: list[Claim] = []


def claim(study: str, words: str, source: str = SHOWN) -> Callable[[Measure], Measure]:
    """Give a claim its row in the report, in the default target or else in `extras`."""

    def register(measure: Measure) -> Measure:
        CLAIMS.append(Claim(study, words, source, measure))
        return measure

    return register


def studies_with(source: str) -> list[str]:
    return list(dict.fromkeys(claim.study for claim in CLAIMS if claim.source == source))


class LeftOut(Exception):
    """The config leaves out a run that a claim is about."""


def _of(runs: pd.DataFrame | pd.Series, statistic: str) -> Array:
    return runs[[f"{name}_{statistic}" for name in PARAMETERS]].to_numpy(float)


def _last_by(history: pd.DataFrame, key: str | list[str], wanted: list) -> pd.DataFrame:
    """The last iteration of each wanted run, in that order."""
    runs = last_iterations(history).set_index(key)
    if not set(wanted) <= set(runs.index):
        raise LeftOut
    return runs.loc[wanted]


def _grid_sds(history: pd.DataFrame) -> Array:
    """By duration, step and parameter."""
    points = [(duration, step) for duration in (200, 100, 50) for step in (0.02, 0.04, 0.08)]
    runs = _last_by(history[history["repeat"] == 1], ["duration", "obs_step"], points)
    return _of(runs, "sd").reshape(3, 3, -1)


@claim("grid", "the step matters little")
def step_matters_little(history: pd.DataFrame, truth: Array) -> Finding:
    sds = _grid_sds(history)
    reason = "The largest ratio of sds between steps. Table 1's sds are themselves held to 25%."
    return Finding((sds.max(axis=1) / sds.min(axis=1)).max(), 1, 1.25, reason)


@claim("grid", "the duration matters much")
def duration_matters_much(history: pd.DataFrame, truth: Array) -> Finding:
    sds = _grid_sds(history)
    reason = "The least ratio of sds between durations 50 and 200."
    reason += " Table 1's sds are themselves held to 25%."
    return Finding((sds[2] / sds[0]).min(), 1.25, inf, reason)


@claim("summaries", "canonical summaries bias ε downward")
def canonical_bias(history: pd.DataFrame, truth: Array) -> Finding:
    runs = _last_by(history, "summaries", ["structure", "canonical"])
    bias = (truth[0] - runs["epsilon_mean"]) / runs["epsilon_sd"]
    reason = (
        "How far the canonical mean lies below the true ε, in its sds. A bias needs one sd at "
        "least, and more than the structure-based summaries have."
    )
    return Finding(bias["canonical"], max(1, abs(bias["structure"])), inf, reason)


@claim("repeats", "the posteriors agree", UNSHOWN)
@claim("wasserstein", "the posteriors agree", UNSHOWN)
@claim("priors", "the posteriors agree")
def same_posterior(history: pd.DataFrame, truth: Array) -> Finding:
    runs = last_iterations(history)
    gap = (np.ptp(_of(runs, "mean"), axis=0) / _of(runs, "sd").mean(axis=0)).max()
    reason = "The widest gap between the runs' means, in sds. Half an sd barely shows in a plot."
    return Finding(gap, 0, 0.5, reason)


@claim("percentiles", "the posteriors agree", UNSHOWN)
def same_at_three_percentiles(history: pd.DataFrame, truth: Array) -> Finding:
    return same_posterior(_last_by(history, "percentile", [10, 25, 50]), truth)


def _by_kernel(history: pd.DataFrame) -> list[pd.DataFrame]:
    return [history[history["kernel"] == name] for name in ("standard", "olcm")]


@claim("kernels", "olcm needs fewer simulations")
def olcm_saving(history: pd.DataFrame, truth: Array) -> Finding:
    standard, olcm = _by_kernel(history)
    threshold = along(standard, "simulations", 1e6, "threshold")
    saving = along(standard, "threshold", threshold, "simulations")
    saving /= along(olcm, "threshold", threshold, "simulations")
    reason = "Standard's simulations over olcm's, at the threshold that standard reaches with 10⁶."
    return Finding(saving, 1, inf, reason)


@claim("kernels", "standard has the higher ESS")
def standard_ess(history: pd.DataFrame, truth: Array) -> Finding:
    standard, olcm = (run["ess"].iloc[1:].mean() for run in _by_kernel(history))
    reason = "The ratio of their mean effective sample sizes, from iteration 2 on."
    return Finding(standard / olcm, 1, inf, reason)


@claim("recordings", "stimulation shifts all four parameters up")
def stimulation_shift(history: pd.DataFrame, truth: Array) -> Finding:
    resting, stimulated = (_of(_last_by(history, "case", g), "mean") for g in (RESTING, STIMULATED))
    reason = "The least ratio of a stimulated recording's mean to a resting one's."
    return Finding((stimulated.min(axis=0) / resting.max(axis=0)).min(), 1, inf, reason)


@claim("acf", "autocorrelations for the spectrum widen the posterior", UNSHOWN)
def acf_widens(history: pd.DataFrame, truth: Array) -> Finding:
    usual, instead = _of(_last_by(history, "summaries", ["structure", "acf"]), "sd")
    reason = "The mean ratio of its sds to the structure-based ones."
    return Finding((instead / usual).mean(), 1, inf, reason)


@claim("acf", "autocorrelations for the spectrum move the means off", UNSHOWN)
def acf_moves_means(history: pd.DataFrame, truth: Array) -> Finding:
    runs = _last_by(history, "summaries", ["structure", "acf"])
    usual, instead = np.abs(_of(runs, "mean") - truth) / _of(runs, "sd")[0]
    reason = "How much further its means lie from the truth, on average, in structure-based sds."
    return Finding((instead - usual).mean(), 0, inf, reason)


@claim("acf", "autocorrelations beside the spectrum add little", UNSHOWN)
def acf_adds_little(history: pd.DataFrame, truth: Array) -> Finding:
    usual, beside = _of(_last_by(history, "summaries", ["structure", "structure_acf"]), "sd")
    reason = "The mean ratio of its sds to the structure-based ones."
    return Finding((beside / usual).mean(), 0.8, inf, f"{reason} A notable gain would be a fifth.")


@claim("channels", "other channels give similar results", UNSHOWN)
def similar_channels(history: pd.DataFrame, truth: Array) -> Finding:
    runs = last_iterations(history[~history["stand_in"]])
    if (others := runs[runs["channel"] > 1]).empty:
        raise LeftOut
    first = _last_by(runs[runs["channel"] == 1], "label", list(others["label"]))
    gaps = np.abs(_of(others, "mean") - _of(first, "mean"))
    reason = (
        "The widest gap between a channel's mean and channel 1's, in sds of their difference, "
        f"in recording {', '.join(others['label'].unique())}. Up to 2, posteriors overlap."
    )
    return Finding((gaps / np.hypot(_of(others, "sd"), _of(first, "sd"))).max(), 0, 2, reason)


def along(history: pd.DataFrame, given: str, value: float, wanted: str) -> float:
    """Read one column against another between iterations, on logarithmic scales."""
    x, y = np.log(history.sort_values(given)[[given, wanted]].to_numpy(float).T)
    return float(np.exp(np.interp(np.log(value), x, y, left=np.nan, right=np.nan)))
