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
    at_equal_effort,
    ess_ratios,
    gaps_between,
    if_fairly_timed,
    last_by,
    monte_carlo_scatter,
    same_posterior,
    savings,
)
from .findings import Finding, of_share, over_ratios, over_repeats
from .published import DURATIONS, STEPS, grid_case

SHOWN = Claims("Text")
claim = SHOWN.claim
GRID = [grid_case(duration, step) for duration in DURATIONS for step in STEPS]
SUMMARIES = ["structure", "canonical"]
RESTING, STIMULATED = ["1553", "1608"], ["1554", "1609"]
SETTLED_BY, OLCM_SAVING = 300_000, 4.0


def _grid_sds(history: pd.DataFrame) -> Array:
    """By duration, step, repeat and parameter."""
    return at_equal_effort(history, "case", GRID, statistic_columns("sd")).reshape(3, 3, -1, 4)


@claim("grid", "the step matters little")
def step_matters_little(history: pd.DataFrame, truth: Array) -> Finding:
    sds = _grid_sds(history)
    ratios = (sds.max(axis=1) / sds.min(axis=1)).max(axis=(0, 2))
    return over_repeats(ratios, -inf, 1 + WIDER, "The largest ratio of sds between steps.")


@claim("grid", "the duration matters much")
def duration_matters_much(history: pd.DataFrame, truth: Array) -> Finding:
    longest, _, shortest = _grid_sds(history)
    reason = "The least ratio of sds between durations 50 and 200."
    return over_repeats((shortest / longest).min(axis=(0, 2)), 1 + WIDER, inf, reason)


@claim("grid", "the intervals cover the truth", of_their_path=True)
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
    claim("paths", f"the intervals cover the truth at {_case}")(partial(often_cover, _case))


@claim("cost", "canonical summaries bias ε downward", of_their_path=True)
def canonical_bias(history: pd.DataFrame, truth: Array) -> Finding:
    mean, sd = at_equal_effort(history, "summaries", SUMMARIES, ["epsilon_mean", "epsilon_sd"]).T
    structure, canonical = ((truth[0] - mean) / sd).T
    reason = (
        "How far the canonical mean lies below the true ε, in its sds. A bias needs one sd at "
        "least, and more than the structure-based summaries have."
    )
    return over_repeats(canonical, np.maximum(1, abs(structure.mean())), inf, reason)


def _early_and_late(history: pd.DataFrame, statistic: str) -> list[Array]:
    read = partial(
        at_equal_effort, history, "summaries", ["structure"], statistic_columns(statistic)
    )
    return [read(SETTLED_BY)[0], read()[0]]


@claim("cost", "structure-based medians have settled by 300,000 simulations")
def medians_settle(history: pd.DataFrame, truth: Array) -> Finding:
    (early, late), (sd, _) = (_early_and_late(history, kind) for kind in ("median", "sd"))
    reason = "How far a median moves from then to the budget, at most, in its sds of then."
    return over_repeats((np.abs(early - late) / sd).max(axis=1), -inf, MEANS_APART, reason)


@claim("cost", "structure-based intervals have settled by 300,000 simulations")
def widths_settle(history: pd.DataFrame, truth: Array) -> Finding:
    early, late = np.subtract(_early_and_late(history, "q95"), _early_and_late(history, "q05"))
    reason = "The largest ratio of a 90% interval's width then to its width at the budget."
    return over_repeats((early / late).max(axis=1), -inf, 1 + WIDER, reason)


@claim("cost", "structure-based summaries cause fewer immediate rejections")
def fewer_rejections(history: pd.DataFrame, truth: Array) -> Finding:
    redraws = history["rejected_prior"] + history["rejected_kappa"]
    summed = history.assign(redraws=redraws.groupby(history["scenario"]).cumsum())
    structure, canonical = at_equal_effort(summed, "summaries", SUMMARIES, ["redraws"])[..., 0]
    reason = "The canonical run's draws outside the prior over the structure-based run's."
    return over_ratios(canonical / structure, 1, inf, reason)


@claim("cost", "the structure-based run is the faster (Figure 11)")
def faster_run(history: pd.DataFrame, truth: Array) -> Finding:
    structure, canonical = at_equal_effort(history, "summaries", SUMMARIES, ["seconds"])[..., 0]
    reason = "The canonical run's time over the structure-based run's, in this project's code."
    return if_fairly_timed(history, over_ratios(canonical / structure, 1, inf, reason))


@claim("priors", "the posteriors agree")
def same_for_three_priors(history: pd.DataFrame, truth: Array) -> Finding:
    return same_posterior(history, "prior", ["uniform", "lognormal", "exponential"])


_SAVING = "Standard's simulations over olcm's, at the threshold that both reach with 10⁶."


@claim("kernels", "olcm needs fewer simulations")
def olcm_saves(history: pd.DataFrame, truth: Array) -> Finding:
    return over_ratios(savings(history, "olcm", "standard"), 1, inf, _SAVING)


@claim("kernels", "olcm needs a quarter of the simulations", OLCM_SAVING)
def olcm_saves_as_much(history: pd.DataFrame, truth: Array) -> Finding:
    allowed = OLCM_SAVING / (1 + WIDER), OLCM_SAVING * (1 + WIDER)
    reason = f"{_SAVING} A factor of {1 + WIDER} either way is allowed."
    return over_ratios(savings(history, "olcm", "standard"), *allowed, reason)


@claim("kernels", "standard has the higher effective sample size")
def standard_ess(history: pd.DataFrame, truth: Array) -> Finding:
    reason = "The ratio of their means, from iteration 2 up to 10⁶ simulations."
    return over_ratios(ess_ratios(history, "standard", "olcm"), 1, inf, reason)


@claim("recordings", "stimulation shifts all four parameters up")
def stimulation_shift(history: pd.DataFrame, truth: Array) -> Finding:
    stimulated = last_by(history, "case", sorted(2 * STIMULATED))
    least = gaps_between(stimulated, last_by(history, "case", 2 * RESTING)).min()
    reason = "The least rise from a resting recording's mean, in sds of the difference."
    return Finding(least, 0, inf, reason, monte_carlo_scatter(least, last_iterations(history)))
