"""What the paper claims without showing. `snakemake extras` judges it."""

from functools import partial
from math import inf

import numpy as np
import pandas as pd

from fhnabc.runtime.arrays import Array

from ..fitted import last_iterations
from ..labels import statistic_columns
from .claims import Claims, LeftOut
from .comparing import (
    MEANS_APART,
    WIDER,
    at_equal_effort,
    disagreement,
    gaps_between,
    if_fairly_timed,
    last_by,
    monte_carlo_scatter,
    precision_ratios,
    same_posterior,
    savings,
)
from .findings import Finding, over_ratios, over_repeats

UNSHOWN = Claims("Text, not shown (extras)")
claim = UNSHOWN.claim
_RATIO_OF_SDS = "The mean ratio of its sds to the structure-based ones."


@claim("percentiles", "the posteriors agree", "Sections 4 and 6")
def same_at_three_percentiles(history: pd.DataFrame, truth: Array) -> Finding:
    return same_posterior(history, "percentile", [10, 25, 50])


@claim("wasserstein", "the posteriors agree", "Remark 3, Sections 4 and 6")
def same_with_wasserstein(history: pd.DataFrame, truth: Array) -> Finding:
    return same_posterior(history, "summaries", ["structure", "wasserstein"])


@claim("repeats", "the posteriors agree", "Section 4.1")
def same_when_repeated(history: pd.DataFrame, truth: Array) -> Finding:
    seeds = history.assign(seed=history["repeat"], repeat=1)
    (share,), reason = disagreement(seeds, "seed", list(seeds["seed"].unique()))
    return Finding(share, -inf, 1, reason)  # the scatter is the very thing that it measures


@claim("acf", "autocorrelations for the spectrum widen the posterior slightly", "Remark 4")
def acf_widens(history: pd.DataFrame, truth: Array) -> Finding:
    usual, instead = at_equal_effort(
        history, "summaries", ["structure", "acf"], statistic_columns("sd")
    )
    return over_repeats((instead / usual).mean(axis=1), 1, 1 + WIDER, _RATIO_OF_SDS)


@claim(
    "acf",
    "autocorrelations for the spectrum move the means off slightly",
    "Remark 4",
    of_their_path=True,
)
def acf_moves_means(history: pd.DataFrame, truth: Array) -> Finding:
    read = partial(at_equal_effort, history, "summaries", ["structure", "acf"])
    usual, instead = (
        np.abs(read(statistic_columns("mean")) - truth) / read(statistic_columns("sd"))[0]
    )
    reason = "How much further its means lie from the truth, on average, in structure-based sds."
    return over_repeats((instead - usual).mean(axis=1), 0, MEANS_APART, reason)


@claim("acf", "autocorrelations beside the spectrum add little", "Remark 4")
def acf_adds_little(history: pd.DataFrame, truth: Array) -> Finding:
    usual, beside = at_equal_effort(
        history, "summaries", ["structure", "structure_acf"], statistic_columns("sd")
    )
    reason = f"{_RATIO_OF_SDS} A notable gain would be a fifth."
    return over_repeats((beside / usual).mean(axis=1), 0.8, inf, reason)


def against_olcm(
    kernel: str, low: float, high: float, history: pd.DataFrame, truth: Array
) -> Finding:
    """Too narrow a proposal saves simulations and loses effective particles, so both count."""
    saved, kept = savings(history, kernel, "olcm"), precision_ratios(history, kernel, "olcm")
    quicker, richer = (np.exp(np.log(ratios).mean()) for ratios in (saved, kept))
    reason = (
        f"Its effective particles per simulation, over olcm's. It is {quicker:.2f} times as "
        f"quick to the threshold that both reach with 10⁶, with {richer:.2f} times as many "
        "effective particles. Those are counted from the Monte Carlo error of the means."
    )
    return over_ratios(saved * kept, low, high, reason)


for _kernel in ("sis", "hybrid", "fullcondopt"):
    _comparable, _better = (partial(against_olcm, _kernel, *ends) for ends in ((0.5, 2), (1, inf)))
    claim("samplers_structure", f"{_kernel} is comparable to olcm", "Appendix C")(_comparable)
    claim("samplers_canonical", f"{_kernel} is better than olcm", "Appendix C")(_better)


@claim("samplers_structure", "perturbing logarithms hardly changes the posterior", "Section 3.2.5")
def same_in_logs(history: pd.DataFrame, truth: Array) -> Finding:
    return same_posterior(history, "kernel", ["standard", "log"])


@claim(
    "samplers_structure",
    "perturbing logarithms hardly changes the run time",
    "Section 3.2.5",
    of_speed=True,
)
def same_time_in_logs(history: pd.DataFrame, truth: Array) -> Finding:
    usual, in_logs = at_equal_effort(history, "kernel", ["standard", "log"], ["seconds"])[..., 0]
    finding = over_ratios(in_logs / usual, 1 / (1 + WIDER), 1 + WIDER, "Its time over standard's.")
    return if_fairly_timed(history, finding)


@claim("channels", "other channels give similar results", "Section 5.1")
def similar_channels(history: pd.DataFrame, truth: Array) -> Finding:
    runs = last_iterations(history[~history["stand_in"]])
    if (others := runs[runs["channel"] > 1]).empty:
        raise LeftOut
    first = last_by(runs[runs["channel"] == 1], "label", list(others["label"]))
    widest = np.abs(gaps_between(others, first)).max()
    reason = (
        "The widest gap between a channel's mean and channel 1's, in sds of their difference, "
        f"in recording {', '.join(others['label'].unique())}. Up to 2, posteriors overlap."
    )
    return Finding(widest, -inf, 2, reason, monte_carlo_scatter(widest, runs))
