"""One study's numbers and claims beside the paper's. Only the paper's settings earn a verdict."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from fhnabc.priors import PARAMETERS
from fhnabc.runtime.arrays import Array

from ..fitted import last_iterations
from .claims import LeftOut
from .comparing import along, if_fairly_timed
from .findings import AGREES, FAILED, NOT_RUN, OTHER_DATA, Finding, over_ratios, over_repeats
from .published import (
    AUTHORS_PATH,
    EXAMPLE_THETAS,
    LONG_DURATION,
    USUAL_BUDGET,
    grid_case,
    read_published,
)
from .shown import OWN, SHOWN, band_columns
from .tolerances import ROUNDING, near, sd_near, typical
from .unshown import UNSHOWN

CLAIMS = SHOWN.all + UNSHOWN.all + OWN.all
KEY = ["study", "case", "quantity"]
VERDICT_COLUMNS = [*KEY, "ours", "ours_low", "ours_high", "tolerance", "verdict", "reason"]
RAT_STUDIES = ("recordings", "channels")
SIMULATIONS_TO = "simulations_to_"  # and then a threshold
OF_THE_AUTHORS_PATH = ("grid", "summaries", "cost", "kernels")
WITHOUT_RUNS = ("timings", "examples")
FEWEST_PATHS, TIMING_REPETITIONS = 20, 5000
# A verdict needs the paper's budget, which is 10⁶ for any other study.
BUDGETS = dict.fromkeys(["summaries", "cost", "kernels"], 10**7)
BUDGETS |= dict.fromkeys(RAT_STUDIES, 2 * 10**6)

Excuse = tuple[str, str] | None  # what stands in place of a verdict and its reason
OTHER_SETTINGS = NOT_RUN, "The budget or another setting is not the paper's."
OUR_PATH = OTHER_DATA, "This run fitted other simulated data than the paper did."
OTHER_FILE = OTHER_DATA, "The recording's mean is not the paper's, so the file is another."


def in_digits(value: float, digits: int = 4) -> str:
    return f"{float(f'{value:.{digits}g}'):,.0f}" if abs(value) >= 10**4 else f"{value:.{digits}g}"


def with_cases(history: pd.DataFrame, study: str) -> pd.DataFrame:
    """Name each run as data/published.csv does, and drop data that the paper does not have."""
    if study == "examples":
        return history
    if study in ("grid", "paths", "timings"):
        return history.assign(case=list(map(grid_case, history["duration"], history["obs_step"])))
    if study not in RAT_STUDIES:
        return history.assign(case=history["kernel" if study == "kernels" else "summaries"])
    # Stand-ins and users' files have no `dataset`.
    history = history.assign(case=history.get("dataset")).dropna(subset="case")
    history = history[history["channel"].isin([1, "1"]) | (study == "channels")]
    papers_first = history.iloc[np.argsort(~has_papers_settings(history, study), kind="stable")]
    chosen = papers_first.drop_duplicates(["case", "channel"])["scenario"]  # if one is fitted twice
    return history[history["scenario"].isin(chosen)]


def without_early_stops(history: pd.DataFrame) -> pd.DataFrame:
    """A run that ended short of its budget has no posterior to judge."""
    short = history.groupby("scenario")["simulations"].transform("max") < history["budget"]
    statistics = [name for name in history if str(name).startswith(PARAMETERS)]
    return history.assign(**{str(name): history[name].mask(short) for name in statistics})


def has_papers_settings(history: pd.DataFrame, study: str) -> Array:
    shorter = (study == "kernels") & (history["repeat"] > 1)  # their claims need only the start
    same = history["budget"] == np.where(shorter, USUAL_BUDGET, BUDGETS.get(study, USUAL_BUDGET))
    same &= history["paper_sampler"] & ((history["percentile"] == 50) | (study == "percentiles"))
    if study in RAT_STUDIES:
        same &= history["center"] & (history["prior"] == "rat")
    elif study not in ("grid", "paths"):
        same &= (history["duration"] == 200) & (history["obs_step"] == 0.02)
    return same.to_numpy(bool)


def as_in_paper(history: pd.DataFrame, study: str, path: dict[str, Any]) -> bool:
    if study == "timings":
        return bool((history["repetitions"] >= TIMING_REPETITIONS).all())
    if study == "examples":
        is_long = history["duration"].max() >= LONG_DURATION
        return is_long and history["thetas"].iloc[0] == str(EXAMPLE_THETAS)
    if not has_papers_settings(history, study).all():
        return False
    if study == "paths" and history["repeat"].nunique() < FEWEST_PATHS:
        return False
    fine_enough = (path == AUTHORS_PATH and study != "paths") or path["step"] <= 1e-4
    return study in RAT_STUDIES or (path["theta"] == AUTHORS_PATH["theta"] and fine_enough)


def measure(runs: pd.DataFrame, quantity: str) -> float:
    if quantity == "cost_ratio":
        times = runs.set_index("summaries")["microseconds"]
        return times["structure"] / times["canonical"]
    first = runs[runs["repeat"] == 1]
    if quantity == "first_threshold":
        return first["threshold"].iloc[0]
    if quantity == "median_seconds":
        return runs.groupby("repeat")["seconds"].max().median()
    return first[quantity].iloc[-1]


def simulations_to(runs: pd.DataFrame, published: Any) -> Finding:
    """Late in a run a threshold hardly moves, so it is the simulations that are compared."""
    threshold = float(published["quantity"].removeprefix(SIMULATIONS_TO))
    repeats = [run for _, run in runs.groupby("repeat")]
    needed = [along(run, "threshold", threshold, "simulations") for run in repeats]
    finding = near(needed[0], published)
    fewest, most = (
        along(repeats[0], "threshold", threshold + shift, "simulations")
        for shift in (ROUNDING, -ROUNDING)
    )
    reason = finding.reason + (
        f" The paper rounds the threshold: within {ROUNDING} of it, our first run needs from "
        f"{fewest:,.0f} to {most:,.0f}."
    ) * bool(np.isfinite(fewest + most))
    if len(needed) == 1 or np.isnan(needed).any():  # later repeats stop sooner
        return finding._replace(reason=reason)
    return over_ratios(needed, finding.low, finding.high, reason)


def with_bands(history: pd.DataFrame, bands: pd.DataFrame) -> pd.DataFrame:
    """Add to each recording's run how well its summaries are fitted."""
    history = history.copy()
    for (scenario, summary), rows in bands.groupby(["scenario", "summary"]):
        outside = over_repeats(rows["outside"], 0, 1, "")
        values = [outside.ours, *(outside.scatter or (nan, nan)), rows["usual"].iloc[0]]
        history.loc[history["scenario"] == scenario, band_columns(str(summary))] = values
    return history


