"""Everything that decides a run's particles, apart from the data."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from numbers import Real
from typing import Any, cast

from ._released import retired_attribute
from .errors import InputError
from .priors import OWN, describe_prior, is_prior_file, prior_from, read_prior

PROPOSALS = ("standard", "olcm", "log", "sis", "hybrid", "fullcondopt")
CHOICES = {
    "kernel": PROPOSALS,
    "summaries": ("structure", "canonical", "wasserstein", "acf", "structure_acf", "spikes"),
    "units": ("model", "free"),
    "sampler": ("paper", "metropolis"),
}
_WHOLE_RANGES = {
    "budget": (1, 10**15),
    "particles": (20, 100_000),
    "pilot": (100, 10**7),
    "populations": (1, 100),
    "seed": (0, 2**128),
}
_OPEN_RANGES = {
    "obs_step": (0, math.inf),
    "sim_step": (0, math.inf),
    "percentile": (0, 100),
    "span_factor": (0, math.inf),
    "max_overshoot": (1, math.inf),
}


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if not (isinstance(value, Real) and least <= float(value) <= most and value % 1 == 0):
        raise InputError(f"`{name}` is {value!r}. Give a whole number from {least} to {most:.6g}.")
    return int(cast(int, value))


def whole_ratio(longer: float, shorter: float, tolerance: float = 1e-6) -> int | None:
    """How many times `shorter` goes into `longer`, if that is a whole number."""
    ratio = round(longer / shorter)
    return ratio if ratio and math.isclose(ratio * shorter, longer, rel_tol=tolerance) else None


def dividing_step(obs_step: float, longest: float) -> float:
    """The longest simulation step, up to `longest`, that gives a value every `obs_step`."""
    return longest if whole_ratio(obs_step, longest) else obs_step / math.ceil(obs_step / longest)


@dataclass(frozen=True)
class Settings:
    """The defaults are the paper's simulation study. docs/configuration.md explains each."""

    obs_step: float = 0.02
    sim_step: float = 0.02
    center: bool = False
    prior: str | Mapping[str, Any] = "uniform"  # empty for a model that has its own
    kernel: str = "standard"
    summaries: str = "structure"
    budget: int = 1_000_000
    particles: int = 1000
    percentile: float = 50
    pilot: int = 10_000
    span_factor: float = 0.3
    max_overshoot: float = 10
    seed: int = 1
    units: str = "model"
    burn_in: float = 0
    refine: bool = False
    least_bandwidth: float = 0
    sampler: str = "paper"
    populations: int = 1

    is_free, span = retired_attribute("is_free"), retired_attribute("span")

    def __post_init__(self) -> None:
        for name, limits in _WHOLE_RANGES.items():
            object.__setattr__(self, name, whole_number(name, getattr(self, name), *limits))
        for name, (low, high) in _OPEN_RANGES.items():
            if not (isinstance(value := getattr(self, name), Real) and low < float(value) < high):
                below = f" and below {high}" if high < math.inf else ""
                raise InputError(f"`{name}` is {value!r}. Give a number above {low}{below}.")
            object.__setattr__(self, name, float(value))
        if not (isinstance(self.burn_in, Real) and 0 <= self.burn_in < math.inf):
            raise InputError(f"`burn_in` is {self.burn_in!r}. Give a number of ms, from 0 up.")
        if not (isinstance(self.least_bandwidth, Real) and 0 <= self.least_bandwidth <= 1):
            raise InputError(f"`least_bandwidth` is {self.least_bandwidth!r}. Give 0 to 1.")
        if self.refine not in (True, False):
            raise InputError(f"`refine` is {self.refine!r}. Give True or False.")
        for name, kind in (("burn_in", float), ("least_bandwidth", float), ("refine", bool)):
            object.__setattr__(self, name, kind(getattr(self, name)))
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"`{name}` is {value!r}. Choose from {', '.join(choices)}.")
        if self.sampler != Settings.sampler and self.kernel != Settings.kernel:
            # Dropping the option is no cure where a model chooses another kernel by itself.
            raise InputError(f"The `sampler` {self.sampler} takes no `kernel`.", kernel="standard")
        if self.refine and (self.sampler != Settings.sampler or self.populations > 1):
            raise InputError("`refine` needs the paper's `sampler`, and one population. Drop it.")
        if not whole_ratio(self.obs_step, self.sim_step):
            fitting_step = float(f"{dividing_step(self.obs_step, self.sim_step):.8g}")
            raise InputError(
                f"`obs_step` ({self.obs_step:g}) is no multiple of `sim_step` ({self.sim_step:g}). "
                f"Set `sim_step` to {fitting_step}.",
                sim_step=fitting_step,
            )
        if not self._has_own_prior:
            prior_from(self.prior)

    @property
    def _has_own_prior(self) -> bool:
        return isinstance(self.prior, Mapping) and (
            not self.prior or self.prior.get("family") == OWN
        )

    @property
    def burnt_values(self) -> int:
        return math.ceil(self.burn_in / self.obs_step - 1e-6)

    @property
    def thinning(self) -> int:
        return round(self.obs_step / self.sim_step)

    @property
    def most_simulations(self) -> int:
        """The cap on overshoot. It leaves a tiny budget room for its first iteration."""
        return int(self.max_overshoot * max(self.budget, 100 * self.particles / self.percentile))

    def _at_step(self, obs_step: float) -> "Settings":
        """Return the settings for another observation of the same fit."""
        if obs_step == self.obs_step:
            return self
        return replace(self, obs_step=obs_step, sim_step=dividing_step(obs_step, self.sim_step))

    def _of_population(self, number: int) -> "Settings":
        """Return those of one population. Its seed is far from any that a user would try next."""
        if self.populations == 1:
            return self
        return replace(self, populations=1, seed=(self.seed + 2**64 * (number - 1)) % 2**128)

    def as_dict(self) -> dict[str, Any]:
        prior = {} if self._has_own_prior else {"prior": describe_prior(self.prior)}
        return asdict(self) | prior | {"center": bool(self.center)}


def as_given(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that are not None, with a prior's file read."""
    chosen = {name: value for name, value in given.items() if value is not None}
    if is_prior_file(chosen.get("prior")):
        chosen["prior"] = read_prior(chosen["prior"])
    return chosen


def settings_for(
    obs_step: float, given: Mapping[str, Any], usual_step: float = Settings.sim_step
) -> tuple[Settings, str]:
    """The settings of a fit, and a note if it cannot simulate at the usual step."""
    chosen, note = as_given(given), ""
    if "sim_step" not in chosen and isinstance(obs_step, Real) and 0 < obs_step < math.inf:
        chosen["sim_step"] = dividing_step(obs_step, usual_step)
        if chosen["sim_step"] != usual_step:
            note = (
                f"The simulation step is {chosen['sim_step']:.6g} ms, since {usual_step:g} does "
                f"not divide the series' step of {obs_step:g} ms. Set `sim_step` for another."
            )
    return Settings(obs_step=obs_step, **chosen), note
