"""When a refined posterior must not be believed. A narrow, wrong one is the worst outcome."""

import numpy as np

from ..runtime.arrays import Array
from ..settings import Settings
from .flaws import Flaw
from .population import Population, Verdict
from .regression import adjusted, precision, squared_lengths

# The shares of the model's own paths that a test turns away: in all, and for each look of a flaw.
_OUTSIDE, _FLAWED = 0.005, 0.01
_LEAST_ESS = 100
FINER = 4  # times, of the step that shows what the simulation step does
_MOST_STEP_SHIFT = 0.75  # posterior sds. A 90% interval that is so far off covers 81%

NOT_FINITE = "the summaries of the data, or of most simulated paths, are not finite."


def _cure(settings: Settings) -> str:
    if settings.is_free:
        return "Free units simulate white noise, but no filter."
    return (
        "With `units` free, the gain, the offset and white noise are estimated too. On clean data, "
        "a lower `sim_step` may help."
    )


def outside(tamed: Array, settings: Settings) -> str:
    """Sets the data, which are at 0, among the simulations that predict the same parameters."""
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
    """Of the simulations, along a flaw's effect. The data are at 0."""
    scores = adjusted(predicted, tamed @ precision(tamed) @ effect)
    advantage = 1 - tamed.shape[1] / len(tamed)  # as in `outside`
    return scores.mean() + (scores - scores.mean()) / advantage


def flawed(tamed: Array, predicted: Array, effects: dict[Flaw, Array], settings: Settings) -> str:
    """Looks only the way in which each flaw moves the summaries, so it sees a far fainter one."""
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
    if population.ess >= _LEAST_ESS:
        return ""
    return (
        "the weights collapsed onto a few particles. Widen a `prior` whose bound is in the way, or "
        "raise `budget`, so that the refinement starts nearer."
    )


def step_matters(shift: float, settings: Settings) -> str:
    if shift <= _MOST_STEP_SHIFT:
        return ""
    return (
        f"a finer simulation step would move the refined estimates by {shift:.2g} times their sd. "
        f"Fit again with `sim_step` {settings.sim_step / FINER:.8g}."
    )


def warnings_of(verdict: Verdict, settings: Settings, scale: float) -> list[str]:
    if verdict.declined:
        return [f"Refinement declined, so the posterior is unrefined: {verdict.declined}"]
    found = []
    if doubt := step_matters(verdict.step_shift or 0, settings):
        found += [f"Unless the data were simulated at the fit's own step, beware: {doubt}"]
    if not settings.is_free and (scale != 1 or settings.center):
        found += [
            "The refined posterior takes the data's `scale` as exact. An error of 2% in it can "
            "pass unseen, and move the estimates by several sds. With `units` free it is estimated."
        ]
    return found
