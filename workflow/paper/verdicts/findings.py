"""A number of ours, the range that would bear the paper out, and the verdict that follows."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fhnabc.runtime.arrays import Array

AGREES, DIFFERS, UNDECIDED, FAILED = "agrees", "differs", "undecided", "failed"
OTHER_DATA, NOT_RUN = "other data", "not run"
CONFIDENCE = 0.9  # so that each end is a one-sided test at 5%
UNKNOWN = (-inf, inf)


class Finding(NamedTuple):
    ours: float
    low: float
    high: float
    reason: str
    scatter: tuple[float, float] | None = None  # where `ours` may lie, if the range leaves that out

    @property
    def verdict(self) -> str:
        least, most = self.scatter or (self.ours, self.ours)
        if not np.isfinite(self.ours) or np.isnan([self.low, self.high, least, most]).any():
            return FAILED
        if most < self.low or least > self.high:
            return DIFFERS
        return AGREES if self.low <= least and most <= self.high else UNDECIDED


def over_repeats(values: ArrayLike, low: float, high: float, reason: str) -> Finding:
    """The mean of one value for each repeat, with Student's interval."""
    values = np.asarray(values, float)
    mean, count = float(values.mean()), len(values)
    if count < 2:
        return Finding(mean, low, high, f"{reason} One run shows no scatter: repeat it.", UNKNOWN)
    with np.errstate(invalid="ignore"):  # of values that are not finite, which fail
        reach = (
            special.stdtrit(count - 1, 0.5 + CONFIDENCE / 2) * values.std(ddof=1) / np.sqrt(count)
        )
    return Finding(mean, low, high, reason, (mean - reach, mean + reach))


def over_ratios(ratios: ArrayLike, low: float, high: float, reason: str) -> Finding:
    """The same on a logarithmic scale, where a half is as far from 1 as a double."""
    logs = over_repeats(np.log(ratios), low, high, reason)
    ours, least, most = np.exp([logs.ours, *(logs.scatter or UNKNOWN)])
    return logs._replace(ours=ours, scatter=(least, most))


def of_mean_repeat(
    measure: Callable[[Array], float], repeats: Array, low: float, high: float, reason: str
) -> Finding:
    """A measure of the repeats' mean, with the jackknife's interval. Their axis is the first.

    The largest of several noisy ratios is too large on average, so the repeats are averaged first.
    """
    ours, count = measure(repeats.mean(axis=0)), len(repeats)
    if count < 2:
        return over_repeats([ours], low, high, reason)
    others = np.array([measure(np.delete(repeats, k, axis=0).mean(axis=0)) for k in range(count)])
    return over_repeats(ours + (count - 1) * (others.mean() - others), low, high, reason)


def of_share(share: float, trials: int, low: float, reason: str) -> Finding:
    """A share of so many trials, with Wilson's interval."""
    z = special.ndtri(0.5 + CONFIDENCE / 2)
    centre = (share + z**2 / (2 * trials)) / (1 + z**2 / trials)
    reach = z * np.sqrt(share * (1 - share) / trials + (z / (2 * trials)) ** 2)
    reach /= 1 + z**2 / trials
    return Finding(share, low, inf, reason, (centre - reach, centre + reach))
