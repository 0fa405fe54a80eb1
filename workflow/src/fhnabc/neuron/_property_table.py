"""A neuron's properties in words, for the terminal, the page and a notebook alike."""

import numpy as np
import pandas as pd

from ..assessment.outcome import number
from ..results._record import Record
from ._family import PROPERTIES, RHEOBASE
from ._properties import family_of, properties_of


def rows_of(run: Record) -> pd.DataFrame:
    family, rows = family_of(run), {}
    for name, row in properties_of(run, 1).iterrows():
        low, high, own = map(number, row[["q05", "q95", "cell"]])
        if name == RHEOBASE and family.firing:
            below = family.bracket[0]
            own = f"{number(below)} to {own}" if np.isfinite(below) else f"at most {own}"
        rows[name + f" ({row['unit']})" * bool(row["unit"])] = {
            "model": number(row["median"]),
            "90% interval": f"{low} to {high}" if np.isfinite(row["q05"]) else "–",
            "cell": own,
            "agrees": "–" if pd.isna(row["agrees"]) else "yes" if row["agrees"] else "no",
            "meaning": PROPERTIES[name].meaning,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def notes_on(run: Record) -> list[str]:
    table, family, notes = properties_of(run, 1), family_of(run), []
    if family.firing and abs(holding := family.firing[0][0].levels[0]) >= 1:
        notes += [f"The rheobase is counted from the holding current of {holding:.0f} pA."]
    if len(run.populations) == 1:
        notes += ["Intervals need several populations, since one may stall. Drop `populations`."]
    if table["cell"].isna().any():
        notes += ["A dash means that no step from rest shows the property."]
    if not table["agrees"].all():
        notes += ["Where the two disagree, quote the cell's value: the interval is the model's."]
    return notes


def in_words(run: Record) -> str:
    table = rows_of(run).drop(columns="meaning").to_string(col_space=8)
    return "\n".join([table, *notes_on(run)])
