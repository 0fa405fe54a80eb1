"""What a fit leaves, and its stored form: Parquet files in a folder."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError
from ..runtime.arrays import Array, as_vector
from ..runtime.storage import StrPath, read_metadata, read_parquet, write_parquet
from ..sampler.population import RefinementEnding
from ..series._observation import Observation
from ..settings import Settings
from ._diagnostics import against_the_prior, are_determined, disagreement, low_size
from ._statistics import parameters_in, summarise
from ._tables import POPULATION, side_by_side
from .stored_series import (
    UNKNOWN,
    Source,
    _read_observations,
    _read_sweeps,
    _StoredSweep,
    _write_observations,
    _write_sweeps,
    read_stored,
    series_hash,
    write_stored,
)

if TYPE_CHECKING:
    from ..model._interface import BaseModel

FORMAT_VERSION = 4
RUN_FILES = ("particles.parquet", "iterations.parquet")


def settings_in(metadata: dict[str, Any]) -> dict[str, Any]:
    """Up to format 3 a run had one population, and only the cell model had another sampler."""
    is_cell = metadata.get("model", {}).get("name") == "cell"
    implied = {"sampler": "metropolis" if is_cell else "paper", "populations": 1}
    return implied | metadata["settings"]


@dataclass(frozen=True, eq=False, repr=False)
class Record(ABC):
    """Every iteration of a fit. `fhnabc.Run` adds what the extensions can do with it."""

    particles: pd.DataFrame
    iterations: pd.DataFrame
    metadata: dict[str, Any]
    fitted: Array | None = None  # the series, scaled but not centred. Format 1 did not store it
    source: Source = UNKNOWN
    _observations: tuple[Observation, ...] = ()  # unless `fitted` is all that there is
    _sweeps: tuple[_StoredSweep, ...] = ()  # of a model that takes a cell's sweeps

    @property
    @abstractmethod
    def model(self) -> "BaseModel": ...

    @property
    def parameters(self) -> list[str]:
        """The names of the model's parameters."""
        return parameters_in(self.particles)

    @cached_property
    def settings(self) -> Settings:
        """The settings of the fit, with those that were chosen for it."""
        return Settings(**settings_in(self.metadata))

    @property
    def step(self) -> float:
        """The spacing of the series that was fitted, in ms."""
        return float(self.metadata["settings"]["obs_step"])

    @property
    def series(self) -> Array | None:
        """The series that was fitted, in the recording's units."""
        return None if self.fitted is None else self.fitted / self.source.scale

    def required_series(self) -> Array:
        """Return `fitted`, or say how to supply it."""
        if self.fitted is None:
            raise InputError(
                "This run has no stored series, as those of the first release have none. Give it "
                "the values that were fitted: run.with_series(v), or fhnabc report DIR FILE."
            )
        return self.fitted

    @property
    def observations(self) -> list[Observation]:
        """All that was fitted, after any cutting, thinning and scaling. `fitted` is the first."""
        if "observations" in self.metadata and not self._observations:
            raise InputError("This run's observations are lost or damaged. Run its fit again.")
        return list(self._observations) or [Observation(self.required_series(), self.step)]

    @property
    def _input(self) -> Array | None:
        """That of the first observation."""
        return self.observations[0].input if "observations" in self.metadata else None

    @property
    def _by_observation(self) -> list[Self]:
        """The run with each of its observations alone, for predicting and checking that one."""
        if len(described := self.metadata.get("observations", [])) < 2:
            return [self]

        def alone(number: int, one: Observation) -> Any:
            own, settings = described[number - 1], self.settings._at_step(one.step).as_dict()
            metadata = self.metadata | own | {"observations": [own], "settings": settings}
            return replace(self, metadata=metadata, fitted=one.values, _observations=(one,))

        return [alone(number, one) for number, one in enumerate(self.observations, start=1)]

    @property
    def populations(self) -> list[Self]:
        """A run for each independent population. `posterior` pools them, with equal shares."""
        if self.metadata.get("settings", {}).get("populations", 1) == 1:
            return [self]

        def alone(number: int) -> Any:
            particles, iterations = (
                table[table[POPULATION] == number].drop(columns=POPULATION).reset_index(drop=True)
                for table in (self.particles, self.iterations)
            )
            settings = self.settings._of_population(number)
            metadata = self.metadata | {"settings": settings.as_dict(), "seed": settings.seed}
            return replace(self, particles=particles, iterations=iterations, metadata=metadata)

        return list(map(alone, range(1, self.settings.populations + 1)))

    @property
    def _simulations(self) -> int:
        return sum(int(one.iterations["simulations"].iloc[-1]) for one in self.populations)

    def with_series(self, v: ArrayLike, source: Source | None = None) -> Self:
        """Return this run with the values `v` that it was fitted to, if it did not store them."""
        if series_hash(values := as_vector(v)) != self.metadata["data_sha256"]:
            raise InputError(
                f"These {len(values):,} values are not the {self.metadata['data_length']:,} that "
                "the run was fitted to. Read, cut, thin and scale them as for its fit."
            )
        return replace(self, fitted=values, source=source or self.source)

    @property
    def refinement(self) -> RefinementEnding | None:
        """How the refinement ended, if one was asked for."""
        stored = self.metadata.get("refinement")
        return None if stored is None else RefinementEnding(**stored)

    @property
    def is_refined(self) -> bool:
        """Whether `posterior` is that of a refinement."""
        return self.refinement is not None and not self.refinement.declined

    @cached_property
    def unrefined(self) -> Self:
        """The run as it would be without `refine`."""
        if self.refinement is None:
            return self
        iterations = self.iterations[~self.iterations["refinement"]].drop(columns="refinement")
        particles = self.particles[self.particles["iteration"] <= len(iterations)]
        metadata = {key: value for key, value in self.metadata.items() if "refinement" not in key}
        metadata["settings"] = metadata["settings"] | {"refine": False}
        return replace(self, particles=particles, iterations=iterations, metadata=metadata)

    @property
    def posterior(self) -> pd.DataFrame:
        """The weighted particles of the last iteration, or of the refinement."""
        if len(populations := self.populations) > 1:
            pooled = side_by_side([one.posterior for one in populations])
            return pooled.assign(weight=pooled["weight"] / len(populations))
        last = self.particles["iteration"] == self.particles["iteration"].max()
        return self.particles[last].reset_index(drop=True)

    @property
    def _has_intervals(self) -> bool:
        """It has for every parameter, unless its model has noted that populations often differ."""
        return bool(self.metadata.get("model", {}).get("intervals", True))

    def summary(self) -> pd.DataFrame:
        """Return the weighted `mean`, `sd`, `median`, `q05` and `q95` of each parameter.

        The neuron model adds `determined`, which needs its independent populations to agree. Its
        other parameters have NaN for their spread.
        """
        summary = summarise(self.posterior)
        if self._has_intervals:
            return summary
        uniforms = np.random.default_rng(0).random((4000, len(summary)))
        of_prior = self.model.prior_for(self.settings).quantiles(uniforms)
        determined = are_determined([one.posterior for one in self.populations], of_prior)
        summary.loc[~determined, ["sd", "q05", "q95"]] = np.nan
        return summary.assign(determined=determined)

    def warnings(self) -> list[str]:
        """Return a sentence on each fault of the simulator, the sampling or the prior."""
        found = list(self.metadata.get("model", {}).get("warnings", []))
        if stopped := self.metadata["stopped"]:
            found.append("Before the refinement: " * self.is_refined + stopped)
        for number, one in enumerate(populations := self.populations, start=1):
            which = f"In population {number}: " * (len(populations) > 1)
            found += [which + sentence for sentence in one._on_the_sampling()]
        if self._has_intervals:
            found += disagreement([one.posterior for one in populations])
        marginals = self.model.marginals(self.settings)
        return [*found, *against_the_prior(self.posterior, marginals, self.model.wording)]

    def _on_the_sampling(self) -> Iterator[str]:
        if (lost := self._share_not_finite()) > 0.1:
            yield (
                f"{lost:.0%} of the last iteration's paths were not finite, which can bias the "
                "posterior. If the simulator is unstable, lower `sim_step`."
            )
        last = (self if self.is_refined else self.unrefined).iterations.iloc[-1]
        yield from low_size(self.posterior, last.get("ess_uncapped", np.inf))

    def _share_not_finite(self) -> float:
        if "rejected_nonfinite" not in (iterations := self.unrefined.iterations):
            return 0
        spent = np.diff(iterations["simulations"], prepend=0)
        return float(iterations["rejected_nonfinite"].iloc[-1] / spent[-1])

    def save(self, folder: StrPath) -> None:
        """Write the run into a folder, from which `load_run` opens it."""
        if self.fitted is not None:
            write_stored(self.fitted, self.step, self.source, folder)
        _write_observations(self._observations, folder)
        _write_sweeps(self._sweeps, self.metadata.get("data_sha256", ""), folder)
        for name, table in zip(RUN_FILES, (self.particles, self.iterations), strict=True):
            write_parquet(table, Path(folder, name), self.metadata)

    @classmethod
    def _load(cls, folder: StrPath) -> Self:
        paths = [Path(folder, name) for name in RUN_FILES]
        try:
            metadata, other = map(read_metadata, paths)
            particles, iterations = map(read_parquet, paths)
            version = int(metadata["format_version"])
        except (OSError, ValueError, KeyError) as error:
            cause = f"{folder} holds no whole run ({error})."
            raise InputError(f"{cause} Run its fit again.") from error
        if version > FORMAT_VERSION:
            raise InputError(f"The run in {folder} has the newer format {version}. Upgrade fhnabc.")
        if metadata != other:
            raise InputError(f"The two files in {folder} are of different runs. Run its fit again.")
        observations = _read_observations(folder, metadata.get("observations", []))
        fitted, source = read_stored(folder, metadata["data_sha256"])
        sweeps = _read_sweeps(folder, metadata["data_sha256"])
        return cls(particles, iterations, metadata, fitted, source, observations, sweeps)
