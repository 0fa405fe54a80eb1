"""When a refined posterior must not be believed. A narrow, wrong one is the worst outcome."""

import numpy as np

from ..runtime.arrays import Array
from ..settings import Settings
from ..summaries.dynamics import TEXTURE
from .population import Population
from .regression import adjusted, squared_lengths

# The shares of the model's own paths that these two tests turn away.
_OUTSIDE, _ODD_TEXTURE = 0.005, 0.02
_LEAST_ESS = 100
FINER = 4  # times, of the step that shows what the simulation step does
MOST_STEP_SHIFT = 0.75  # posterior sds. A 90% interval that is so far off covers 81%

COLLAPSED = (
    "the weights collapsed onto a few particles. Raise `budget`, so that it starts nearer, or "
    "widen a `prior` whose bound is in the way."
)
NOT_FINITE = "the summaries of the data, or of most simulated paths, are not finite."


def _causes(settings: Settings) -> str:
    if settings.is_free:
        return "A filter can cause that, and so can a cell that the model does not describe."
    return (
        "Measurement noise, a filter or a poor model can cause that. With `units` free, white "
        "noise is simulated too."
    )


def outside(tamed: Array, predicted: Array, settings: Settings) -> str:
    """Sets the data, which are at 0, among the simulations that predict the same parameters."""
    centre = tamed.mean(axis=0)
    lengths = squared_lengths(np.vstack([tamed - centre, centre]), tamed)
    # Each simulation has shaped the covariance, and the data have not. Undo that advantage.
    left_out = lengths[:-1] / np.maximum(1 - lengths[:-1] / len(tamed), 1e-9)
    if np.mean(left_out >= lengths[-1]) < _OUTSIDE:
        return f"the data's summaries lie outside those simulated. {_causes(settings)}"
    # Faint noise or a mild filter moves this one summary, and is lost among all the others.
    smoother = np.mean(adjusted(predicted, tamed[:, TEXTURE]) > 0)
    if 2 * min(smoother, 1 - smoother) < _ODD_TEXTURE:
        texture = "rougher" if smoother > 0.5 else "smoother"
        return (
            f"from one sample to the next, the data are {texture} than the simulated paths. "
            f"{_causes(settings)} So does chance, in one fit of {1 / _ODD_TEXTURE:.0f}."
        )
    return ""


def collapsed(population: Population) -> str:
    return COLLAPSED if population.ess < _LEAST_ESS else ""


def step_matters(shift: float, settings: Settings) -> str:
    if shift <= MOST_STEP_SHIFT:
        return ""
    return (
        f"a finer simulation step would move the refined estimates by {shift:.2g} times their sd. "
        f"Fit again with `sim_step` {settings.sim_step / FINER:.8g}."
    )
