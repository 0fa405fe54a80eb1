"""The trials that decide whether a refinement's last round is to be believed."""

from typing import NamedTuple, Protocol

import numpy as np

from ..runtime.arrays import Array
from ..runtime.streams import proposal_keys
from ..settings import Settings
from . import doubts
from .flaws import Spoil, flaws_under
from .population import Population, Verdict
from .regression import LearnedSummaries

_STEP_TRIALS, _FLAW_TRIALS = 512, 128  # paths at each step, and with each flaw


class Gaps(Protocol):
    def __call__(
        self, thetas: Array, keys: Array, sim_step: float, spoil: Spoil | None = None
    ) -> Array:
        """The summaries of a path under each theta, minus the data's."""


class Kept(NamedTuple):
    """A round's simulations nearest to the data."""

    thetas: Array
    keys: Array
    gaps: Array
    learned: LearnedSummaries


def _effect(spoil: Spoil, kept: Kept, gaps: Gaps, step: float) -> Array:
    """What it does to the tamed summaries of the very paths that were kept."""
    few, tamed = slice(_FLAW_TRIALS), kept.learned.tamed
    spoilt = gaps(kept.thetas[few], kept.keys[few], step, spoil)
    return np.nanmean(tamed(spoilt) - tamed(kept.gaps[few]), axis=0)


def _step_shift(
    posterior: Population, learned: LearnedSummaries, keys: Array, gaps: Gaps, step: float
) -> float:
    """By how many sds a finer simulation step moves the prediction of any parameter."""
    places = (np.arange(len(keys)) + 0.5) / len(keys)
    thetas = posterior.thetas[np.searchsorted(np.cumsum(posterior.weights), places)]
    usual, finer = (learned(gaps(thetas, keys, s)) for s in (step, step / doubts.FINER))
    shifts = np.nanmedian(finer - usual, axis=0) / np.sqrt(posterior.log_moments[1].diagonal())
    return float(np.abs(shifts).max())


def judge(
    posterior: Population, kept: Kept | None, key: np.uint64, gaps: Gaps, settings: Settings
) -> tuple[Verdict, int]:
    """The verdict, and the simulations that it took. `key` is the round's."""
    if kept is None:
        return Verdict(doubts.NOT_FINITE), 0
    tamed, predicted = kept.learned.tamed(kept.gaps), kept.learned(kept.gaps)
    if reason := doubts.outside(tamed, settings) or doubts.collapsed(posterior):
        return Verdict(reason), 0
    effects = {f: _effect(f.spoil, kept, gaps, settings.sim_step) for f in flaws_under(settings)}
    spent = len(effects) * _FLAW_TRIALS
    if reason := doubts.flawed(tamed, predicted, effects, settings):
        return Verdict(reason), spent
    keys = proposal_keys(key, posterior.simulations, _STEP_TRIALS)
    shift = _step_shift(posterior, kept.learned, keys, gaps, settings.sim_step)
    # In the paper's units the step is part of the stated model, so there it only warns.
    reason = doubts.step_matters(shift, settings) if settings.is_free else ""
    return Verdict(reason, shift), spent + 2 * _STEP_TRIALS
