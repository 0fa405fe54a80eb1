"""Run a sampler on the parts of a fit: each population in turn, with checkpoints."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import InputError, SamplerStopped
from .model._parts import Parts, keys_for
from .runtime.arrays import Array
from .runtime.streams import proposal_keys
from .runtime.workers import Workers
from .sampler.population import Population, State
from .sampler.progress import reporter
from .sampler.smc import GaussianMixture, Sampler
from .settings import Settings

if TYPE_CHECKING:
    from .checkpoints import RunFolder
    from .run import Run

_Stage = Callable[[State], Iterator[State]]


def sample(
    parts: Parts[Any],
    settings: Settings,
    workers: Workers,
    batch_size: int = 4096,
    early_rejection: bool = True,
    progress: bool = False,
    folder: "RunFolder | None" = None,
    finished: "Run | None" = None,
) -> tuple[list[State], str | None]:
    """Return each population's last state, and the reason if one stopped before its budget."""
    common = _sampler(parts, settings, workers, batch_size, early_rejection)
    states, reasons = [], []
    for number in range(1, settings.populations + 1):
        own = folder and folder._of_population(number)
        state = own.resume(finished and finished.populations[number - 1]) if own else State()
        sampler = replace(common, settings=settings._of_population(number))
        stage, expected = _stage_of(sampler, parts)
        state, reason = _run_stage(stage, state, expected, own, progress)
        state = State(state.populations, rounds=state.rounds if settings.refine else ())
        if settings.refine:
            state, _ = _run_stage(_refining(sampler, parts), state, expected, own, False)
        states.append(state)
        if reason:
            reasons.append(f"In population {number}: " * (settings.populations > 1) + reason)
    return states, " ".join(reasons) or None


def _sampler(
    parts: Parts[Any], settings: Settings, workers: Workers, batch_size: int, early_rejection: bool
) -> Sampler:
    """Return the sampler, with its code compiled, so that no iteration's time includes that."""

    def distance(thetas: Array, keys: Array, threshold: float) -> Array:
        return parts.distances(thetas, keys, threshold if early_rejection else np.inf)

    def guide(thetas: Array, keys: Array) -> Array:
        from .summaries._guiding import guiding_summaries

        return np.hstack(
            [
                one.summarise(
                    guiding_summaries(settings.summaries, one.target), thetas, keys_for(k, keys)
                )
                for k, one in enumerate(parts.simulators)
            ]
        )

    sampler = Sampler(prior := parts.prior, distance, settings, workers, batch_size, guide)
    thetas, keys = _one_draw(sampler)
    distance(thetas, keys, np.inf)
    if sampler._is_guided:
        sampler.gaps_of(thetas)
    tiny = np.diag((1e-9 * prior.coordinates(thetas)[0]) ** 2)
    mixture = GaussianMixture(Population(np.inf, thetas, weights=np.ones(1)), tiny[None], prior)
    mixture.log_density(mixture.draw(keys).thetas)
    return sampler


def _one_draw(sampler: Sampler) -> tuple[Array, Array]:
    keys = proposal_keys(np.uint64(0), 0, 1)
    return sampler.prior.draw(keys).thetas, keys


def _stage_of(sampler: Sampler, parts: Parts[Any]) -> tuple[_Stage, int]:
    """Return the chosen sampler's loop, and its expected cost, or 0 if it stops by itself."""
    if sampler.settings.sampler == "paper":
        return sampler.run, sampler.settings.budget
    from .sampler._metropolis import run

    return partial(run, sampler, close_enough=parts.close_enough), 0


def _refining(sampler: Sampler, parts: Parts[Any]) -> _Stage:
    from .refinement._rounds import Refiner, summary_gaps

    gaps = partial(summary_gaps, parts.simulators[0])
    gaps(*_one_draw(sampler), sampler.settings.sim_step)  # compiles
    return Refiner(sampler, gaps).run


def _run_stage(
    stage: _Stage, start: State, expected: int, folder: "RunFolder | None", bar: bool
) -> tuple[State, str | None]:
    state = start
    try:
        with reporter(start, expected, bar) as report:
            for state in stage(start):
                if folder:
                    folder.save_if_due(state)
                report(state)
    except (KeyboardInterrupt, InputError):  # the latter from a user's simulator
        if folder:
            folder.save(state)
        raise
    except SamplerStopped as reason:
        if not (done := len(state.populations)):
            raise InputError(f"No population could be made: {reason}") from None
        return state, f"Stopped early, and kept iteration {done}: {reason}"
    return state, None
