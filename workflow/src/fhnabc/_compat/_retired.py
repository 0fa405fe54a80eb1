"""Released functions and classes whose form has changed."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._models import model_for
from .._prior import BasePrior
from ..assessment._templates import FEATURE_MEANINGS, FOLDER
from ..free_units._model import FREE_PARAMETERS, FREE_UNITS
from ..free_units._settings import marginals_of
from ..model import _interface
from ..model._paper import PAPER
from ..priors import UNITS as UNITS
from ..priors import Prior
from ..recordings._stamps import even_step
from ..recordings._tables import Columns, find_roles
from ..recordings.clocks import in_ms
from ..refinement._rounds import summary_gaps
from ..results import _diagnostics, _statistics, _tables
from ..results._tables import from_columns as from_columns
from ..results.report_files import SIGNATURE
from ..runtime.arrays import Array
from ..runtime.compiled import compiled
from ..runtime.workers import Workers
from ..sampler import _further_kernels
from ..sampler.population import Population, State
from ..series._checks import Origin
from ..series._observation import Observation
from ..settings import Settings
from ..summaries import SUMMARIES, _target
from ..summaries._density_bound import Cuts, least_error
from ..summaries._guiding import guiding_summaries
from ..summaries.density import GRID_STEP

MEANINGS = {**FREE_UNITS.wording.meanings, **FEATURE_MEANINGS}
TEMPLATES = {file.stem: file.read_text("utf-8") for file in FOLDER.iterdir()}
TEMPLATES["signature"] = SIGNATURE
_AS_GIVEN = Origin()


def is_free(settings: Settings) -> bool:
    return settings.units == "free"


def span(settings: Settings) -> Callable[[int], float]:
    return partial(model_for(settings.units).span, settings=settings)


def prior_of(settings: Settings) -> BasePrior:
    return model_for(settings.units).prior_for(settings)


def check_length(length: int, settings: Settings) -> None:
    model_for(settings.units).check_length(length, settings)


def checked_series(v: ArrayLike, settings: Settings, origin: Origin = _AS_GIVEN) -> Array:
    return model_for(settings.units).checked_series(v, settings, origin)


def prepare(
    values: Array,
    step: float,
    given: Mapping[str, Any],
    origin: Origin,
    usual_step: float = Settings.sim_step,
) -> _interface.Prepared:
    return model_for(given.get("units")).prepare(values, step, given, origin, usual_step)


def describe_prior_briefly(prior: Mapping[str, Any]) -> str:
    return _interface.prior_in_words(marginals_of(prior))


def find_time(columns: Columns) -> tuple[int | None, list[int]]:
    roles = find_roles(columns)
    return roles.clock_of(roles.channels[0], columns.names), roles.channels


def step_in_ms(
    times: Array, name: str, time_unit: str | None, file_step: float | None
) -> tuple[float, str]:
    return in_ms(even_step(times), name, time_unit, file_step)


def fill_paths(paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Any) -> None:
    model_for(settings.units).fill_paths(paths, thetas, keys, settings, frame)


class Frame(_interface.Frame):
    @classmethod
    def of(cls, series: Array, settings: Settings) -> "Frame":
        return cls(**vars(model_for(settings.units).frame(series, settings)))


def least_bandwidth(free: bool, chosen: float = 0) -> float:
    return float(max(chosen, _target.GRID_BANDWIDTH if free else 0))


@dataclass(frozen=True)
class Target:
    series: Array
    span: float
    centred: bool
    over_pilot: _target.OverPilot
    free: bool = False
    chosen_bandwidth: float = 0

    noisy = property(lambda self: self.free)
    least_bandwidth = property(lambda self: least_bandwidth(self.free, self.chosen_bandwidth))
    density = _target.Target.density


class SimulatedDistance(_interface.ModelSimulator):
    def __init__(
        self,
        series: Array,
        prior: Prior,
        settings: Settings,
        workers: Workers,
        early_rejection: bool = True,
    ) -> None:
        super().__init__(
            model_for(settings.units), Observation(series, settings.obs_step), settings, workers
        )
        self.prior, self.early_rejection, self.seen = prior, early_rejection, self.target.series
        self.compare = SUMMARIES[settings.summaries](self.target)
        self._distance = self.model.distance(self)

    def __call__(self, thetas: Array, keys: Array, threshold: float) -> Array:
        return self._distance(thetas, keys, threshold if self.early_rejection else np.inf)

    def paths(self, thetas: Array, keys: Array, settings: Any = None) -> Array:  # type: ignore[override]
        fill = self.under(settings) if isinstance(settings, Settings) else settings
        return super().paths(thetas, keys, fill)

    def gaps(self, thetas: Array, keys: Array, sim_step: float, spoil: Any = None) -> Array:
        return summary_gaps(self, thetas, keys, sim_step, spoil)

    def guide(self, thetas: Array, keys: Array) -> Array:
        return self.summarise(guiding_summaries(self.settings.summaries, self.target), thetas, keys)


class InLogs(_further_kernels._InLogs):
    def __init__(self, hyperparameters: Array, constraint: Any = None, *, of_values: Prior) -> None:
        super().__init__(of_values)
        vars(self).update(hyperparameters=hyperparameters, constraint=of_values.constraint)


@compiled
def mass_below(y: Array, place: float, bw: float) -> tuple[float, float]:
    scale, mass = 1 / math.sqrt(2 * (bw**2 + GRID_STEP**2 / 6)), 0.0
    for value in y:
        mass += math.erfc((value - place) * scale) / (2 * len(y))
    return mass, 0.002 + 1e-8 * len(y) + 0.04 * (GRID_STEP / bw) ** 2


@compiled
def surely_exceeds(y: Array, bw: float, cuts: Cuts, error: float) -> bool:
    return least_error(y, cuts, bw, bw) >= error


def to_columns(populations: Sequence[Population]) -> tuple[dict[str, Any], dict[str, Any]]:
    return _tables.to_columns(populations, FREE_PARAMETERS)


def tables_of(state: State) -> tuple[pd.DataFrame, pd.DataFrame]:
    return _tables.tables_of(state, FREE_PARAMETERS)


def parameters_in(table: Any) -> list[str]:
    names = table.dtype.names if isinstance(table, np.ndarray) else table
    return [name for name in FREE_PARAMETERS if name in names]


def _by_known_names(statistic: Callable[..., Any]) -> Callable[..., Any]:
    """The released statistics found the parameters by their names, among any other columns."""

    @wraps(statistic)
    def released(particles: pd.DataFrame, *arguments: Any, **keywords: Any) -> Any:
        return statistic(particles[[*parameters_in(particles), "weight"]], *arguments, **keywords)

    return released


quantiles = _by_known_names(_statistics.quantiles)
resample = _by_known_names(_statistics.resample)
summarise = _by_known_names(_statistics.summarise)
covariance = _by_known_names(_statistics.covariance)
correlations = _by_known_names(_statistics.correlations)


@_by_known_names
def diagnose(particles: pd.DataFrame, prior: Mapping[str, Any]) -> list[str]:
    wording = (FREE_UNITS if "gain" in particles else PAPER).wording
    on_the_prior = _diagnostics.against_the_prior(particles, marginals_of(prior), wording)
    return [*_diagnostics.low_size(particles), *on_the_prior]
