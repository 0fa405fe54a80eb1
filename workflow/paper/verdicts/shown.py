"""The claims that the paper's figures and tables support. The default target judges them."""

from functools import partial
from itertools import product
from math import inf, nan

import numpy as np
import pandas as pd

from fhnabc.runtime.arrays import Array

from ..fitted import last_iterations
from ..labels import PAIRS, SYMBOLS, statistic_columns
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
from .findings import Finding, of_mean_repeat, of_share, over_ratios, over_repeats
from .published import DURATIONS, OWN_CHECKS, STEPS, USUAL_BUDGET, grid_case

SHOWN, OWN = Claims("Text"), Claims(OWN_CHECKS)
claim = SHOWN.claim
GRID = [grid_case(duration, step) for duration in DURATIONS for step in STEPS]
SUMMARIES, KERNELS = ["structure", "canonical"], ["standard", "olcm"]
PRIORS = ["uniform", "lognormal", "exponential"]
RESTING, STIMULATED = ["1553", "1608"], ["1554", "1609"]
SETTLED_BY, LAST_SHOWN = 300_000, 6_000_000  # simulations, in the paper's Figure 6
FIGURE_3, FIGURE_6 = "Section 4.1, Figure 3", "Section 4.2, Figure 6"
FIGURE_11, FIGURE_14 = "Appendix A, Figure 11", "Appendix C.2, Figure 14"


def _grid_widths(history: pd.DataFrame) -> Array:
    """By repeat, duration, step and parameter."""
    return np.moveaxis(interval_widths(history, "case", GRID).reshape(3, 3, -1, 4), 2, 0)


def _off_the_truth(
    history: pd.DataFrame, key: str, cases: list[str], truth: Array, simulations: int | None = None
) -> Array:
    """How far the medians lie above it, in sds, by case, repeat and parameter."""
    median, sd = (
        at_equal_effort(history, key, cases, statistic_columns(kind), simulations)
        for kind in ("median", "sd")
    )
    return (median - truth) / sd


@claim("examples", "the summaries are alike only under one θ", "Section 3.2.2, Figure 1")
def summaries_tell_apart(gaps: pd.DataFrame, truth: Array) -> Finding:
    ratios = (gaps["same"] / gaps["other"]).groupby([gaps["duration"], gaps["repeat"]])
    larger = ratios.max(skipna=False)
    short, long = gaps["duration"].agg(["min", "max"])
    reason = (
        "The gap between two paths of one θ over that between the figure's two θ, for the density "
        "or the spectrum, whichever is larger. The paper gives no duration, and we take "
        f"{long:,g}. At {short:,g} the ratio is {np.exp(np.log(larger[short]).mean()):.2f}."
    )
    return over_ratios(larger[long], -inf, WIDER, reason)


@claim("priors", "proposals with κ ≤ 0 are rare", "Section 3.2.5")
def kappa_is_rare(history: pd.DataFrame, truth: Array) -> Finding:
    def share(run: pd.DataFrame) -> float:
        """From iteration 2 on, as the first draws from the prior."""
        kappa, outside = run[["rejected_kappa", "rejected_prior"]].iloc[1:].sum(skipna=False)
        return kappa / (kappa + outside + np.ptp(run["simulations"]))

    shares = [max(map(share, runs)) for runs in runs_by(history, "prior", PRIORS)]
    reason = "Their share of the kernel's draws, under the prior that has the most. We allow 1%."
    return over_repeats(shares, -inf, 0.01, reason)


@claim("grid", "the step hardly changes the intervals", FIGURE_3)
def step_matters_little(history: pd.DataFrame, truth: Array) -> Finding:
    def largest_ratio(widths: Array) -> float:
        return (widths.max(axis=1) / widths.min(axis=1)).max()

    ends = last_iterations(history)
    least = ends.loc[ends["ess"].fillna(0).idxmin()]
    reason = (
        "The largest ratio of widths between steps, with the repeats averaged first. The least "
        f"effective size of a fit is {least['ess']:.0f} "
        f"({least['case']}, repeat {least['repeat']})."
    )
    return of_mean_repeat(largest_ratio, _grid_widths(history), -inf, 1 + WIDER, reason)


@claim("grid", "a shorter duration widens the intervals", FIGURE_3)
def duration_matters(history: pd.DataFrame, truth: Array) -> Finding:
    def least_ratio(widths: Array) -> float:
        return (widths[1:] / widths[:-1]).min()

    reason = "The least ratio of widths when the duration is halved, with the repeats averaged."
    return of_mean_repeat(least_ratio, _grid_widths(history), 1, inf, reason)


@claim("grid", "all pairs of parameters are correlated", "Section 4.1, Figure 5")
def all_correlated(history: pd.DataFrame, truth: Array) -> Finding:
    columns = [f"{a}_{b}_correlation" for a, b in PAIRS]
    repeats = runs_by(last_iterations(history), "case", [GRID[0], GRID[-1]])
    least = [np.abs(pd.concat(runs)[columns].to_numpy(float)).min() for runs in repeats]
    reason = "The weakest of the figure's 12 correlations. Up to 0.2 could be Monte Carlo error."
    return over_repeats(least, 0.2, inf, reason)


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


