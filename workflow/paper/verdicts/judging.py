"""One study's numbers and claims beside the paper's. Only the paper's settings earn a verdict."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf, isnan
from typing import Any

import numpy as np
import pandas as pd

from ..planning.configuration import AUTHORS_PATH
from .claims import BUDGETS, CLAIMS, LeftOut, along
from .report import VERDICT_COLUMNS, read_published
from .tolerances import tolerance

RAT_STUDIES = ("recordings", "channels")
OTHER_SETTINGS = "The budget or another setting is not the paper's."


def with_cases(history: pd.DataFrame, study: str) -> pd.DataFrame:
    """Name each run as data/published.csv does, and drop data that the paper does not have."""
    if study == "grid":
        cases = [f"T {t:g}, step {s:g}" for t, s in history[["duration", "obs_step"]].to_numpy()]
        return history.assign(case=cases)
    if study in RAT_STUDIES:  # stand-ins and users' files have no `dataset`
        history = history.assign(case=history.get("dataset")).dropna(subset="case")
        return history[history["channel"].isin([1, "1"])] if study == "recordings" else history
    return history.assign(case=history["kernel" if study == "kernels" else "summaries"])


def as_in_paper(history: pd.DataFrame, study: str, path: dict[str, Any]) -> bool:
    same = history["paper_sampler"] & (history["budget"] == BUDGETS.get(study, 10**6))
    same &= (history["percentile"] == 50) | (study == "percentiles")
    if study in RAT_STUDIES:
        return bool((same & history["center"] & (history["prior"] == "rat")).all())
    if study != "grid":
        same &= (history["duration"] == 200) & (history["obs_step"] == 0.02)
    fine_enough = path == AUTHORS_PATH or path["step"] <= 1e-4
    return bool(same.all()) and path["theta"] == AUTHORS_PATH["theta"] and fine_enough


def measure(runs: pd.DataFrame, quantity: str) -> float:
    first = runs[runs["repeat"] == 1]
    if quantity == "first_threshold":
        return first["threshold"].iloc[0]
    if quantity == "threshold_at_100000":
        return along(first, "simulations", 100_000, "threshold")
    if quantity == "median_seconds":
        return runs.groupby("repeat")["seconds"].max().median()
    return first[quantity].iloc[-1]


def judge(agrees: bool, ours: float, comparable: bool, reason: str) -> tuple[str, str]:
    if not comparable or isnan(ours):
        return "not run", OTHER_SETTINGS
    return "agrees" if agrees else "differs", reason


def numbers(history: pd.DataFrame, study: str, settings: dict[str, Any]) -> Iterator[tuple]:
    data = "recording" if study in RAT_STUDIES else settings["observation"]
    for row in read_published().to_dict("records"):
        runs = history[history["case"] == row["case"]]
        if row["study"] != study or runs.empty:
            continue
        ours = measure(runs, row["quantity"])
        if isinstance(row["no_verdict"], str):
            yield row["case"], row["quantity"], ours, "", "not run", row["no_verdict"]
            continue
        allowed, reason = tolerance(row, data)
        comparable = as_in_paper(runs, study, settings["path"])
        verdict = judge(abs(ours - row["published"]) <= allowed, ours, comparable, reason)
        yield row["case"], row["quantity"], ours, f"± {allowed:.2g}", *verdict


def claims(history: pd.DataFrame, study: str, settings: dict[str, Any]) -> Iterator[tuple]:
    comparable = as_in_paper(history, study, settings["path"])
    for claim in (claim for claim in CLAIMS if claim.study == study):
        with suppress(LeftOut):
            ours, low, high, reason = claim.measure(history, np.array(settings["path"]["theta"]))
            allowed = f"≥ {low:.3g}" if high == inf else f"≤ {high:.3g}"
            verdict = judge(low <= ours <= high, ours, comparable, reason)
            yield study, claim.words, ours, allowed, *verdict


def verdicts(history: pd.DataFrame, study: str, settings: dict[str, Any]) -> pd.DataFrame:
    rows = []
    if len(history) and len(history := with_cases(history, study)):
        rows = [*numbers(history, study, settings), *claims(history, study, settings)]
    return pd.DataFrame([(study, *row) for row in rows], columns=VERDICT_COLUMNS)
