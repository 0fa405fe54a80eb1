"""The tests of a refined posterior, as a narrow and wrong one is the worst outcome.

Each returns its objection as a sentence, or an empty text.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from .._models import model_for
from ..free_units._measurement import measure
from ..runtime.arrays import Array
from ..runtime.streams import proposal_keys
from ..sampler.population import Population, RefinementEnding
from ..settings import Settings
from ._regression import LearnedSummaries, adjusted, precision, squared_lengths

# The shares of the model's own paths that a test turns away: in all, and for each look of a flaw.
_OUTSIDE, _FLAWED = 0.005, 0.01
_LEAST_ESS = 100
_STEP_TRIALS, _FLAW_TRIALS = 512, 128  # paths at each step, and with each flaw
FINER = 4  # times, of the step that shows what the simulation step does
_MOST_STEP_SHIFT = 0.75  # posterior sds. A 90% interval that is so far off covers 81%

NOT_FINITE = "the summaries of the data, or of most simulated paths, are not finite."
Spoil = Callable[[Array, Array], None]  # changes float32 paths in place, given their keys


class Flaw(NamedTuple):
    """A faint fault of a recording that biases a refined posterior."""

    spoil: Spoil
    look: str  # of data that have it
    opposite: str = ""  # of data that have it the other way round, where they can


def _add_noise(paths: Array, keys: Array) -> None:
    texture = np.median(np.abs(np.diff(paths, 2)), axis=1).astype(np.float64)
    measure(paths, np.ones(len(paths)), 0.2 * texture, keys)


def _filter(paths: Array, keys: Array) -> None:
    paths[:, 1:-1] += np.float32(0.03) * np.diff(paths, 2)


def _amplify(paths: Array, keys: Array) -> None:
    paths *= np.float32(1.01)


def _shift(paths: Array, keys: Array) -> None:
    paths += np.float32(0.01)


NOISE = Flaw(_add_noise, "as if they had measurement noise")
FILTER = Flaw(_filter, "as if they had been filtered")
GAIN = Flaw(_amplify, "too large for the paper's units", "too small for the paper's units")
OFFSET = Flaw(_shift, "shifted upward", "shifted downward")


def flaws_under(settings: Settings) -> list[Flaw]:
    """Return the flaws that the fit does not allow for by itself."""
    estimated = model_for(settings.units).estimated_units
    flaws = [NOISE] * ("noise" not in estimated) + [FILTER] + [GAIN] * ("gain" not in estimated)
    return flaws if settings.center else [*flaws, OFFSET]


def _cure(settings: Settings) -> str:
    return model_for(settings.units).wording.if_flawed


def outside(tamed: Array, settings: Settings) -> str:
    """Object if the data, which are at 0, lie outside the simulations that are most like them."""
    centre = tamed.mean(axis=0)
    lengths = squared_lengths(tamed - centre, tamed)
    # Each simulation has shaped the covariance, and the data have not. Undo that advantage.
    left_out = lengths / np.maximum(1 - lengths / len(tamed), 1e-9)
    if np.mean(left_out >= squared_lengths(0 - centre[np.newaxis], tamed)) >= _OUTSIDE:
        return ""
    reason = (
        "the data's summaries lie outside those simulated. Noise, a filter, an artefact or a model "
        f"that does not describe the data can cause that. {_cure(settings)}"
    )
    if settings.burn_in:
        return reason
    return f"{reason} If they do not start at V = U = 0, as simulated paths do, set `burn_in`."


def _scores(tamed: Array, predicted: Array, effect: Array) -> Array:
    """Return how far each simulation lies from the data, along a flaw's effect."""
    scores = adjusted(predicted, tamed @ precision(tamed) @ effect)
    advantage = 1 - tamed.shape[1] / len(tamed)  # as in `outside`
    return scores.mean() + (scores - scores.mean()) / advantage


