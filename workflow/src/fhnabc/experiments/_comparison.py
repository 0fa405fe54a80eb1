"""Which quantities differ between groups. Each cell counts once, however many sweeps it has."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from ..cells._estimates import QUANTITIES
from ..recordings.names import VOLTS
from ._tables import empty

FEWEST_CELLS = 3
FALSE_ALARMS = 0.05  # the chance of any at all, over all quantities and groups
RATE = "firing rate"
_OTHER_RATE = 1.2  # a factor
_COLUMNS = {
    **{"quantity": str, "group": str, "reference": str, "unit": str, "scale": str},
    **{"cells": int, "reference_cells": int},
    **{"effect": float, "low": float, "high": float, "p": float, "differs": bool},
}


def _typical(values: pd.Series) -> float:
    return float(stats.gmean(values) if (values > 0).all() else values.mean())


def per_cell(estimates: pd.DataFrame) -> pd.DataFrame:
    """Average each cell's medians over its reproduced sweeps, or over all if it has none."""
    sweeps = estimates.drop_duplicates(["name", "sweep"])
    rates = sweeps.assign(quantity=RATE, median=sweeps["rate"], unit="Hz", determined=False)
    rows = pd.concat([rates, estimates], ignore_index=True)
    rows = rows[rows["reproduced"] == rows.groupby("name")["reproduced"].transform("any")]
    factors = rows["unit"].map(VOLTS).astype(float) / VOLTS["mV"]
    rows = rows.assign(
        median=rows["median"] * factors.fillna(1), unit=rows["unit"].mask(factors.notna(), "mV")
    )
    cells = rows.groupby(["name", "group", "quantity", "unit", "reproduced"], sort=False)
    found = cells.agg(median=("median", _typical), determined=("determined", "mean"))
    return found.assign(determined=found["determined"] > 0.5).reset_index()


def _pairs(cells: pd.DataFrame, reference: str) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Yield a group's cells and the reference's, for each quantity that most of both pin down."""
    for quantity in QUANTITIES:
        groups = dict(list(cells[cells["quantity"] == quantity].groupby("group", sort=False)))
        if (base := groups.pop(reference, None)) is not None:
            for own in groups.values():
                pinned = min(own["determined"].mean(), base["determined"].mean()) > 0.5
                if pinned and len({*own["unit"], *base["unit"]}) == 1:
                    yield own, base


def _effect(own: pd.Series, base: pd.Series, tests: int) -> dict[str, object]:
    """Use Welch's test, on logarithms where they exist, with Bonferroni's allowance."""
    is_ratio = min(own.min(), base.min()) > 0
    x, y = (np.log(own), np.log(base)) if is_ratio else (own, base)
    ends, p = np.full(3, np.nan), np.nan
    # Copies of one recording have no scatter, and so give no test.
    if min(len(x), len(y)) >= FEWEST_CELLS and min(x.nunique(), y.nunique()) > 1:
        test = stats.ttest_ind(x, y, equal_var=False)
        ends = np.array([x.mean() - y.mean(), *test.confidence_interval(1 - FALSE_ALARMS / tests)])
        p = min(1, tests * test.pvalue)
    found = dict(zip(("effect", "low", "high"), np.exp(ends) if is_ratio else ends, strict=True))
    return found | {
        "scale": "ratio" if is_ratio else "difference",
        "p": p,
        "differs": p < FALSE_ALARMS,
    }


def compare(cells: pd.DataFrame, reference: str) -> pd.DataFrame:
    """Return the effect of each group against the reference, from the rows of `per_cell`."""
    pairs = list(_pairs(cells, reference))
    tests = sum(min(map(len, pair)) >= FEWEST_CELLS for pair in pairs)
    rows = [
        own.iloc[0][["quantity", "group", "unit"]].to_dict()
        | {"reference": reference, "cells": len(own), "reference_cells": len(base)}
        | _effect(own["median"], base["median"], tests)
        for own, base in pairs
    ]
    return pd.DataFrame(rows)[list(_COLUMNS)] if rows else empty(_COLUMNS)


def cautions(cells: pd.DataFrame, reference: str) -> Iterator[str]:
    """Name what could make a difference between the groups mislead."""
    rates = cells[cells["quantity"] == RATE].groupby("group", sort=False)["median"].agg(_typical)
    for group, rate in rates.items():
        if abs(np.log(rate / rates.get(reference, rate))) > np.log(_OTHER_RATE):
            yield (
                f"{group} was recorded at a firing rate of {rate:.3g} Hz, and {reference} at "
                f"{rates[reference]:.3g} Hz. That alone can move the estimates. Choose sweeps "
                "with similar rates."
            )
    if (cells.groupby("quantity")["unit"].nunique() > 1).any():
        yield "Some files lack a unit such as mV, so the gains and the noise cannot be compared."
