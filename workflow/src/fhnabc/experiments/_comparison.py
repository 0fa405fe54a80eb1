"""Which quantities differ between groups. The t-tests and their intervals are SciPy's."""

import warnings
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..assessment.cautions import in_words
from ..assessment.outcome import number
from ..runtime.arrays import Array
from ._design import FEWEST, Samples, samples_of
from ._quantities import COMPARED, USUAL_OUTCOMES
from ._tables import empty

FALSE_ALARMS = 0.05  # the chance of any at all, over all outcomes and groups
_UNEQUAL = 1.2  # a factor
_CONDITIONS = {
    "rate": ("firing rate", "Hz"),
    "current": ("step's size", "pA"),
    "duration": ("step's length", "ms"),
}
_COLUMNS = {
    **{"quantity": str, "group": str, "reference": str, "unit": str, "scale": str},
    **{"cells": int, "reference_cells": int},
    **{"effect": float, "low": float, "high": float, "p": float, "differs": bool},
    **{"kind": str, "is_outcome": bool, "p_holm": float, "differs_holm": bool},
    **{"p_unadjusted": float, "low_unadjusted": float, "high_unadjusted": float},
    **{"counted": str, "paired": bool, "n": int, "reference_n": int, "cautioned": int},
    **{"mean": float, "sd": float, "reference_mean": float, "reference_sd": float},
}


def holm(p: Array) -> Array:
    """Adjust these values of p. Each is multiplied by the number of those from it upwards."""
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _each(cells: pd.DataFrame, reference: str) -> Iterator[Samples]:
    """Yield a group beside the reference, for each quantity that most cells of both pin down."""
    of_quantities = dict(list(cells.groupby("quantity")))
    for rows in (of_quantities[name] for name in COMPARED if name in of_quantities):
        groups = dict(list(rows.groupby("group", sort=False)))
        if (base := groups.pop(reference, None)) is not None:
            for own in groups.values():
                pinned = min(own["determined"].mean(), base["determined"].mean()) > 0.5
                if pinned and len({*own["unit"], *base["unit"]}) == 1:
                    yield samples_of(own, base)


def _t_test(x: pd.Series, y: pd.Series, is_paired: bool) -> Any:
    """Return None if there are too few, or if they have no scatter, as copies have none."""
    scatter = np.ptp(x - y) if is_paired else np.ptp(x) + np.ptp(y)
    if min(len(x), len(y)) < FEWEST or scatter <= 1e-9 * np.abs([*x, *y]).max():
        return None
    with warnings.catch_warnings(action="ignore"):  # that one group's values are all the same
        return stats.ttest_rel(x, y) if is_paired else stats.ttest_ind(x, y, equal_var=False)


def _effect(samples: Samples) -> dict[str, Any]:
    """Positive values are compared by their logarithms. `interval` takes an error rate."""
    own, base = samples.own, samples.base
    first = own.iloc[0]
    is_ratio = COMPARED[first["quantity"]].has_ratios and min(*own["value"], *base["value"]) > 0
    there, back = (np.log, np.exp) if is_ratio else (np.positive, np.positive)
    x, y = (there(rows["value"]).groupby(rows["unit_id"]).mean() for rows in (own, base))
    test = _t_test(x, y, samples.is_paired)

    def interval(errors: float) -> Array:
        return back(test.confidence_interval(1 - errors) if test else np.full(2, np.nan))

    return {
        **first[["quantity", "group", "unit", "kind"]],
        **{"scale": "ratio" if is_ratio else "difference", "reference": base["group"].iloc[0]},
        **{"cells": len(own), "reference_cells": len(base), "n": len(x), "reference_n": len(y)},
        **{"counted": samples.units, "paired": samples.is_paired},
        **{"mean": back(x).mean(), "sd": back(x).std()},
        **{"reference_mean": back(y).mean(), "reference_sd": back(y).std()},
        "cautioned": own["cautioned"].sum() + base["cautioned"].sum(),
        "effect": back(x.mean() - y.mean()) if test else np.nan,
        "p_unadjusted": test.pvalue if test else np.nan,
        "interval": interval,
    }


def compare(cells: pd.DataFrame, reference: str, outcomes: Collection[str] = ()) -> pd.DataFrame:
    """Return the effects against the reference. Only the `outcomes` get a verdict."""
    if (table := pd.DataFrame(map(_effect, _each(cells, reference)))).empty:
        return empty(_COLUMNS)
    table["is_outcome"] = table["quantity"].isin(outcomes or USUAL_OUTCOMES)
    p = table["p_unadjusted"][table["is_outcome"]].dropna()
    table["p"], table["p_holm"] = np.minimum(len(p) * p, 1), pd.Series(holm(p.to_numpy()), p.index)
    table[["differs", "differs_holm"]] = table[["p", "p_holm"]] < FALSE_ALARMS
    table[["low_unadjusted", "high_unadjusted"]] = [of(FALSE_ALARMS) for of in table["interval"]]
    table[["low", "high"]] = [of(FALSE_ALARMS / max(len(p), 1)) for of in table["interval"]]
    table.loc[~table["is_outcome"], ["low", "high"]] = np.nan
    return table[list(_COLUMNS)].astype(_COLUMNS)


def biases(cells: pd.DataFrame, comparison: pd.DataFrame) -> Iterator[str]:
    """Name the outcomes that two groups gave under different conditions, which can move them."""
    tested = comparison.dropna(subset="p_holm")
    for (group, reference, _), rows in tested.groupby(["group", "reference", "kind"], sort=False):
        for condition, (called, unit) in _CONDITIONS.items():
            own, base = (
                cells[cells["group"] == of].groupby("quantity")[condition].mean().abs()
                for of in (group, reference)
            )
            is_unequal = (own / base).between(1 / _UNEQUAL, _UNEQUAL).eq(False) & (own + base > 0)
            if names := [name for name in rows["quantity"] if is_unequal[name]]:
                yield (
                    f"The {called} differs between {group} and {reference}, which alone can move "
                    f"{in_words(names)}. It was {number(own[names[0]])} against "
                    f"{number(base[names[0]])} {unit} where the {names[0]} was taken. To rule that "
                    "out, compare `sweeps` that are more alike."
                )
    if (cells.groupby("quantity")["unit"].nunique() > 1).any():
        yield "Some files lack a unit such as mV, so the fitted gains cannot be compared."
