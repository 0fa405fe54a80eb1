"""How far one of our numbers may lie from the paper's, and why.

On the same data, two runs differ by Monte Carlo error and by where their last thresholds fall.
On another simulated path, the posterior itself moves.
"""

from typing import Any

ROUNDING = 0.0005  # the paper prints three decimals

# For each kind of data: a mean's tolerance in the paper's sds, and an sd's as a share of it.
_MOMENTS = {
    "authors": (0.3, 0.25, "the data are the same, so only Monte Carlo error remains"),
    "recording": (
        0.4,
        0.25,
        "the data are the same, but the posterior still drifts at this budget",
    ),
    "simulated": (2.8, 0.5, "ours is another path, so each of the two posteriors is off by itself"),
}


def tolerance(published: Any, data: str) -> tuple[float, str]:
    """For a row of data/published.csv. `data` is a key of _MOMENTS."""
    value, kind = published["published"], published["quantity"].split("_")[-1]
    in_sds, share, why = _MOMENTS[data]
    same_data = data != "simulated"
    if kind == "mean":
        reason = f"{in_sds} of the paper's sd, plus rounding: {why}."
        return in_sds * published["sd"] + ROUNDING, reason
    if kind == "sd":
        return share * value + ROUNDING, f"{share:.0%}, plus rounding: {why}."
    if kind in ("q05", "q95"):
        reason = "0.6 of the paper's sd, plus rounding: a tail is less certain than a mean."
        return 0.6 * published["sd"] + ROUNDING, reason
    if kind == "correlation":
        factor = 0.2 if same_data else 0.4
        return factor * (1 - value**2), f"{factor} on Fisher's z scale: {why}."
    if published["quantity"] == "first_threshold" and same_data:
        return 0.02, f"The paper gives two digits, of the median of a pilot: {why}."
    share = 0.1 if same_data else 0.3
    share = 0.2 if published["quantity"] == "first_threshold" else share
    return share * value, f"{share:.0%} of an approximate value: {why}."
