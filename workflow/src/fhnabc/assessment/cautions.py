"""Reasons to read a posterior with care, even where its paths look like the data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..results._record import Record
from ..results._statistics import quantiles
from ..results._tables import from_columns
from ..runtime.arrays import Array
from ..runtime.streams import proposal_keys
from ..sampler._metropolis import has_settled
from ..settings import dividing_step

_INTERVAL = [0.05, 0.5, 0.95]
_MOVED = 0.1  # of an interval's width, by either end or by the median
_BARELY_NARROWED = 2 / 3  # of the prior's interval, that the posterior's still covers
_GO_ON = "Raise `budget`: a stored run goes on from where it is."
_RAN_OUT = "The fit ran out of `budget` before it had settled. Raise it: a stored run goes on."
_COARSE_STEP = 0.25  # of the shortest time constant
_NARROWEST_SPIKE = 2  # samples


def in_words(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def prior_draws(run: Record, count: int) -> pd.DataFrame:
    thetas = run.model.prior_for(run.settings).draw(proposal_keys(np.uint64(0), 0, count)).thetas
    return pd.DataFrame(thetas, columns=run.parameters).assign(weight=1 / count)


def _interval(run: Record, particles: pd.DataFrame) -> Array:
    """Return the 90% interval and the median, on the scale on which the model is shown."""
    ends = quantiles(particles, _INTERVAL)
    is_log = [run.model.logarithmic and name not in run.model.signed for name in run.parameters]
    return np.log(ends, out=ends, where=is_log)


def _named(run: Record, chosen: Array) -> list[str]:
    return [name for name, is_chosen in zip(run.parameters, chosen, strict=True) if is_chosen]


def still_moving(run: Record) -> str:
    """Compare the posterior with the one that half the simulations, or fewer, had given."""
    if len(populations := run.populations) > 1:
        return next(filter(None, map(still_moving, populations)), "")
    if run.settings.sampler == "metropolis":
        settled = has_settled(from_columns(run.particles, run.iterations))
        return "" if settled else _RAN_OUT
    if run.refinement and run.is_refined:
        return "" if run.refinement.settled else f"The refinement is still moving. {_GO_ON}"
    run = run.unrefined
    spent, ess = run.iterations["simulations"], run.iterations["ess"].to_numpy()
    if not (earlier := int(np.sum(spent <= spent.iloc[-1] / 2))):
        return f"The run is too short to tell whether the posterior is still moving. {_GO_ON}"
    before = run.particles[run.particles["iteration"] == earlier]
    now = _interval(run, run.posterior)
    shifts = np.abs(now - _interval(run, before)).max(axis=0) / (now[2] - now[0])
    # An interval's end has a standard error of about 0.65 widths over the root of the ESS.
    names = _named(run, shifts > _MOVED + 1.5 / np.sqrt(min(ess[earlier - 1], ess[-1])))
    if not names:
        return ""
    moved = f"{in_words(names)} changed in the second half of the simulations"
    return f"The posterior is still moving: {moved}. {_GO_ON}"


def barely_narrowed(run: Record) -> str:
    posterior, prior = (
        _interval(run, table) for table in (run.posterior, prior_draws(run, 10_000))
    )
    overlap = np.minimum(posterior[2], prior[2]) - np.maximum(posterior[0], prior[0])
    names = _named(run, overlap > _BARELY_NARROWED * (prior[2] - prior[0]))
    if not names:
        return ""
    reasons = [reason for name, reason in run.model.wording.if_wide.items() if name in names]
    return (
        f"The data barely narrow the prior of {in_words(names)}, so "
        f"{'its interval mostly repeats' if len(names) == 1 else 'their intervals mostly repeat'} "
        f"{' '.join(['the prior.', *reasons])}"
    )


def coarse_step(run: Record) -> str:
    posterior, settings = run.posterior, run.settings
    if (times := run.model.shortest_time_constants(posterior)) is None:
        return ""
    typical = np.quantile(times, 0.5, weights=posterior["weight"], method="inverted_cdf")
    if (ratio := settings.sim_step / typical) <= _COARSE_STEP:
        return ""
    finer = dividing_step(settings.obs_step, typical * _COARSE_STEP / 2)
    return (
        f"The simulation step is too coarse for {run.model.wording.fastest}: it is {ratio:.2g} "
        "times its median, so the estimates partly describe the numerical scheme. "
        f"Fit again with `sim_step` {finer:.8g}."
    )


def narrow_spikes(run: Record, width: float) -> str:
    """The spikes' level comes from the highest value, so a few bad samples can set it."""
    if not width < _NARROWEST_SPIKE * run.step:
        return ""
    return (
        f"What was taken for spikes is under {_NARROWEST_SPIKE} samples wide. If it is an "
        "artefact, it hides any lower spikes: leave it out with `start` and `duration`. If not, "
        "the series is sampled too coarsely to show their shape."
    )