def flawed(tamed: Array, predicted: Array, effects: dict[Flaw, Array], settings: Settings) -> str:
    """Object if the data lie off along a flaw's effect. That shows far fainter flaws."""
    seen = {}
    for flaw, effect in effects.items():
        scores = _scores(tamed, predicted, effect)
        for look, as_flawed in ((flaw.look, scores >= 0), (flaw.opposite, scores <= 0)):
            if look and as_flawed.mean() < _FLAWED:
                seen[look] = abs(scores.mean()) / scores.std()
    if not seen:
        return ""
    clearest = max(seen, key=seen.__getitem__)  # one flaw can faintly resemble another
    return (
        f"beside the simulated paths, the data look {clearest}. {_cure(settings)} Flawless "
        f"data look so in one fit of {1 / _FLAWED:.0f}."
    )


def collapsed(population: Population) -> str:
    """Object if few particles carry the weight."""
    if population.ess >= _LEAST_ESS:
        return ""
    return (
        "the weights collapsed onto a few particles. Widen a `prior` whose bound is in the way, or "
        "raise `budget`, so that the refinement starts nearer."
    )


def step_matters(shift: float, settings: Settings) -> str:
    """Object if a finer simulation step would move the estimates."""
    if shift <= _MOST_STEP_SHIFT:
        return ""
    return (
        f"a finer simulation step would move the refined estimates by {shift:.2g} times their sd. "
        f"Fit again with `sim_step` {settings.sim_step / FINER:.8g}."
    )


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
    """Return what a flaw does to the tamed summaries of the paths that were kept."""
    few, tamed = slice(_FLAW_TRIALS), kept.learned.tamed
    spoilt = gaps(kept.thetas[few], kept.keys[few], step, spoil)
    return np.nanmean(tamed(spoilt) - tamed(kept.gaps[few]), axis=0)


def _step_shift(
    posterior: Population, learned: LearnedSummaries, keys: Array, gaps: Gaps, step: float
) -> float:
    """By how many sds a finer simulation step moves the prediction of any parameter."""
    places = (np.arange(len(keys)) + 0.5) / len(keys)
    thetas = posterior.thetas[np.searchsorted(np.cumsum(posterior.weights), places)]
    usual, finer = (learned(gaps(thetas, keys, s)) for s in (step, step / FINER))
    shifts = np.nanmedian(finer - usual, axis=0) / np.sqrt(posterior.log_moments[1].diagonal())
    return float(np.abs(shifts).max())


def judge(
    posterior: Population, kept: Kept | None, key: np.uint64, gaps: Gaps, settings: Settings
) -> tuple[RefinementEnding, int]:
    """Test a last round, whose key is `key`. Return the verdict and the simulations spent."""
    if kept is None:
        return RefinementEnding(NOT_FINITE), 0
    tamed, predicted = kept.learned.tamed(kept.gaps), kept.learned(kept.gaps)
    if reason := outside(tamed, settings) or collapsed(posterior):
        return RefinementEnding(reason), 0
    effects = {f: _effect(f.spoil, kept, gaps, settings.sim_step) for f in flaws_under(settings)}
    spent = len(effects) * _FLAW_TRIALS
    if reason := flawed(tamed, predicted, effects, settings):
        return RefinementEnding(reason), spent
    keys = proposal_keys(key, posterior.simulations, _STEP_TRIALS)
    shift = _step_shift(posterior, kept.learned, keys, gaps, settings.sim_step)
    # Where the unit of time is fixed, the step is part of the stated model, so it only warns.
    reason = (
        step_matters(shift, settings) if "time" in model_for(settings.units).estimated_units else ""
    )
    return RefinementEnding(reason, shift), spent + 2 * _STEP_TRIALS


def warnings_of(verdict: RefinementEnding, settings: Settings, scale: float) -> list[str]:
    if verdict.declined:
        return [f"Refinement declined, so the posterior is unrefined: {verdict.declined}"]
    found = []
    if doubt := step_matters(verdict.step_shift or 0, settings):
        found += [f"Unless the data were simulated at the fit's own step, beware: {doubt}"]
    if "gain" not in model_for(settings.units).estimated_units and (scale != 1 or settings.center):
        found += [
            "The refined posterior takes the data's `scale` as exact. An error of 2% in it can "
            "pass unseen, and move the estimates by several sds. With `units` free it is estimated."
        ]
    return found
