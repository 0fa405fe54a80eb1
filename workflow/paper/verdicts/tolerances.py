"""How far one of our numbers may lie from the paper's, and why.

On the same data, two runs differ by Monte Carlo error and by where their last thresholds fall.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from fhnabc.runtime.arrays import Array

from .findings import AGREES, DIFFERS, Finding
from .published import MEAN_TOLERANCE

ROUNDING = 0.0005  # the paper prints three decimals
_FEWEST_REPEATS = 5  # that show the scatter of an sd


def tolerance(published: Any) -> tuple[float, str]:
    """For a row of data/published.csv."""
    value, quantity = published["published"], published["quantity"]
    if quantity == "data_mean":
        return MEAN_TOLERANCE, "Thinning moves it by up to 0.00002, and the paper rounds it."
    if quantity == "first_threshold":
        return 0.02, "The paper gives two digits, of the median of a pilot."
    if quantity == "cost_ratio":
        return 0.25 * value, "25%, since the machine differs. So does the code."
    if quantity.endswith("_mean") and published["study"] == "recordings":
        return 0.4 * published["sd"] + ROUNDING, "0.4 sd, as the posterior still drifts."
    if quantity.endswith("_mean"):
        return 0.3 * published["sd"] + ROUNDING, "0.3 sd, for Monte Carlo error."
    if quantity.endswith("_sd"):
        return 0.25 * value + ROUNDING, "25%, as there are too few repeats to show the scatter."
    if quantity.endswith(("_q05", "_q95")):
        return 0.6 * published["sd"] + ROUNDING, "0.6 sd, as a tail is less certain than a mean."
    return 0.25 * value, "25% of an approximate count."


def near(ours: float, published: Any) -> Finding:
    if published["quantity"].endswith("_correlation"):
        low, high = np.tanh(np.arctanh(published["published"]) + np.array([-0.2, 0.2]))
        return Finding(ours, low, high, "0.2 on Fisher's z scale, for Monte Carlo error.")
    allowed, reason = tolerance(published)
    return Finding(ours, published["published"] - allowed, published["published"] + allowed, reason)


def typical(
    sds: Array, published: float, of: str = "path", level: float = 0.95, most: float = np.inf
) -> Finding:
    """Whether the paper's sd could be that of one more path or run, by a prediction interval."""
    logs, count = np.log(sds), len(sds)
    spread = logs.std(ddof=1) * np.sqrt(1 + 1 / count) if count > 1 else np.nan
    factor = np.exp(special.stdtrit(count - 1, 0.5 + level / 2) * spread)
    reason = (
        f"The geometric mean over {count} {of}s. One {of}'s sd lies within a factor of "
        f"{factor:.2f} of it, with a chance of {level:.0%}."
    ) + f" We allow only {most}." * bool(factor > most)
    factor = np.minimum(factor, most)
    low, high = (published - ROUNDING) / factor, (published + ROUNDING) * factor
    return Finding(float(np.exp(logs.mean())), low, high, reason)


def sd_near(ends: pd.DataFrame, published: Any) -> Finding:
    """From each repeat's last iteration. The level is high, since Tables 1 and 2 have 44 sds."""
    name = published["quantity"]
    if len(ends) < _FEWEST_REPEATS:
        return near(ends[name].iloc[0], published)
    finding, without = (
        typical(ends[column].to_numpy(float), published["published"], "run", 0.99, most=1.25)
        for column in (name, name.replace("_sd", "_unweighted_sd"))
    )
    reason = f"{finding.reason} Without the particles' weights it is {without.ours:.3g}"
    if (finding.verdict, without.verdict) == (DIFFERS, AGREES):
        reason += ", which agrees: the paper probably left them out"
    return finding._replace(reason=f"{reason}.")
