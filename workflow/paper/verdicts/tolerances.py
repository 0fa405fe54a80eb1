"""How far one of our numbers may lie from the paper's, and why.

On the same data, two runs differ by Monte Carlo error and by where their last thresholds fall.
"""

from typing import Any

import numpy as np
from scipy import special

from fhnabc.runtime.arrays import Array

from .findings import Finding
from .published import MEAN_TOLERANCE

ROUNDING = 0.0005  # the paper prints three decimals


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
        return 0.25 * value + ROUNDING, "25%, as runs end at other thresholds."
    if quantity.endswith(("_q05", "_q95")):
        return 0.6 * published["sd"] + ROUNDING, "0.6 sd, as a tail is less certain than a mean."
    return 0.1 * value, "10% of an approximate value."


def near(ours: float, published: Any) -> Finding:
    if published["quantity"].endswith("_correlation"):
        low, high = np.tanh(np.arctanh(published["published"]) + np.array([-0.2, 0.2]))
        return Finding(ours, low, high, "0.2 on Fisher's z scale, for Monte Carlo error.")
    allowed, reason = tolerance(published)
    return Finding(ours, published["published"] - allowed, published["published"] + allowed, reason)


def typical(sds: Array, published: float) -> Finding:
    """Whether the paper's sd could be that of one more of our paths, by a prediction interval."""
    logs, count = np.log(sds), len(sds)
    spread = logs.std(ddof=1) * np.sqrt(1 + 1 / count) if count > 1 else np.nan
    factor = np.exp(special.stdtrit(count - 1, 0.975) * spread)
    reason = (
        f"The geometric mean over {count} paths. One path's sd lies within a factor of "
        f"{factor:.2f} of it, 19 times in 20."
    )
    low, high = (published - ROUNDING) / factor, (published + ROUNDING) * factor
    return Finding(float(np.exp(logs.mean())), low, high, reason)
