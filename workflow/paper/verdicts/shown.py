"""The claims that the paper's figures and tables support. The default target judges them."""

from functools import partial
from math import inf

import numpy as np
import pandas as pd

from fhnabc.runtime.arrays import Array

from ..fitted import last_iterations
from ..labels import SYMBOLS, statistic_columns
from .claims import Claims, LeftOut
from .comparing import (
    MEANS_APART,
    WIDER,
    along,
    at_equal_effort,
    gaps_between,
    if_fairly_timed,
    interval_widths,
    last_by,
    monte_carlo_scatter,
    runs_by,
    same_posterior,
    savings,
)
from .findings import Finding, of_share, over_ratios, over_repeats
from .published import DURATIONS, OWN_CHECKS, STEPS, USUAL_BUDGET, grid_case

SHOWN, OWN = Claims("Text"), Claims(OWN_CHECKS)
claim = SHOWN.claim
GRID = [grid_case(duration, step) for duration in DURATIONS for step in STEPS]
SUMMARIES, KERNELS = ["structure", "canonical"], ["standard", "olcm"]
RESTING, STIMULATED = ["1553", "1608"], ["1554", "1609"]
SETTLED_BY, LAST_SHOWN = 300_000, 6_000_000  # simulations, in the paper's Figure 6
FIGURE_3, FIGURE_6 = "Section 4.1, Figure 3", "Section 4.2, Figure 6"
FIGURE_11, FIGURE_14 = "Appendix A, Figure 11", "Appendix C.2, Figure 14"


def _grid_widths(history: pd.DataFrame) -> Array:
    """By duration, step, repeat and parameter."""
    return interval_widths(history, "case", GRID).reshape(3, 3, -1, 4)


def _off_the_truth(
    history: pd.DataFrame, key: str, cases: list[str], truth: Array, simulations: int | None = None
) -> Array:
    """How far the medians lie above it, in sds, by case, repeat and parameter."""
    median, sd = (
        at_equal_effort(history, key, cases, statistic_columns(kind), simulations)
        for kind in ("median", "sd")
    )
    return (median - truth) / sd


@claim("grid", "the step hardly changes the intervals", FIGURE_3)
def step_matters_little(history: pd.DataFrame, truth: Array) -> Finding:
    widths = _grid_widths(history)
    ratios = (widths.max(axis=1) / widths.min(axis=1)).max(axis=(0, 2))
    return over_repeats(ratios, -inf, 1 + WIDER, "The largest ratio of widths between steps.")


@claim("grid", "a shorter duration widens the intervals", FIGURE_3)
def duration_matters(history: pd.DataFrame, truth: Array) -> Finding:
    widths = _grid_widths(history)
    reason = "The least ratio of widths when the duration is halved."
    return over_repeats((widths[1:] / widths[:-1]).min(axis=(0, 1, 3)), 1, inf, reason)


@claim("grid", "the medians lie close to the truth", FIGURE_3, of_their_path=True)
def medians_are_close(history: pd.DataFrame, truth: Array) -> Finding:
    off = np.abs(_off_the_truth(history, "case", GRID, truth))
    off[-len(STEPS) :, :, -1] = 0
    reason = "The furthest, in its sds. The paper excepts σ at duration 50, and so do we."
    return over_repeats(off.max(axis=(0, 2)), -inf, MEANS_APART, reason)


@claim("grid", "the intervals cover the truth", FIGURE_3, of_their_path=True)
def all_cover(history: pd.DataFrame, truth: Array) -> Finding:
    low, high = (
        at_equal_effort(history, "case", GRID, statistic_columns(end)) for end in ("q05", "q95")
    )
    room = np.minimum(truth - low, high - truth) / (high - low)
    reason = "How far the truth lies inside the tightest of 36 90% intervals, in their widths."
    return over_repeats(room.min(axis=(0, 2)), 0, inf, reason)


def often_cover(case: str, history: pd.DataFrame, truth: Array) -> Finding:
    if (runs := last_iterations(history[history["case"] == case])).empty:
        raise LeftOut
    low, high = (runs[statistic_columns(end)].to_numpy(float) for end in ("q05", "q95"))
    covers = np.where(np.isnan(low + high), np.nan, (low <= truth) & (truth <= high))
    counts = zip(SYMBOLS.values(), covers.sum(axis=0), strict=True)
    reason = (
        f"The share of 90% intervals that hold it, over {len(runs)} paths "
        f"({', '.join(f'{symbol} {count:.0f}' for symbol, count in counts)}). A path counts as "
        "one trial, since its four intervals tend to miss together. Intervals that are too wide "
        "pass too."
    )
    return of_share(covers.mean(), len(runs), 0.8, reason)


for _case in map(grid_case, DURATIONS, STEPS):
    OWN.claim("paths", f"the intervals cover the truth at {_case}")(partial(often_cover, _case))


@claim("cost", "canonical summaries bias ε downward", "Section 4.2, Figure 7", of_their_path=True)
def canonical_bias(history: pd.DataFrame, truth: Array) -> Finding:
    mean, sd = at_equal_effort(history, "summaries", SUMMARIES, ["epsilon_mean", "epsilon_sd"]).T
    structure, canonical = ((truth[0] - mean) / sd).T
    reason = (
        "How far the canonical mean lies below the true ε, in its sds. A bias needs one sd at "
        "least, and more than the structure-based summaries have."
    )
    return over_repeats(canonical, np.maximum(1, abs(structure.mean())), inf, reason)


