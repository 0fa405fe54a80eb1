"""Reasons to distrust a posterior that its particles alone show. Each is a sentence with a cure."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..runtime.arrays import Array
from ..sampler.population import _size_without_copies
from ._statistics import parameters_in, quantiles, summarise

if TYPE_CHECKING:
    from ..model._interface import Marginal, Wording

_EDGE, _CROWD = 0.025, 0.2  # so much of the weight, in such a share of the prior at one end
_OF_THE_PRIOR = 1 / 3  # the most of it that the interval of a determined parameter holds


def _thetas(particles: pd.DataFrame) -> Array:
    return particles[parameters_in(particles)].to_numpy()


def _size(particles: pd.DataFrame) -> float:
    return _size_without_copies(_thetas(particles), particles["weight"].to_numpy())


def low_size(particles: pd.DataFrame, ess_uncapped: float = np.inf) -> Iterator[str]:
    ess, count, least = _size(particles), len(particles), max(len(particles) / 10, 50)
    if ess < least:
        yield f"The effective sample size is low: {ess:.0f} of {count}. Raise `particles`."
    elif ess_uncapped < least:
        yield (
            f"The effective sample size is low before the weights are capped: {ess_uncapped:.0f} "
            f"of {count}, against {ess:.0f} after. The intervals may leave out a region "
            "that few particles reached. Raise `particles`, or compare a fit with another `seed`."
        )


def _is_flat(particles: pd.DataFrame, name: str, marginal: "Marginal") -> bool:
    """Whether Kolmogorov's statistic finds the posterior to be the prior, or very nearly."""
    if marginal.places:
        places = marginal.places(_thetas(particles))
    elif marginal.family == "uniform":
        places = np.interp(particles[name], marginal.values, [0, 1])
    else:
        return False
    order = np.argsort(places)
    gaps = np.cumsum(particles["weight"].to_numpy()[order]) - places[order]
    return bool(np.abs(gaps).max() < min(0.03 + 1.6 / np.sqrt(_size(particles)), 0.3))


def piles(
    particles: pd.DataFrame, marginals: Mapping[str, "Marginal"]
) -> Iterator[tuple[str, str, float]]:
    """Yield the parameter, the side and the bound, wherever the weight crowds at a prior's end."""
    weights, summary = particles["weight"].to_numpy(), summarise(particles)
    for name in parameters_in(particles):
        family, ends, may_vanish, places, _ = marginals[name]
        for end, (side, bound) in enumerate(zip(("lower", "upper"), ends, strict=False)):
            if may_vanish and side == "lower":
                continue
            if places:
                near, most = np.abs(places(_thetas(particles)) - end) < _EDGE, _CROWD
            elif family == "uniform" and bound != 0:
                # A posterior that is as high at the bound as a flat one has 7% of its mass so near.
                near, most = np.abs(particles[name] - bound) < summary.at[name, "sd"] / 4, 0.06
            elif family == "loguniform":
                # These priors are so wide that data may well leave them flat at a bound.
                reach = np.log(ends[1] / ends[0]) / 20
                near, most = np.abs(np.log(particles[name] / bound)) < reach, 0.25
            else:
                continue
            if weights[near].sum() > most:
                yield name, side, bound


def against_the_prior(
    particles: pd.DataFrame, marginals: Mapping[str, "Marginal"], wording: "Wording"
) -> Iterator[str]:
    names = parameters_in(particles) if wording.if_flat else []
    flat = [name for name in names if _is_flat(particles, name, marginals[name])]
    for name in flat:
        said = f"The posterior of {name} is like its prior, so it is not determined."
        yield f"{said} {wording.if_flat}"
    for name, side, bound in piles(particles, marginals):
        if name not in flat and wording.if_piled_up:
            end = f"at the prior's {side} bound, {bound:g}"
            place = end if np.isfinite(bound) else f"far out in the prior's {side} tail"
            quantity = marginals[name].quantity or name
            yield f"The posterior of {quantity} piles up {place}. {wording.if_piled_up}"


def _are_apart(posteriors: Sequence[pd.DataFrame]) -> Array:
    """Independent populations estimate one posterior, so their intervals must overlap."""
    low, high = np.stack([quantiles(posterior, [0.05, 0.95]) for posterior in posteriors], axis=1)
    return low.max(axis=0) > high.min(axis=0)


def are_determined(posteriors: Sequence[pd.DataFrame], of_prior: Array) -> Array:
    """Whether several populations agree on each parameter, and on more than the prior's draws."""
    low, high = quantiles(pd.concat(posteriors), [0.05, 0.95])
    is_narrow = np.mean((of_prior >= low) & (of_prior <= high), axis=0) <= _OF_THE_PRIOR
    return is_narrow & ~_are_apart(posteriors) & (len(posteriors) > 1)


def disagreement(posteriors: Sequence[pd.DataFrame]) -> Iterator[str]:
    if len(apart := np.array(parameters_in(posteriors[0]))[_are_apart(posteriors)]):
        yield (
            f"The populations disagree on {', '.join(apart)}: their 90% intervals do not overlap. "
            "So even the pooled interval may be too narrow. Raise `particles` or `populations`."
        )
