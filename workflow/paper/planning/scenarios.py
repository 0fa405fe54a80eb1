"""A scenario is data: an observation and the sampler's settings. One rule runs them all."""

from dataclasses import dataclass, field
from typing import Any

from .configuration import Config
from .observations import Observation


@dataclass(frozen=True)
class Scenario:
    observation: Observation
    budget: int
    summaries: str = "structure"
    prior: str = "uniform"
    kernel: str = "standard"
    repeat: int = 1
    sampler: dict[str, Any] = field(default_factory=dict)  # changes to the config's `sampler`

    @property
    def name(self) -> str:
        """Its run's folder. Studies that need the same scenario share that run."""
        changes = "".join(f"-{key}{value:g}" for key, value in sorted(self.sampler.items()))
        method = f"{self.summaries}-{self.prior}-{self.kernel}{changes}-{self.budget}"
        return f"{self.observation.name}/{method}/repeat{self.repeat}"

    @property
    def is_of_calibration(self) -> bool:
        """There are hundreds of such fits, and each is brief."""
        return self.observation.name.startswith("calibration_")

    def settings(self, config: Config) -> dict[str, Any]:
        """The arguments of `fhnabc.fit`."""
        given = dict(config["sampler"])
        if "time" in self.observation.estimated_units:
            del given["sim_step"]  # it is the paper's, and such a model chooses one from the data
        given |= self.observation.fitting | self.sampler
        return {
            **given,
            "obs_step": self.observation.step,
            "summaries": self.summaries,
            "prior": config["priors"][self.prior],
            "kernel": self.kernel,
            "budget": self.budget,
            "seed": given["seed"] + self.repeat - 1,
        }

    def labels(self) -> dict[str, Any]:
        """The columns that tell its rows from others in an aggregate."""
        return {
            "scenario": self.name,
            "observation": self.observation.name,
            "prior": self.prior,
            "repeat": self.repeat,
            **self.observation.labels,
        }
