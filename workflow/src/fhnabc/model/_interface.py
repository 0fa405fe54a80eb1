"""The one interface between a model and everything else.

A model brings its parameters, its prior, its simulator and its distance. The sampler gets only the
prior and the distance. No code outside a model asks which model it has.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..priors import Prior
from ..runtime.arrays import Array, as_vector, per_thread
from ..runtime.workers import Workers
from ..sampler.population import State
from ..sampler.smc import Distance, Sampler, pilot_draws
from ..series._checks import SHORTEST, Origin, check_steps, check_varies, check_whole, thinned
from ..settings import Settings, as_given, settings_for
from ..summaries import SUMMARIES
from ..summaries._target import GRID_BANDWIDTH, OverPilot, Target
from .noise import LANES

_BUFFER_VALUES = 820_000  # of one thread's paths: 3 MB in float32
_STANDARD_RANGE = 2  # that of the paper's spikes, which the density's grid suits


class Prepared(NamedTuple):
    values: Array  # thinned
    series: Array  # and centred, if the settings say so
    settings: Settings
    note: str  # on the settings that were chosen for the user


class Stretch(NamedTuple):
    """A window that a model has chosen, in ms."""

    start: float
    duration: float
    reason: str


class Marginal(NamedTuple):
    """One parameter's prior, as messages state it."""

    family: str
    values: list[float]
    may_vanish: bool = False  # so that a posterior at the lower bound is no cause for a warning


def prior_in_words(marginals: Mapping[str, Marginal]) -> str:
    families: dict[str, list[str]] = {}
    for name, (family, values, _) in marginals.items():
        families.setdefault(family, []).append(f"{name} [{', '.join(f'{x:.3g}' for x in values)}]")
    return "; ".join(f"{family} {', '.join(entries)}" for family, entries in families.items())


class Wording(NamedTuple):
    """What reports and messages say about a model."""

    title: str
    units: str = ""  # such as "the paper's units"
    time_unit: str = ""
    subject: str = "process"  # what the data are of
    meanings: Mapping[str, str] = {}  # of the parameters
    dimensions: Mapping[str, str] = {}  # "voltage" or "time", for parameters that have one
    if_wide: Mapping[str, str] = {}  # why the data may not narrow a parameter
    if_piled_up: str = "Give the model a wider prior."
    if_misfit: str = ""
    if_flawed: str = ""  # where a refinement finds noise or a filter in the data


@dataclass(frozen=True)
class Frame:
    """The summaries see a recorded value y as (y - origin) / unit."""

    origin: float = 0
    unit: float = 1

    def standardised(self, series: Array) -> Array:
        """Return the series in this frame, rounded so that no trace of its own unit is left."""
        return ((series - self.origin) / self.unit).astype(np.float32).astype(np.float64)

    def recorded(self, values: Array) -> Array:
        return self.origin + self.unit * np.asarray(values, np.float64)


