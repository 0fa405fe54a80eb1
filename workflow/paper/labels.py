"""Words that figures and tables share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from fhnabc.priors import PARAMETERS

from .turns import NOT_IN_TURNS, took_turns

SYMBOLS = dict(zip(PARAMETERS, "εγβσ", strict=True))
PAIRS = list(combinations(PARAMETERS, 2))
SUMMARY_NAMES = {
    "structure": "structure-based",
    "canonical": "canonical",
    "wasserstein": "Wasserstein",
    "acf": "density and autocorrelation",
    "structure_acf": "structure-based and autocorrelation",
}


OUR_PATH_NOTE = "These come from data that this workflow simulated, and not from the paper's data."
WEIGHTS_NOTE = "A marker's area is in proportion to its particle's weight."
OVERSUBSCRIBED = "†"
RUN = ["scenario", "seed"]  # the columns that lead from a table's row to its provenance


def symbols_in(history: pd.DataFrame) -> dict[str, str]:
    """Each parameter of an aggregate, and how it is written."""
    names = [column.removesuffix("_q05") for column in history if column.endswith("_q05")]
    return {name: SYMBOLS.get(name, name) for name in names}


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def missing_note(settings: Mapping[str, Any]) -> str:
    if not (missing := settings.get("missing")):
        return ""
    return f"Missing, as no file is at hand: {listed(missing)}."


def planned_notes(settings: Mapping[str, Any]) -> list[str]:
    """What was known of an output before its fits."""
    file = settings.get("own_model")
    own = [f"The model is that of {file}, and its data are simulated."] if file else []
    return [missing_note(settings), *settings.get("outside_prior", []), *own]


def stand_in_note(flags: Iterable[bool]) -> str:
    if not any(flags):
        return ""
    return "Stand-ins are simulated paths, not recordings. They say nothing about rats."


def machine_note(timed: pd.DataFrame) -> str:
    threads = " or ".join(map(str, sorted(set(timed["threads"]))))
    cpus = " or ".join(sorted(set(timed["cpu"])))
    note = f"Times exclude compilation: {threads} thread{'s' * (threads != '1')} on {cpus}."
    if timed["oversubscribed"].any():
        note += f"\n{OVERSUBSCRIBED} Taken with more threads than cores, so the times are too long."
    if "repeat" in timed and not took_turns(timed):
        note += f"\n{NOT_IN_TURNS}"
    return note


def marked(texts: pd.Series, timed: pd.DataFrame) -> pd.Series:
    return texts.where(~timed["oversubscribed"], texts + OVERSUBSCRIBED)


def timed_label(label: str, timed: pd.DataFrame) -> str:
    return f"{label} {OVERSUBSCRIBED}" if timed["oversubscribed"].any() else label


def statistic_columns(*kinds: str, names: Collection[str] = SYMBOLS) -> list[str]:
    return [f"{name}_{kind}" for kind in kinds for name in names]