def allowed_range(finding: Finding) -> str:
    low, high = finding.low, finding.high
    if inf in (-low, high):
        return f"≥ {low:.3g}" if high == inf else f"≤ {high:.3g}"
    return f"{in_digits(low)} to {in_digits(high)}"


def judged(finding: Finding, excuse: Excuse) -> tuple[Any, ...]:
    """The columns from `ours` on. Other data is no excuse for a NaN."""
    verdict, reason, allowed = finding.verdict, finding.reason, allowed_range(finding)
    if excuse and (excuse[0] == NOT_RUN or verdict != FAILED):
        (verdict, reason), allowed = excuse, ""
    elif verdict == FAILED:
        reason = f"The runs gave no number: see the runs' logs for an early stop. {reason}"
    return finding.ours, *(finding.scatter or (nan, nan)), allowed, verdict, reason


def other_files(history: pd.DataFrame) -> set[str]:
    """The recordings whose means are not the paper's."""
    means = dict(zip(history["case"], history["data_mean"], strict=True))
    rows = read_published().query("quantity == 'data_mean' and case in @means").to_dict("records")
    return {row["case"] for row in rows if near(means[row["case"]], row).verdict != AGREES}


def numbers(history: pd.DataFrame, study: str, settings: dict[str, Any]) -> Iterator[tuple]:
    of_our_path = settings["observation"] != "authors" and study in OF_THE_AUTHORS_PATH
    others = other_files(history) if study == "recordings" else set()
    for row in read_published().to_dict("records"):
        case, quantity = row["case"], row["quantity"]
        if row["study"] != study or (runs := history[history["case"] == case]).empty:
            continue
        if study == "paths":
            finding = typical(last_iterations(runs)[quantity].to_numpy(float), row["published"])
        elif study == "timings":
            finding = if_fairly_timed(runs, near(measure(runs, quantity), row))
        elif quantity.endswith("_sd"):
            finding = sd_near(last_iterations(runs), row)
        elif quantity.startswith(SIMULATIONS_TO):
            finding = simulations_to(runs, row)
        else:
            finding = near(measure(runs, quantity), row)
        excuse: Excuse = OUR_PATH if of_our_path else None
        if isinstance(row["no_verdict"], str):
            excuse = NOT_RUN, row["no_verdict"]
        elif quantity == "data_mean":  # no setting of the sampler bears on it
            excuse = None
        elif not as_in_paper(runs, study, settings["path"]):
            excuse = OTHER_SETTINGS
        elif case in others:
            excuse = OTHER_FILE
        yield case, quantity, *judged(finding, excuse)


def claims(history: pd.DataFrame, study: str, settings: dict[str, Any]) -> Iterator[tuple]:
    for claim in (claim for claim in CLAIMS if claim.study == study):
        excuse: Excuse = None
        if not as_in_paper(history, study, settings["path"]):
            excuse = OTHER_SETTINGS
        elif claim.of_their_path and settings["observation"] != "authors":
            excuse = OUR_PATH
        elif study == "recordings" and other_files(history):
            excuse = OTHER_FILE
        with suppress(LeftOut), np.errstate(divide="ignore", invalid="ignore"):  # a NaN fails
            finding = claim.measure(history, np.array(settings["path"]["theta"]))
            yield study, claim.words, *judged(finding, excuse)


def verdicts(history: pd.DataFrame, study: str, settings: dict[str, Any]) -> pd.DataFrame:
    rows = []
    if len(history) and len(history := with_cases(history.reset_index(drop=True), study)):
        history = history if study in WITHOUT_RUNS else without_early_stops(history)
        rows = [*numbers(history, study, settings), *claims(history, study, settings)]
    return pd.DataFrame([(study, *row) for row in rows], columns=VERDICT_COLUMNS)
