"""The paper's claims in words, each turned into a number and the range that would bear it out."""

from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd
from fitted import last_iterations

from fhnabc.model.splitting import PARAMETERS
from fhnabc.runtime.arrays import Array

RESTING, STIMULATED = ["1553", "1608"], ["1554", "1609"]


class Claim(NamedTuple):
    quantity: str  # as data/published.csv names it
    ours: float
    low: float
    high: float
    reason: str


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


def _same_posterior(runs: pd.DataFrame) -> Claim:
    gap = (np.ptp(_of(runs, "mean"), axis=0) / _of(runs, "sd").mean(axis=0)).max()
    reason = "The widest gap between the runs' means, in sds. Half an sd barely shows in a plot."
    return Claim("the posteriors agree", gap, 0, 0.5, reason)


def grid(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    points = [(duration, step) for duration in (200, 100, 50) for step in (0.02, 0.04, 0.08)]
    runs = _last_by(history[history["repeat"] == 1], ["duration", "obs_step"], points)
    sds = _of(runs, "sd").reshape(3, 3, -1)
    reason = "The {} ratio of sds between {}. Table 1's sds are themselves held to 25%."
    by_step, by_duration = (sds.max(axis=1) / sds.min(axis=1)).max(), (sds[2] / sds[0]).min()
    yield Claim("the step matters little", by_step, 1, 1.25, reason.format("largest", "steps"))
    between = "durations 50 and 200"
    yield Claim(
        "the duration matters much", by_duration, 1.25, inf, reason.format("least", between)
    )


def summaries(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    runs = _last_by(history, "summaries", ["structure", "canonical"])
    bias = (truth[0] - runs["epsilon_mean"]) / runs["epsilon_sd"]
    reason = (
        "How far the canonical mean lies below the true ε, in its sds. A bias needs one sd at "
        "least, and more than the structure-based summaries have."
    )
    least = max(1, abs(bias["structure"]))
    yield Claim("canonical summaries bias ε downward", bias["canonical"], least, inf, reason)


def same_posterior(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    yield _same_posterior(last_iterations(history))


def kernels(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    standard, olcm = (history[history["kernel"] == name] for name in ("standard", "olcm"))
    threshold = along(standard, "simulations", 1e6, "threshold")
    saving = along(standard, "threshold", threshold, "simulations")
    saving /= along(olcm, "threshold", threshold, "simulations")
    reason = "Standard's simulations over olcm's, at the threshold that standard reaches with 10⁶."
    yield Claim("olcm needs fewer simulations", saving, 1, inf, reason)
    ratio = standard["ess"].iloc[1:].mean() / olcm["ess"].iloc[1:].mean()
    reason = "The ratio of their mean effective sample sizes, from iteration 2 on."
    yield Claim("standard has the higher ESS", ratio, 1, inf, reason)


def recordings(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    resting, stimulated = (_of(_last_by(history, "case", g), "mean") for g in (RESTING, STIMULATED))
    ratio = (stimulated.min(axis=0) / resting.max(axis=0)).min()
    reason = "The least ratio of a stimulated recording's mean to a resting one's."
    yield Claim("stimulation shifts all four parameters up", ratio, 1, inf, reason)


def percentiles(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    yield _same_posterior(_last_by(history, "percentile", [10, 25, 50]))


def acf(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    runs = _last_by(history, "summaries", ["structure", "acf", "structure_acf"])
    spectrum, instead, beside = (run for _, run in runs.iterrows())
    wider, added = ((_of(run, "sd") / _of(spectrum, "sd")).mean() for run in (instead, beside))
    reason = "The mean ratio of its sds to the structure-based ones."
    yield Claim("autocorrelations for the spectrum widen the posterior", wider, 1, inf, reason)
    errors = [np.abs(_of(run, "mean") - truth) / _of(spectrum, "sd") for run in (instead, spectrum)]
    further = (errors[0] - errors[1]).mean()
    why = "How much further its means lie from the truth, on average, in structure-based sds."
    yield Claim("autocorrelations for the spectrum move the means off", further, 0, inf, why)
    why = f"{reason} A notable gain would be a fifth."
    yield Claim("autocorrelations beside the spectrum add little", added, 0.8, inf, why)


def channels(history: pd.DataFrame, truth: Array) -> Iterator[Claim]:
    runs = last_iterations(history[~history["stand_in"]])
    if len(others := runs[runs["channel"] > 1]):
        first = _last_by(runs[runs["channel"] == 1], "label", list(others["label"]))
        gaps = np.abs(_of(others, "mean") - _of(first, "mean"))
        gap = (gaps / np.hypot(_of(others, "sd"), _of(first, "sd"))).max()
        reason = (
            "The widest gap between a channel's mean and channel 1's, in sds of their difference, "
            f"in recording {', '.join(others['label'].unique())}. Up to 2, posteriors overlap."
        )
        yield Claim("other channels give similar results", gap, 0, 2, reason)


def along(history: pd.DataFrame, given: str, value: float, wanted: str) -> float:
    """Read one column against another between iterations, on logarithmic scales."""
    x, y = np.log(history.sort_values(given)[[given, wanted]].to_numpy(float).T)
    return float(np.exp(np.interp(np.log(value), x, y, left=np.nan, right=np.nan)))


CLAIMS: dict[str, Callable[[pd.DataFrame, Array], Iterator[Claim]]] = {
    "grid": grid,
    "summaries": summaries,
    "priors": same_posterior,
    "kernels": kernels,
    "recordings": recordings,
    "percentiles": percentiles,
    "wasserstein": same_posterior,
    "acf": acf,
    "repeats": same_posterior,
    "channels": channels,
}
