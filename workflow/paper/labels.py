"""Words that figures and tables share."""

from collections.abc import Iterable
from itertools import combinations

import pandas as pd

from fhnabc.model.splitting import PARAMETERS

SYMBOLS = dict(zip(PARAMETERS, "εγβσ", strict=True))
PAIRS = list(combinations(PARAMETERS, 2))
SUMMARY_NAMES = {
    "structure": "structure-based",
    "canonical": "canonical",
    "wasserstein": "Wasserstein",
    "acf": "density and autocorrelation",
    "structure_acf": "structure-based and autocorrelation",
}


def stand_in_note(flags: Iterable[bool]) -> str:
    if not any(flags):
        return ""
    return "Stand-ins are simulated paths, not recordings. They say nothing about rats."


def machine_note(timed: pd.DataFrame) -> str:
    threads = " or ".join(map(str, sorted(set(timed["threads"]))))
    cpus = " or ".join(sorted(set(timed["cpu"])))
    return f"Times exclude compilation: {threads} thread{'s' * (threads != '1')} on {cpus}."
