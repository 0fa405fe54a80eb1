"""`fit`: from a series to a run."""

import logging
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .errors import Cures, InputError, SamplerStopped, with_all_cures
from .recordings.checks import Origin, checked_series, widening
from .recordings.options import Options
from .recordings.thinning import first_sample, thin_and_cut
from .results.checkpoints import RunFolder
from .results.provenance import describe_run
from .results.run import Run, to_columns
from .runtime.arrays import Array, as_vector
from .runtime.storage import StrPath
from .runtime.streams import proposal_keys
from .runtime.workers import Workers, available_cores
from .sampler.distance import SimulatedDistance
from .sampler.mixture import GaussianMixture
from .sampler.population import Population, State
from .sampler.priors import prior_from
from .sampler.progress import reporter
from .sampler.smc import Sampler
from .settings import Settings, settings_for, whole_number

logger = logging.getLogger(__name__)

_STEPS_PER_BATCH = 40_000_000  # about 0.15 s, so that Ctrl-C is quick


def fit(
    v: ArrayLike,
    obs_step: float = Settings.obs_step,
    *,
    start: float | None = None,
    duration: float | None = None,
    scale: float = 1,
    threads: int | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    progress: bool = False,
    early_rejection: bool = True,
    batch_size: int | None = None,
    **settings: Any,
) -> Run:
    """Fit the model to the voltages v, which are `obs_step` apart.

    `start` and `duration` choose a window of v, in ms, and `scale` multiplies it.
    `settings` are budget, seed, prior, kernel, summaries, center, particles, percentile, pilot,
    sim_step, span_factor and max_overshoot. No other argument changes the particles.

    With `out`, the run is stored in that folder, and resumes from its checkpoint there.
    `overwrite` lets it replace a different run. `progress` shows a bar on a terminal.
    `threads` defaults to all available cores.
    """
    names = [field.name for field in fields(Settings)]
    if unknown := sorted(set(settings) - set(names)):
        raise InputError(f"`{unknown[0]}` is no setting. Choose from {', '.join(names)}.")
    threads = available_cores() if threads is None else whole_number("threads", threads, 1, 4096)
    given = settings | {"start": start, "duration": duration, "scale": scale}
    window, series, chosen = with_all_cures(lambda cures: _prepare(v, obs_step, given, cures))
    if batch_size is None:
        batch_size = 64 * (1 + _STEPS_PER_BATCH // (64 * len(series) * chosen.thinning))
    batch_size = whole_number("batch_size", batch_size, 1, 10**7)
    metadata = describe_run(window, chosen, threads)

    folder = None if out is None else RunFolder(out, metadata, chosen, overwrite)
    finished = folder.finished_run() if folder else None
    if finished and finished.metadata["settings"] == metadata["settings"]:
        return finished
    state = folder.resume(finished) if folder else State()

    with Workers(threads) as workers:
        prior = prior_from(chosen.prior)
        distance = SimulatedDistance(series, prior, chosen, workers, early_rejection)
        sampler = Sampler(prior, distance, chosen, workers, batch_size)
        _compile(sampler)
        state, metadata["stopped"] = _sample(sampler, state, folder, progress)

    particles, iterations = map(pd.DataFrame, to_columns(state.populations))
    run = Run(particles, iterations, metadata)
    if folder:
        folder.finish(run)
    return run


def _prepare(
    v: ArrayLike, obs_step: float, given: dict[str, Any], cures: Cures
) -> tuple[Array, Array, Settings]:
    """The window of v, that window as it is fitted, and the settings."""
    given = {**given, **cures}
    cut = Options(**{name: given.pop(name) for name in ("start", "duration", "scale")})
    settings, note = settings_for(obs_step, given)
    step, start = settings.obs_step, cut.start or 0
    window = cut.scale * thin_and_cut(as_vector(v), step, step, cut.duration, start)
    origin = Origin(step * first_sample(start, step), cut.scale, "", widening(start, cut.duration))
    series = checked_series(window, settings, origin)
    if note and not cures:
        logger.warning("%s", note)
    return window, series, settings


def _compile(sampler: Sampler) -> None:
    """Call each compiled function once, so that no iteration's time includes compilation."""
    keys = proposal_keys(np.uint64(0), 0, 1)
    thetas = sampler.prior.draw(keys).thetas
    sampler.distance(thetas, keys, np.inf)
    single = Population(np.inf, thetas, weights=np.ones(1))
    mixture = GaussianMixture(single, np.diag((1e-9 * thetas[0]) ** 2)[np.newaxis], sampler.prior)
    mixture.log_density(mixture.draw(keys).thetas)


def _sample(
    sampler: Sampler, start: State, folder: RunFolder | None, bar: bool
) -> tuple[State, str | None]:
    """The last state, and the reason if the sampler stopped before its budget."""
    state = start
    try:
        with reporter(start, sampler.settings.budget, bar) as report:
            for state in sampler.run(start):
                if folder:
                    folder.save_if_due(state)
                report(state)
    except KeyboardInterrupt:
        if folder:
            folder.save(state)
        raise
    except SamplerStopped as reason:
        if not (done := len(state.populations)):
            raise InputError(f"No population could be made: {reason}") from None
        return state, f"Stopped early, and kept iteration {done}: {reason}"
    return state, None