@claim(
    "cost", "canonical medians are too high at 300,000 simulations", FIGURE_6, of_their_path=True
)
def canonical_start_high(history: pd.DataFrame, truth: Array) -> Finding:
    (off,) = _off_the_truth(history, "summaries", ["canonical"], truth, SETTLED_BY)
    reason = "How far they lie above the truth, on average, in their sds."
    return over_repeats(off.mean(axis=1), 0, inf, reason)


@claim("cost", "canonical intervals of β and σ are the wider at 10⁶ simulations", FIGURE_6)
def canonical_start_wide(history: pd.DataFrame, truth: Array) -> Finding:
    structure, canonical = interval_widths(history, "summaries", SUMMARIES, USUAL_BUDGET)[..., 2:]
    reason = "The lesser ratio of widths. The paper says that they are wider up to 2 or 3 million."
    return over_ratios((canonical / structure).min(axis=1), 1, inf, reason)


@claim("cost", "structure-based intervals are centred by 300,000", FIGURE_6, of_their_path=True)
def centred_early(history: pd.DataFrame, truth: Array) -> Finding:
    (off,) = _off_the_truth(history, "summaries", ["structure"], truth, SETTLED_BY)
    reason = "How far a median then lies from the truth, at most, in its sds."
    return over_repeats(np.abs(off).max(axis=1), -inf, MEANS_APART, reason)


@claim("cost", "structure-based intervals hardly change after 300,000", FIGURE_6)
def widths_settle(history: pd.DataFrame, truth: Array) -> Finding:
    (early,), (late,) = (
        interval_widths(history, "summaries", ["structure"], n) for n in (SETTLED_BY, LAST_SHOWN)
    )
    reason = "The largest ratio of a width then to that at 6 million, where Figure 6 ends."
    return over_repeats((early / late).max(axis=1), -inf, 1 + WIDER, reason)


@claim("cost", "structure-based summaries cause fewer immediate rejections", FIGURE_11)
def fewer_rejections(history: pd.DataFrame, truth: Array) -> Finding:
    redraws = history["rejected_prior"] + history["rejected_kappa"]
    summed = history.assign(redraws=redraws.groupby(history["scenario"]).cumsum())
    structure, canonical = at_equal_effort(summed, "summaries", SUMMARIES, ["redraws"])[..., 0]
    reason = "The canonical run's draws outside the prior over the structure-based run's."
    return over_ratios(canonical / structure, 1, inf, reason)


def run_times(low: float, history: pd.DataFrame, truth: Array) -> Finding:
    structure, canonical = at_equal_effort(history, "summaries", SUMMARIES, ["seconds"])[..., 0]
    reason = "The canonical run's time over the structure-based run's, in this project's code."
    return if_fairly_timed(history, over_ratios(canonical / structure, low, 1 + WIDER, reason))


claim("cost", "the summaries hardly change the run time", FIGURE_11)(partial(run_times, 0.8))
claim("cost", "the structure-based run is slightly faster", FIGURE_11)(partial(run_times, 1))


@claim("priors", "the posteriors agree", "Appendix B, Figure 13")
def same_for_three_priors(history: pd.DataFrame, truth: Array) -> Finding:
    return same_posterior(history, "prior", ["uniform", "lognormal", "exponential"])


@claim("kernels", "olcm needs fewer simulations", FIGURE_14)
def olcm_saves(history: pd.DataFrame, truth: Array) -> Finding:
    reason = (
        "Standard's simulations over olcm's, at the threshold that both reach with 10⁶. The paper "
        "gives no ratio at equal thresholds."
    )
    return over_ratios(savings(history, "olcm", "standard"), 1, inf, reason)


@claim("kernels", "olcm's intervals are the narrower at 10⁵ simulations", "Appendix C.2, Figure 16")
def olcm_narrows_sooner(history: pd.DataFrame, truth: Array) -> Finding:
    standard, olcm = interval_widths(history, "kernel", KERNELS, 100_000)
    reason = "The least ratio of standard's width to olcm's."
    return over_ratios((standard / olcm).min(axis=1), 1, inf, reason)


@claim("kernels", "standard has the higher effective sample size throughout", FIGURE_14)
def standard_ess(history: pd.DataFrame, truth: Array) -> Finding:
    least = []
    for standard, olcm in runs_by(history[history["iteration"] > 1], "kernel", KERNELS):
        shared = standard[standard["threshold"].between(*olcm["threshold"].agg(["min", "max"]))]
        beside = [along(olcm, "threshold", threshold, "ess") for threshold in shared["threshold"]]
        least.append((shared["ess"] / beside).min(skipna=False))
    reason = "The least ratio of standard's to olcm's at equal thresholds, from iteration 2 on."
    return over_ratios(least, 1, inf, reason)


@claim("recordings", "stimulation shifts all four parameters up", "Section 5.2, Figure 8")
def stimulation_shift(history: pd.DataFrame, truth: Array) -> Finding:
    stimulated = last_by(history, "case", sorted(2 * STIMULATED))
    least = gaps_between(stimulated, last_by(history, "case", 2 * RESTING)).min()
    reason = "The least rise from a resting recording's mean, in sds of the difference."
    return Finding(least, 0, inf, reason, monte_carlo_scatter(least, last_iterations(history)))
