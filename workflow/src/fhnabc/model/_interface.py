"""`BaseModel`, which adapts a model to the parts of a fit, and to the reports on it.

No code outside a model asks which model it has.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .._prior import BasePrior
from ..errors import InputError
from ..runtime.arrays import Array, as_vector
from ..runtime.workers import Workers
from ..sampler.smc import Distance, pilot_draws
from ..series._checks import SHORTEST, Origin, check_steps, check_varies, check_whole, thinned
from ..series._observation import Observation
from ..settings import Settings, as_given, settings_for
from ..summaries import SUMMARIES
from ..summaries._target import GRID_BANDWIDTH, OverPilot, Target
from ._parts import Fill, Parts, Simulator

_STANDARD_RANGE = 2  # that of the paper's spikes, which the density's grid suits
_UNUSED = ("units", "refine", "center", "kernel", "summaries", "span_factor", "least_bandwidth")
# `BaseModel.fixed` for a model that has its own distance, and none of the paper's summaries.
WITHOUT_SUMMARIES = {name: getattr(Settings, name) for name in _UNUSED}


class Prepared(NamedTuple):
    values: Array  # thinned
    series: Array  # and centred, if the settings say so
    settings: Settings
    note: str  # on the settings that were chosen for the user


class Selection(NamedTuple):
    """What a model that takes a cell's sweeps has made of them."""

    observations: tuple[Observation, ...]  # that are fitted
    settings: Settings
    sweeps: tuple[Any, ...]  # all of them, as the run stores them
    note: str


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
    places: Callable[[Array], Array] | None = None  # thetas -> the prior's share below each
    quantity: str = ""  # that has this prior, if it is not the parameter itself


def prior_in_words(marginals: Mapping[str, Marginal]) -> str:
    families: dict[str, list[str]] = {}
    for name, (family, values, *_) in marginals.items():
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
    fastest: str = ""  # the parameter that sets the shortest time constant
    if_flat: str = "Raise `budget`. If it stays flat, the data say nothing about it."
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
    estimated_units: frozenset[str] = frozenset()  # of a recording's "gain", "time" and "noise"
    assumes: tuple[str, ...] = ()  # the model check's features that must stay within its LIMITS
    logarithmic = False  # whether its posteriors are best shown on logarithmic axes
    signed: tuple[str, ...] = ()  # but for these parameters, which may be negative
    spikes: bool | None = True  # whether its check counts them. With None, the data decide
    fits_sweeps = False  # whether its outcome has the estimates that a table of sweeps needs
    takes_sweeps = False  # whether it is given all of a cell's sweeps, to `select` from
    can_simulate = True  # which a user's own cannot, once its run has been stored
    steps_per_batch = 40_000_000  # about 0.15 s of simulating, so that Ctrl-C is quick

    @abstractmethod
    def prior_for(self, settings: Settings) -> BasePrior:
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

    def driven_by(self, input: Array | None) -> Self:
        """Return the model whose paths have an observation's input."""
        if input is not None:
            raise InputError(
                "This model takes no input. Drop it, or give a `Model` whose `step` has it as a "
                "fifth argument."
            )
        return self

    def distance(self, simulator: "ModelSimulator") -> Distance:
        """Return the function from a batch of thetas to their paths' distances from the data."""
        return simulator.distance_by(SUMMARIES[simulator.settings.summaries](simulator.target))

    def parts(
        self, observations: Sequence[Observation], settings: Settings, workers: Workers
    ) -> "Parts[ModelSimulator]":
        """Return the parts of a fit to observations that are already centred if need be."""
        simulator = partial(ModelSimulator, self, settings=settings, workers=workers)
        return Parts(observations, self.prior_for(settings), simulator, self.distance)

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
        return Target(
            seen, span, settings.center, over_pilot, "noise" in self.estimated_units, least
        )

    def window_in(
        self, values: Array, step: float, current: Array | None, origin: Origin
    ) -> Stretch | None:
        """Return the part of a file's sweep to fit if the user names none. None is all of it."""
        return None

    def select(self, cell: Any, fitted: Any, withheld: Any, given: Mapping[str, Any]) -> Selection:
        """Choose the sweeps to fit, unless the user has, and complete the `given` settings."""
        raise InputError(
            "Only the neuron model takes a cell's sweeps, `sweeps` and `withhold`. Set `model` to "
            "neuron, or give one sweep's voltage and its step."
        )

    def completed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Add the model's own defaults, and refuse a setting that means nothing for it."""
        chosen = {**self.fixed, **self.defaults, **as_given(given)}
        for name, value in self.fixed.items():
            if chosen[name] != value:
                raise InputError(f"`{name}` is for the paper's model, and not for this. Drop it.")
        return chosen

    def prepare(
        self,
        values: Array,
        step: float,
        given: Mapping[str, Any],
        origin: Origin,
        usual_step: float | None = None,
    ) -> Prepared:
        """Thin and check the values, and complete the `given` settings, or refuse with the cure."""
        chosen = self.completed(given)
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

    def shortest_time_constants(self, particles: Any) -> Any:
        """Return each particle's shortest time constant, which a step must resolve, if known."""
        return None

    def describe(self, length: int, settings: Settings) -> dict[str, Any]:
        """Return what a run stores of the model. Only a run with the same can be continued."""
        return {"name": self.name}


class ModelSimulator(Simulator):
    """A model's paths for one observation, and that observation as the summaries see it."""

    def __init__(
        self, model: BaseModel, observation: Observation, settings: Settings, workers: Workers
    ) -> None:
        self.model = model.driven_by(observation.input)
        self.settings = settings = settings._at_step(observation.step)
        self.frame = model.frame(observation.values, settings)
        self.prior = model.prior_for(settings)
        super().__init__(observation, self.under(settings), workers)
        self.target = model.target(observation.values, settings, self._over_pilot)

    def under(self, settings: Settings) -> Fill:
        return lambda paths, thetas, keys: self.model.fill_paths(
            paths, thetas, keys, settings, self.frame
        )

    def _over_pilot(self, statistic: Callable[[Array], Array]) -> Array:
        return self.summarise(statistic, *pilot_draws(self.prior, self.settings))
