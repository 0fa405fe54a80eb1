"""A fitted neuron's answer to any current."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..assessment.predictive import _posterior_draws
from ..errors import InputError
from ..model._interface import Frame
from ..model.noise import LANES
from ..results._record import Record
from ..results.stored_series import _StoredSweep
from ..runtime.arrays import Array, as_vector, in_groups
from ..series._window import is_finite
from ..settings import whole_number

_MOST_VALUES, _MOST_IN_PATH = 10**9, 10**7  # 8 GB, and about 1 GB while it is simulated


def stored_sweeps(run: Record) -> tuple[_StoredSweep, ...]:
    if not run._sweeps:
        raise InputError(
            "This run's sweeps are lost or damaged. Run its fit again, to restore them."
        )
    return run._sweeps


def responses(
    run: Record, current: Array, step: float, count: int, seed: int, finer: int = 1
) -> Iterator[Array]:
    """Yield float32 paths, a few rows at a time. `finer` divides both steps of the scheme."""
    return responses_under(run, *_posterior_draws(run, count, seed), current, step, finer)


def responses_under(
    run: Record, thetas: Array, keys: Array, current: Array, step: float, finer: int = 1
) -> Iterator[Array]:
    fitted = run.settings
    between = finer * math.ceil(step / fitted.obs_step - 1e-6)
    if (length := (len(current) - 1) * between + 1) > finer * _MOST_IN_PATH:
        raise InputError(f"The current lasts {step * len(current):g} ms. Give it in shorter parts.")
    settings = replace(fitted, sim_step=fitted.sim_step / finer)._at_step(step / between)
    model = run.model.driven_by(current.repeat(between))
    for group in in_groups(len(keys), LANES):
        paths = np.empty((len(keys[group]), max(length, 2)), np.float32)
        model.fill_paths(paths, thetas[group], keys[group], settings, Frame())
        yield np.ascontiguousarray(paths[:, :length:between])


def respond(run: Record, current: ArrayLike, step: float, count: int, seed: int) -> Array:
    if not run.model.takes_sweeps:
        raise InputError('`respond` needs a run of model="neuron". For this one, use `predict`.')
    if not (is_finite(step) and step >= 1e-4):
        raise InputError(f"`step` is {step!r}. Give the time between the values, from 0.0001 ms.")
    if not (len(known := as_vector(current)) and np.isfinite(known).all()):
        raise InputError("The current is empty or has gaps. Give a number of pA for every time.")
    count = whole_number("count", count, 1, max(1, _MOST_VALUES // len(known)))
    groups = responses(run, known, float(step), count, whole_number("seed", seed, 0, 2**128))
    return np.concatenate(list(groups), dtype=float)
