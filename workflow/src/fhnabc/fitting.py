"""`fit`: from its arguments to the parts of a fit, and from a sampler's states to a run."""

import logging
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._models import model_for
from ._sampling import sample
from .errors import Cures, InputError, with_all_cures
from .model._interface import BaseModel
from .results._tables import POPULATION, side_by_side, tables_of
from .results.provenance import describe_run
from .results.stored_series import UNKNOWN, Source, _described, _sweeps_described
from .run import Run
from .runtime.storage import StrPath
from .runtime.workers import Workers, available_cores
from .series._checks import Origin, widening
from .series._observation import Observation
from .series._window import check_window, first_sample, thin_and_cut
from .settings import Settings, dividing_step, whole_number

logger = logging.getLogger(__name__)


def fit(
    v: ArrayLike | Observation | Sequence[Any],
    obs_step: float | None = None,
    *,
    model: str | BaseModel = "paper",
    start: float | None = None,
    duration: float | None = None,
    scale: float = 1,
    thin: int | None = None,
    sweeps: str | Sequence[Any] | None = None,
    withhold: str | Sequence[Any] | None = None,
    source: Source = UNKNOWN,
    threads: int | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    progress: bool = False,
    early_rejection: bool = True,
    batch_size: int | None = None,
    **settings: Any,
) -> Run:
    """Estimate a model's parameters from one series or several, by SMC-ABC.

    Parameters
    ----------
    v : array_like, Observation, list of Observation or list of Sweep
        The observed values. Several observations share the parameters, and their distances add.
        The neuron model takes all the sweeps of a cell.
    obs_step : float, optional
        The time between the values of an array. For the package's own models it is in ms. The
        default is the paper's 0.02.
    model : "paper", "cell", "neuron" or Model
        The paper's FitzHugh-Nagumo model, one of our two extensions of it, or one of your own. The
        cell model describes a stretch of steady firing. The neuron model takes a current, and is
        tested on sweeps that it has not seen. Both take their settings from the data.
    start, duration : float, optional
        The window of `v` to fit, or of each observation.
    scale : float
        A factor for the values.
    thin : int, optional
        Keep one value in so many.
    sweeps, withhold : str or list, optional
        For the neuron model, the sweeps to fit, and those that must not be fitted. Give numbers
        from 1, a text such as "1,5-9", or a list of Sweep, which may come from other files. By
        default it chooses up to seven to fit. All that are not fitted test the fit.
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
        sampler, populations, sim_step, burn_in, span_factor, least_bandwidth and max_overshoot. The
        defaults are the paper's, and docs/configuration.md explains each.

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
    wanted = model_for(settings.get("units"), model)
    if wanted.takes_sweeps or sweeps or withhold or _are_sweeps(v):
        ready = _select(wanted, v, sweeps, withhold, given)
    else:
        ready = with_all_cures(
            partial(_prepare, model, _as_observations(v, obs_step, model), given)
        )
    model, observations, chosen, origin, of_cell = ready
    source = replace(source, scale=source.scale * origin.scale, start=source.start + origin.start)
    if batch_size is None:
        steps = sum(len(one.values) * chosen._at_step(one.step).thinning for one in observations)
        batch_size = 64 * (1 + model.steps_per_batch // (64 * steps))
    batch_size = whole_number("batch_size", batch_size, 1, 10**7)

    first, *others = observations
    metadata = describe_run(first.values, chosen, threads, model)
    metadata["model"] = model.driven_by(first.input).describe(len(first.values), chosen)
    data: dict[str, Any] = {"fitted": first.values, "source": source, "_model": model}
    data["_sweeps"] = of_cell
    if others or first.input is not None:
        metadata["observations"], data["_observations"] = _described(observations), observations

    folder = None
    if out is not None:
        from .checkpoints import RunFolder

        folder = RunFolder(out, metadata, chosen, overwrite)
    with folder._locked() if folder else nullcontext(), Workers(threads) as workers:
        finished = folder.finished_run() if folder else None
        if finished and finished.metadata["settings"] == metadata["settings"]:
            run = replace(finished, **data)
            has_all = len(finished._observations) == len(run._observations)
            has_all &= _sweeps_described(finished._sweeps) == _sweeps_described(of_cell)
            if has_all and finished.fitted is not None and finished.source == source:
                return run
        else:
            parts = model.parts([_centred(one, chosen) for one in observations], chosen, workers)
            states, metadata["stopped"] = sample(
                parts, chosen, workers, batch_size, early_rejection, progress, folder, finished
            )
            if states[0].verdict is not None:
                metadata["refinement"] = states[0].verdict._asdict()
            tables = zip(*(tables_of(state, model.parameters) for state in states), strict=True)
            particles, iterations = map(side_by_side, tables)
            run = Run(particles, iterations, metadata, **data)
        if folder:
            folder.finish(run)
        return run


def _as_observations(v: Any, obs_step: float | None, model: str | BaseModel) -> list[Observation]:
    several = list(v) if isinstance(v, list | tuple) and v else [v]
    if all(isinstance(one, Observation) for one in several):
        if obs_step not in (None, several[0].step):
            raise InputError("An Observation has its own step. Drop `obs_step`.")
        return several
    if several[1:] and any(
        isinstance(one, Observation | list) or np.ndim(one) for one in several[:2]
    ):
        raise InputError("To fit a list of several series, make each a fhnabc.Observation.")
    if obs_step is None and isinstance(model, BaseModel) and not model.wording.time_unit:
        logger.warning("Warning: the values are taken to be 0.02 apart. If not, give `obs_step`.")
    return [Observation(v, Settings.obs_step if obs_step is None else obs_step)]


def _centred(one: Observation, settings: Settings) -> Observation:
    return replace(one, values=one.values - one.values.mean()) if settings.center else one


class _Ready(NamedTuple):
    model: BaseModel
    observations: tuple[Observation, ...]  # cut, scaled and thinned
    settings: Settings  # those that the first observation chooses
    origin: Origin
    sweeps: tuple[Any, ...] = ()


def _are_sweeps(v: Any) -> bool:
    return hasattr(v[0] if isinstance(v, list | tuple) and v else v, "voltage")


def _select(model: BaseModel, v: Any, sweeps: Any, withhold: Any, given: dict[str, Any]) -> _Ready:
    for name, unset in (("start", None), ("duration", None), ("scale", 1)):
        if given.pop(name) != unset and model.takes_sweeps:
            raise InputError(f"`{name}` belongs to reading the sweeps. Give it to read_sweeps.")
    observations, settings, stored, note = model.select(v, sweeps, withhold, given)
    logger.warning("%s", note)
    return _Ready(model, observations, settings, Origin(), stored)


def _prepare(
    wanted: str | BaseModel, observations: list[Observation], given: dict[str, Any], cures: Cures
) -> _Ready:
    given = {**given, **cures}
    model, each = model_for(given.get("units"), wanted), []
    for number, one in enumerate(observations, start=1):
        try:
            each.append(_prepare_one(model, one, dict(given), with_note=not cures))
        except InputError as error:
            which = f"In observation {number}: " * (len(observations) > 1)
            raise InputError(which + error.cause, **error.cures) from None
    settings = each[0].settings
    if len(each) > 1:
        if settings.refine:
            raise InputError("`refine` takes only one observation.", refine=None)
        finest = min(ready.settings.sim_step for ready in each)
        settings = replace(settings, sim_step=dividing_step(settings.obs_step, finest))
    if settings.populations > 1 and POPULATION in model.parameters:
        raise InputError(
            f"Several `populations` need the name {POPULATION}. Rename that parameter."
        )
    return each[0]._replace(observations=sum((r.observations for r in each), ()), settings=settings)


def _prepare_one(
    model: BaseModel, one: Observation, given: dict[str, Any], with_note: bool
) -> _Ready:
    start, duration, scale = (given.pop(name) for name in ("start", "duration", "scale"))
    check_window(start, duration, scale)
    step, start = Settings(one.step, sim_step=one.step).obs_step, start or 0
    window = partial(thin_and_cut, step=step, obs_step=step, duration=duration, start=start)
    origin = Origin(step * first_sample(start, step), scale, "", widening(start, duration))
    model.driven_by(one.input)  # which refuses an input that it does not take, or lacks
    values, _, settings, note = model.prepare(scale * window(one.values), step, given, origin)
    if note and with_note:
        logger.warning("%s", note)
    input = None if one.input is None else window(one.input)[:: round(settings.obs_step / step)]
    return _Ready(model, (Observation(values, settings.obs_step, input),), settings, origin)