class BaseModel(ABC):
    """A model must give `parameters`, `wording`, `prior_for`, `marginals` and `fill_paths`.

    The rest defaults to the paper's distance, for data in any units. A model holds no data and no
    settings, so one object serves every fit.
    """

    name: str  # its key in `MODELS`, under which its runs are stored
    parameters: tuple[str, ...]
    wording: Wording
    defaults: Mapping[str, Any] = {}  # for those of the `Settings` that the user leaves out
    # Settings that mean nothing for it, with the one value that each may have.
    fixed: Mapping[str, Any] = {"prior": {}, "units": Settings.units, "refine": False}
    longest_step: float | None = None  # of its simulator by default. None is the data's step
    estimates: frozenset[str] = frozenset()  # of a recording's "gain", "time" scale and "noise"
    assumes: tuple[str, ...] = ()  # the model check's features that must stay within its LIMITS
    logarithmic = False  # whether its posteriors are best shown on logarithmic axes
    signed: tuple[str, ...] = ()  # but for these parameters, which may be negative
    stops_by_itself = False  # so that its budget is only a cap
    can_simulate = True  # which a user's own cannot, once its run has been stored
    steps_per_batch = 40_000_000  # about 0.15 s of simulating, so that Ctrl-C is quick

    @abstractmethod
    def prior_for(self, settings: Settings) -> Prior:
        """Return the prior of all `parameters`."""

    @abstractmethod
    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        """Describe that prior, by parameter."""

    @abstractmethod
    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        """Simulate row j of the float32 `paths` under thetas[j], with noise that keys[j] decides.

        A row holds every `thinning`-th step of `sim_step` after the `burn_in`. It is in the
        frame's units, and centred if the settings say so.
        """

    def distance(self, simulator: "Simulator") -> Distance:
        """Return the function from a batch of thetas to their paths' distances from the data."""
        compare = SUMMARIES[simulator.settings.summaries](simulator.target)

        def distances(thetas: Array, keys: Array, threshold: float) -> Array:
            groups = in_groups(len(keys), simulator.rows)
            parts = [compare(simulator.paths(thetas[g], keys[g]), threshold) for g in groups]
            return np.concatenate(parts)

        return distances

    def sampling(self, sampler: Sampler, state: State) -> Iterator[State]:
        """Continue from `state`, by the paper's Algorithm 1 unless the model needs another."""
        return sampler.run(state)

    def frame(self, series: Array, settings: Settings) -> Frame:
        """Return the units in which the density's fixed grid suits this series."""
        return Frame(series.mean(), float(np.ptp(series)) / _STANDARD_RANGE)

    def span(self, length: int, settings: Settings) -> float:
        """Return the width of the spectrum's smoother: the paper's for as many samples."""
        return settings.span_factor * (length - 1) * Settings.obs_step

    def least_bandwidth(self, settings: Settings) -> float:
        """Return the density's least bandwidth, so that its grid resolves a narrow baseline."""
        return max(settings.least_bandwidth, GRID_BANDWIDTH)

    def target(self, series: Array, settings: Settings, over_pilot: OverPilot) -> Target:
        """Return the observation as the summaries see it."""
        seen = self.frame(series, settings).standardised(series)
        span, least = self.span(len(series), settings), self.least_bandwidth(settings)
        return Target(seen, span, settings.center, over_pilot, "noise" in self.estimates, least)

    def window_in(
        self, values: Array, step: float, current: Array | None, origin: Origin
    ) -> Stretch | None:
        """Return the part of a file's sweep to fit if the user names none. None is all of it."""
        return None

    def prepare(
        self,
        values: Array,
        step: float,
        given: Mapping[str, Any],
        origin: Origin,
        usual_step: float | None = None,
    ) -> Prepared:
        """Thin and check the values, and complete the `given` settings, or refuse with the cure."""
        chosen = {**self.fixed, **self.defaults, **as_given(given)}
        for name, value in self.fixed.items():
            if chosen[name] != value:
                raise InputError(f"`{name}` is for the paper's model, and not for this. Drop it.")
        usual_step = usual_step or self.longest_step or step
        values, step = thinned(values, step, chosen.pop("thin", 1))
        settings, note = settings_for(step, chosen, usual_step)
        self.prior_for(settings)
        return Prepared(values, self.checked_series(values, settings, origin), settings, note)

    def checked_series(self, v: ArrayLike, settings: Settings, origin: Origin) -> Array:
        """Return the series as it is fitted: in float64, and centred if the settings say so."""
        series = as_vector(v)
        check_whole(series, settings.obs_step, origin)
        self.check_length(len(series), settings)
        check_varies(series, origin)
        return series - series.mean() if settings.center else series

    def check_length(self, length: int, settings: Settings) -> None:
        check_steps(length, settings)
        if SHORTEST <= length <= self.span(length, settings):
            raise InputError("`span_factor` is too large for the spectrum.", span_factor=None)

    def rise_times(self, particles: Any) -> Any:
        """Return each particle's shortest time constant, which a step must resolve, if known."""
        return None

    def judge(self) -> Any:
        """Return any module with the model's own `check`, `outcome`, `overview` and `page`."""
        return None

    def describe(self, length: int, settings: Settings) -> dict[str, Any]:
        """Return what a run stores of the model. Only a run with the same can be continued."""
        return {"name": self.name}


class Simulator:
    """A model's paths for one observed series, which is already centred if need be."""

    def __init__(
        self, model: BaseModel, series: Array, settings: Settings, workers: Workers
    ) -> None:
        self.model, self.settings, self.workers = model, settings, workers
        self.frame, self.rows = model.frame(series, settings), rows_at_a_time(len(series))
        self.buffer = per_thread(lambda: np.empty((self.rows, len(series)), np.float32))
        self.prior = model.prior_for(settings)
        self.target = model.target(series, settings, self._over_pilot)

    def paths(self, thetas: Array, keys: Array, settings: Settings | None = None) -> Array:
        """Simulate up to `rows` paths, which stay valid until this thread's next call."""
        paths = self.buffer()[: len(keys)]
        self.model.fill_paths(paths, thetas, keys, settings or self.settings, self.frame)
        return paths

    def in_parallel(self, evaluate: Callable[[slice], Array], count: int) -> Array:
        return np.concatenate(list(self.workers.map(evaluate, in_groups(count, self.rows))))

    def summarise(self, statistic: Callable[[Array], Array], thetas: Array, keys: Array) -> Array:
        """Return a statistic of a path under each theta."""
        return self.in_parallel(lambda g: statistic(self.paths(thetas[g], keys[g])), len(keys))

    def _over_pilot(self, statistic: Callable[[Array], Array]) -> Array:
        return self.summarise(statistic, *pilot_draws(self.prior, self.settings))


def rows_at_a_time(length: int) -> int:
    return LANES * max(1, _BUFFER_VALUES // (LANES * length))


def in_groups(count: int, size: int) -> Iterator[slice]:
    return (slice(first, first + size) for first in range(0, count, size))
