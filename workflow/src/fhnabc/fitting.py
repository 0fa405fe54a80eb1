"""`fit`: it picks a model, and runs the sampler on that model's prior and distance."""

import logging
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._models import model_for
from .errors import Cures, InputError, SamplerStopped, with_all_cures
from .model._interface import BaseModel, Prepared, Simulator
from .results._tables import tables_of
from .results.provenance import describe_run
from .results.stored_series import UNKNOWN, Source
from .run import Run
from .runtime.arrays import Array, as_vector
from .runtime.storage import StrPath
from .runtime.streams import proposal_keys
from .runtime.workers import Workers, available_cores
from .sampler.population import Population, State
from .sampler.progress import reporter
from .sampler.smc import GaussianMixture, Sampler
from .series._checks import Origin, widening
from .series._window import check_window, first_sample, thin_and_cut
from .settings import Settings, whole_number

if TYPE_CHECKING:
    from .checkpoints import RunFolder

logger = logging.getLogger(__name__)
_Stage = Callable[[State], Iterator[State]]


def fit(
    v: ArrayLike,
    obs_step: float = Settings.obs_step,
    *,
    model: str | BaseModel = "paper",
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
    """Estimate a model's parameters from one series, by SMC-ABC.

    Parameters
    ----------
    v : array_like
        The observed values.
    obs_step : float
        The time between them. For the package's own models it is in ms.
    model : "paper", "cell" or Model
        The paper's FitzHugh-Nagumo model, our extension of it that fires as real cells do, or one
        of your own. The cell model takes its settings from the data.
    start, duration : float, optional
        The window of `v` to fit.
    scale : float
        A factor for the values.
    thin : int, optional
        Keep one value in so many.
    source : optional
        A recording's `source`, which labels the run's pictures.
    threads : int, optional
        The default is all available cores. The number changes no particle.
    out : path, optional
        A folder to store the run in. The same call resumes from its checkpoint there.
    overwrite : bool
        Whether to replace a different run in `out`.
    progress : bool
        Whether to show a bar on a terminal.
    early_rejection : bool
        Whether to stop computing a distance once it exceeds the threshold. It changes no particle.
    batch_size : int, optional
        The most proposals that a thread takes at once. It changes no particle.
    **settings
        budget, seed, particles, prior, kernel, summaries, units, refine, center, percentile, pilot,
        sim_step, burn_in, span_factor, least_bandwidth and max_overshoot. The defaults are the
        paper's, and docs/configuration.md explains each.

    Returns
    -------
    Run
        Every iteration of the fit.

    Raises
    ------
    InputError
        If the data or the settings cannot be fitted, or a `Model`'s simulator fails.

    Examples
    --------
    >>> v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), duration=20)
    >>> run = fhnabc.fit(v, 0.02, budget=2000, particles=50, pilot=200)
    >>> list(run.summary().index)
    ['epsilon', 'gamma', 'beta', 'sigma']
    """
    names = [field.name for field in fields(Settings)]
    if unknown := sorted(set(settings) - set(names)):
        raise InputError(f"`{unknown[0]}` is no setting. Choose from {', '.join(names)}.")
    threads = available_cores() if threads is None else whole_number("threads", threads, 1, 4096)
    given = settings | {"start": start, "duration": duration, "scale": scale, "thin": thin}
    model, ready, origin = with_all_cures(partial(_prepare, model, v, obs_step, given))
    window, series, chosen, _ = ready
    source = replace(source, scale=source.scale * origin.scale, start=source.start + origin.start)
    if batch_size is None:
        batch_size = 64 * (1 + model.steps_per_batch // (64 * len(series) * chosen.thinning))
    batch_size = whole_number("batch_size", batch_size, 1, 10**7)
    metadata = describe_run(window, chosen, threads)
    metadata["model"] = model.describe(len(series), chosen)

    folder = None
    if out is not None:
        from .checkpoints import RunFolder

        folder = RunFolder(out, metadata, chosen, overwrite)
    with folder._locked() if folder else nullcontext(), Workers(threads) as workers:
        finished = folder.finished_run() if folder else None
        if finished and finished.metadata["settings"] == metadata["settings"]:
            if finished.source == source and finished.fitted is not None:
                return replace(finished, _model=model)
            return _stored(replace(finished, fitted=window, source=source, _model=model), folder)
        state = folder.resume(finished) if folder else State()

        simulator = Simulator(model, series, chosen, workers)
        sampler = _sampler(simulator, batch_size, early_rejection)
        sampling = partial(model.sampling, sampler)
        expected = 0 if model.stops_by_itself else chosen.budget
        state, metadata["stopped"] = _sample(sampling, state, expected, folder, progress)
        state = State(state.populations, rounds=state.rounds if chosen.refine else ())
        if chosen.refine:
            state, _ = _sample(_refining(sampler, simulator), state, expected, folder, False)
        if state.verdict is not None:
            metadata["refinement"] = state.verdict._asdict()
        tables = tables_of(state, model.parameters)
        return _stored(Run(*tables, metadata, window, source, _model=model), folder)


def _stored(run: Run, folder: "RunFolder | None") -> Run:
    if folder:
        folder.finish(run)
    return run


def _prepare(
    wanted: str | BaseModel, v: ArrayLike, obs_step: float, given: dict[str, Any], cures: Cures
) -> tuple[BaseModel, Prepared, Origin]:
    given = {**given, **cures}
    start, duration, scale = (given.pop(name) for name in ("start", "duration", "scale"))
    check_window(start, duration, scale)
    step, start = Settings(obs_step, sim_step=obs_step).obs_step, start or 0
    window = scale * thin_and_cut(as_vector(v), step, step, duration, start)
    origin = Origin(step * first_sample(start, step), scale, "", widening(start, duration))
    model = model_for(given.get("units"), wanted)
    ready = model.prepare(window, step, given, origin)
    if ready.note and not cures:
        logger.warning("%s", ready.note)
    return model, ready, origin


def _sampler(simulator: Simulator, batch_size: int, early_rejection: bool) -> Sampler:
    """Return the sampler, with its code compiled, so that no iteration's time includes that."""
    prior, settings = simulator.prior, simulator.settings
    compare = simulator.model.distance(simulator)

    def distance(thetas: Array, keys: Array, threshold: float) -> Array:
        return compare(thetas, keys, threshold if early_rejection else np.inf)

    def guide(thetas: Array, keys: Array) -> Array:
        from .summaries._guiding import guiding_summaries

        summaries = guiding_summaries(settings.summaries, simulator.target)
        return simulator.summarise(summaries, thetas, keys)

    sampler = Sampler(prior, distance, settings, simulator.workers, batch_size, guide)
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


def _refining(sampler: Sampler, simulator: Simulator) -> _Stage:
    from .refinement._rounds import Refiner, summary_gaps

    summary_gaps(simulator, *_one_draw(sampler), sampler.settings.sim_step)  # compiles
    return Refiner(sampler, partial(summary_gaps, simulator)).run


def _sample(
    run: _Stage,
    start: State,
    expected: int,
    folder: "RunFolder | None",
    bar: bool,
) -> tuple[State, str | None]:
    """Return the last state, and the reason if the sampler stopped before its budget."""
    state = start
    try:
        with reporter(start, expected, bar) as report:
            for state in run(start):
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