@claim("cost", "canonical medians are much too high early on", FIGURE_6, of_their_path=True)
def canonical_start_high(history: pd.DataFrame, truth: Array) -> Finding:
    """The paper names no number here, so the verdict must hold at both that it takes as small."""
    read = partial(
        at_equal_effort, history, "summaries", ["canonical"], statistic_columns("median")
    )
    sooner, later = (
        over_ratios(np.exp(np.log(read(n)[0] / truth).mean(axis=1)), 1 + WIDER, inf, "")
        for n in (100_000, SETTLED_BY)
    )
    reason = (
        "Their mean ratio to the truth at 300,000 simulations. Much larger is over 25% larger. "
        f"At 100,000 it is {sooner.ours:.2f}. The scatter spans both, since the paper speaks only "
        "of small budgets."
    )
    ends = np.array([sooner.scatter, later.scatter])
    return later._replace(reason=reason, scatter=(ends.min(), ends.max()))


@claim("cost", "canonical intervals of β and σ are the wider at 10⁶ simulations", FIGURE_6)
def canonical_start_wide(history: pd.DataFrame, truth: Array) -> Finding:
    structure, canonical = interval_widths(history, "summaries", SUMMARIES, USUAL_BUDGET)[..., 2:]
    reason = "The lesser ratio of widths. The paper says that they are wider up to 2 or 3 million."
    return over_ratios((canonical / structure).min(axis=1), 1, inf, reason)


def width_catches_up(k: int, history: pd.DataFrame, truth: Array) -> Finding:
    sooner, later = (
        np.divide(*interval_widths(history, "summaries", SUMMARIES[::-1], simulations)[..., k])
        for simulations in (2_000_000, 3_000_000)
    )
    reason = (
        "Its width over the structure-based one at 3 million simulations, the end of the paper's "
        f"span. At 2 million it is {np.exp(np.log(sooner).mean()):.2f}."
    )
    return over_ratios(later, 1 / (1 + WIDER), 1 + WIDER, reason)


for _k, _symbol in ((2, "β"), (3, "σ")):
    _words = f"the canonical interval of {_symbol} is about as wide by 3 million"
    claim("cost", _words, FIGURE_6)(partial(width_catches_up, _k))


@claim("cost", "structure-based summaries reach an accuracy sooner", "Section 4.2, Appendix A")
def accurate_sooner(history: pd.DataFrame, truth: Array) -> Finding:
    means, sds = (history[statistic_columns(kind)].to_numpy(float) for kind in ("mean", "sd"))
    history = history.assign(error=(np.hypot(means - truth, sds) / truth).mean(axis=1))
    history["best"] = history.groupby("scenario")["error"].cummin()
    ratios = []
    for runs in runs_by(history, "summaries", SUMMARIES):
        error = np.max([along(run, "simulations", USUAL_BUDGET, "best") for run in runs])
        improving = (run[run["error"] == run["best"]] for run in runs)
        structure, canonical = (
            along(run, "error", error, "simulations") if len(run) else nan for run in improving
        )
        ratios.append(canonical / structure)
    late = at_equal_effort(history, "summaries", SUMMARIES, ["error"]).mean(axis=(1, 2))
    reason = (
        "The canonical run's simulations over the structure-based run's, to the least error that "
        "both reach with 10⁶. The error is the posterior's root mean square distance from the "
        "truth, as a share of it and averaged over θ. At the budget it is "
        f"{late[0]:.1%} with structure-based summaries, and {late[1]:.1%} with canonical ones."
    )
    return over_ratios(ratios, 1, inf, reason)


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


_timed = partial(claim, "cost", place=FIGURE_11, of_speed=True)
_timed("the summaries hardly change the run time")(partial(run_times, 0.8))
_timed("the structure-based run is slightly faster")(partial(run_times, 1))


@claim("priors", "the posteriors agree", "Appendix B, Figure 13")
def same_for_three_priors(history: pd.DataFrame, truth: Array) -> Finding:
    return same_posterior(history, "prior", PRIORS)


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


def band_columns(summary: str) -> list[str]:
    return [f"{summary}_{kind}" for kind in ("outside", "least_outside", "most_outside", "usual")]


def good_fit(case: str, summary: str, history: pd.DataFrame, truth: Array) -> Finding:
    outside, least, most, usual = last_by(history, "case", [case]).iloc[0][band_columns(summary)]
    reason = (
        "The measure is ours: the share of its area where it lies outside the range of 50 "
        "posterior draws. The model's own paths keep to the allowed share 19 times in 20."
    )
    return Finding(outside, -inf, usual, reason, (least, most))


for _case, _summary in product(sorted(RESTING + STIMULATED), ("density", "spectrum")):
    _words = f"the {_summary} of {_case} is fitted well"
    claim("recordings", _words, "Section 5.2, Figure 9")(partial(good_fit, _case, _summary))
