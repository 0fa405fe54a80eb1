"""`fit`: from a series to a run."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import Cures, InputError, SamplerStopped, with_all_cures
from .recordings.checks import Origin, widening
from .recordings.options import Options
from .recordings.preparing import Prepared, prepare
from .recordings.source import UNKNOWN, Source
from .recordings.thinning import first_sample, thin_and_cut
from .results.checkpoints import RunFolder
from .results.provenance import describe_run
from .results.run import Run, tables_of
from .runtime.arrays import as_vector
from .runtime.storage import StrPath
from .runtime.streams import proposal_keys
from .runtime.workers import Workers, available_cores
from .sampler.distance import SimulatedDistance
from .sampler.free_prior import prior_of
from .sampler.guided import GUIDED
from .sampler.mixture import GaussianMixture
from .sampler.population import Population, State
from .sampler.progress import reporter
from .sampler.refinement import Refiner
from .sampler.smc import Sampler
from .settings import Settings, whole_number

logger = logging.getLogger(__name__)

_STEPS_PER_BATCH = 40_000_000  # about 0.15 s, so that Ctrl-C is quick


def fit(
    v: ArrayLike,
    obs_step: float = Settings.obs_step,
    *,
    start: float | None = None,
    duration: float | None = None,
    scale: float = 1,
    thin: int | None = None,
    source: Source = UNKNOWN,
    threads: int | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    progress: bool = False,
    early_rejection: bool = True,
    batch_size: int | None = None,
    **settings: Any,
) -> Run:
    """Fit the model to the voltages v, which are `obs_step` apart.

    `start` and `duration` choose a window of v, in ms. `scale` multiplies it, and `thin` keeps
    one value in so many. `settings` are units, refine, budget, seed, prior, kernel, summaries,
    center, particles, percentile, pilot, sim_step, burn_in, span_factor, least_bandwidth and
    max_overshoot. No other argument changes the particles. With units="free", those not given are
    chosen from the data. With refine=True, the run's posterior is the refined one, unless its
    warnings say otherwise. A recording's `source` labels the run's pictures.

    With `out`, the run is stored in that folder, and resumes from its checkpoint there.
    `overwrite` lets it replace a different run. `progress` shows a bar on a terminal.
    `threads` defaults to all available cores.
    """
    names = [field.name for field in fields(Settings)]
    if unknown := sorted(set(settings) - set(names)):
        raise InputError(f"`{unknown[0]}` is no setting. Choose from {', '.join(names)}.")
    threads = available_cores() if threads is None else whole_number("threads", threads, 1, 4096)
    given = settings | {"start": start, "duration": duration, "scale": scale, "thin": thin}
    ready, origin = with_all_cures(lambda cures: _prepare(v, obs_step, given, cures))
    window, series, chosen, _ = ready
    source = replace(source, scale=source.scale * origin.scale, start=source.start + origin.start)
    if batch_size is None:
        batch_size = 64 * (1 + _STEPS_PER_BATCH // (64 * len(series) * chosen.thinning))
    batch_size = whole_number("batch_size", batch_size, 1, 10**7)
    metadata = describe_run(window, chosen, threads)

    folder = None if out is None else RunFolder(out, metadata, chosen, overwrite)
    finished = folder.finished_run() if folder else None
    if finished and finished.metadata["settings"] == metadata["settings"]:
        if finished.source == source and finished.fitted is not None:
            return finished
        return _stored(replace(finished, fitted=window, source=source), folder)
    state = folder.resume(finished) if folder else State()

    with Workers(threads) as workers:
        prior = prior_of(chosen)
        distance = SimulatedDistance(series, prior, chosen, workers, early_rejection)
        sampler = Sampler(prior, distance, chosen, workers, batch_size, distance.guide)
        _compile(sampler, distance)
        state, metadata["stopped"] = _sample(sampler.run, state, chosen, folder, progress)
        state = State(state.populations, rounds=state.rounds if chosen.refine else ())
        if chosen.refine:
            state, _ = _sample(Refiner(sampler, distance.gaps).run, state, chosen, folder, False)

    if state.verdict is not None:
        metadata["refinement"] = state.verdict._asdict()
    return _stored(Run(*tables_of(state), metadata, window, source), folder)


def _stored(run: Run, folder: RunFolder | None) -> Run:
    if folder:
        folder.finish(run)
    return run


def _prepare(
    v: ArrayLike, obs_step: float, given: dict[str, Any], cures: Cures
) -> tuple[Prepared, Origin]:
    given = {**given, **cures}
    cut = Options(**{name: given.pop(name) for name in ("start", "duration", "scale")})
    step, start = Settings(obs_step, sim_step=obs_step).obs_step, cut.start or 0
    window = cut.scale * thin_and_cut(as_vector(v), step, step, cut.duration, start)
    origin = Origin(step * first_sample(start, step), cut.scale, "", widening(start, cut.duration))
    ready = prepare(window, step, given, origin)
    if ready.note and not cures:
        logger.warning("%s", ready.note)
    return ready, origin


def _compile(sampler: Sampler, distance: SimulatedDistance) -> None:
    """Call each compiled function once, so that no iteration's time includes compilation."""
    keys = proposal_keys(np.uint64(0), 0, 1)
    thetas = sampler.prior.draw(keys).thetas
    distance(thetas, keys, np.inf)
    if sampler.settings.refine:
        distance.gaps(thetas, keys, sampler.settings.sim_step)
    if sampler.settings.kernel in GUIDED:
        sampler.gaps_of(thetas)
    single = Population(np.inf, thetas, weights=np.ones(1))
    tiny = np.diag((1e-9 * sampler.prior.coordinates(thetas)[0]) ** 2)
    mixture = GaussianMixture(single, tiny[np.newaxis], sampler.prior)
    mixture.log_density(mixture.draw(keys).thetas)


def _sample(
    run: Callable[[State], Iterator[State]],
    start: State,
    settings: Settings,
    folder: RunFolder | None,
    bar: bool,
) -> tuple[State, str | None]:
    """The last state, and the reason if the sampler stopped before its budget."""
    state = start
    try:
        with reporter(start, settings.budget, bar) as report:
            for state in run(start):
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
