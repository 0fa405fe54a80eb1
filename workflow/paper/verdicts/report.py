"""The reproduction report: every published number and claim, beside whatever verdicts there are."""

from typing import Any

import numpy as np
import pandas as pd

from ..labels import SUMMARY_NAMES, SYMBOLS, listed, missing_note
from ..tables import markdown_table
from .findings import AGREES, DIFFERS, FAILED, NOT_RUN, OTHER_DATA, UNDECIDED
from .judging import CLAIMS, KEY, SIMULATIONS_TO, VERDICT_COLUMNS, in_digits
from .published import OWN_CHECKS, read_published
from .unshown import UNSHOWN

_MEANINGS = {
    AGREES: "Our value lies in the range, and so does all of its scatter.",
    DIFFERS: "Our value lies outside the range, and so does all of its scatter.",
    UNDECIDED: "The scatter reaches across an end of the range.",
    FAILED: "The runs gave no number.",
    OTHER_DATA: "We fitted other data than the paper did, so the values cannot be compared.",
    NOT_RUN: "There is no run with the paper's settings, or the number cannot be judged.",
}
_INTRODUCTION = """# Reproduction report

This report sets each number and claim of Samson, Tamborrino and Tubikanec (arXiv:2405.17972)
beside this workflow's result. The column "range" gives the values that would bear the paper out,
and "reason" says why. Brackets hold the 90% interval of our value, which is its scatter between
repeated runs or simulated observations. Runs are compared after equal numbers of simulations.
Each of the paper's numbers and claims is counted once. Our own checks, which are not counted,
ask whether Table 1 carries over to other observations.
"""
METHOD, SPEED = "method", "speed"
_COUNTED = {
    METHOD: "These are the numbers and claims about the method.",
    SPEED: (
        "These compare times, and are counted apart. Our program is not the authors', so they say "
        "as much about two programs as about the method. Table 4 has one such fact nine times."
    ),
}
_STUDIES = {
    "grid": "durations and steps",
    "paths": "many paths",
    "cost": "summaries",
    "examples": "example paths",
    "acf": "autocorrelations",
    "wasserstein": "Wasserstein distance",
    "repeats": "repeated runs",
    "samplers_structure": "structure-based summaries",
    "samplers_canonical": "canonical summaries",
}
_QUANTITIES = {
    "median_seconds": "run time (s)",
    "first_threshold": "first threshold",
    "cost_ratio": "structure-based time over canonical time",
    "data_mean": "mean of the recording",
}
_STATISTICS = {"q05": "5% quantile", "q95": "95% quantile"}


def in_words(quantity: str) -> str:
    if quantity.startswith(SIMULATIONS_TO):
        return f"simulations to reach the threshold {quantity.removeprefix(SIMULATIONS_TO)}"
    *names, statistic = quantity.split("_")
    if not names or not set(names) <= set(SYMBOLS):
        return _QUANTITIES.get(quantity, quantity)
    return f"{_STATISTICS.get(statistic, statistic)} of {listed([SYMBOLS[n] for n in names])}"


def _reason_for_none(row: Any) -> str:
    if row["study"] == "recordings":
        return "A recording is missing, or is not fitted as in the paper."
    if row["source"] == UNSHOWN.source:
        return "The target extras has not been run, or the config leaves these runs out."
    return "No run has these data and settings."


def gathered(verdicts: list[pd.DataFrame]) -> pd.DataFrame:
    rows = [row for table in verdicts for row in table.to_dict("records")]
    ours = pd.DataFrame(rows, columns=VERDICT_COLUMNS)
    ours = ours.astype(dict.fromkeys(["ours", "ours_low", "ours_high"], float))
    claims = [(c.study, c.source, c.study, c.words, np.nan, c.place) for c in CLAIMS]
    numbers = read_published().drop(columns=["sd", "no_verdict"])
    report = pd.concat([numbers, pd.DataFrame(claims, columns=numbers.columns)])
    report = report.merge(ours, on=KEY, how="left")
    reasons = report.apply(_reason_for_none, axis=1)
    of_speed = {"cost_ratio", "median_seconds", *(c.words for c in CLAIMS if c.of_speed)}
    report["about"] = np.where(report["quantity"].isin(of_speed), SPEED, METHOD)
    return report.fillna({"verdict": NOT_RUN, "reason": reasons})


def _number(value: float) -> str:
    return "" if np.isnan(value) else in_digits(value)


def _shown(row: Any) -> dict[str, str]:
    ends = (in_digits(end, 3) for end in (row.ours_low, row.ours_high))
    scatter = f" ({' to '.join(ends)})" if np.isfinite(row.ours_high) else ""
    names = _STUDIES if row.case == row.study else SUMMARY_NAMES
    return {
        "case": names.get(row.case, row.case),
        "number or claim": in_words(row.quantity),
        "where": row.place if isinstance(row.place, str) else "",
        "paper": _number(row.published),
        "ours": _number(row.ours) + scatter,
        "range": row.tolerance if isinstance(row.tolerance, str) else "",
        "verdict": row.verdict,
        "reason": row.reason,
    }


def as_markdown(report: pd.DataFrame, missing: list[str], origin: str = "") -> str:
    sections = [_INTRODUCTION, *[f"**{origin}**\n"] * bool(origin)]
    if missing:
        sections += [f"**{missing_note({'missing': missing})}**\n"]
    own = report["source"] == OWN_CHECKS
    for about, heading in _COUNTED.items():
        counted = report[~own & (report["about"] == about)]
        counts = pd.crosstab(counted["source"], counted["verdict"])
        counts.loc[f"All on {'the method' if about == METHOD else about}"] = counts.sum()
        counts = counts.reindex(columns=_MEANINGS, fill_value=0).reset_index()
        sections += [f"{heading}\n", markdown_table(counts)]
    sections += ["".join(f"- *{verdict}*: {meaning}\n" for verdict, meaning in _MEANINGS.items())]
    for source, part in [*report[~own].groupby("source"), (OWN_CHECKS, report[own])]:
        rows = pd.DataFrame(map(_shown, part.itertuples()))
        rows = rows if rows["where"].any() else rows.drop(columns="where")
        sections += [f"## {source}\n", markdown_table(rows)]
    return "\n".join(sections)
