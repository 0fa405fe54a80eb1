"""What a fit leaves, and its stored form: three Parquet files in a folder."""

from abc import ABC, abstractmethod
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
from ..sampler.population import Verdict
from ..settings import Settings
from ._statistics import diagnose, parameters_in, summarise
from .stored_series import UNKNOWN, Source, read_stored, series_hash, write_stored

if TYPE_CHECKING:
    from ..model._interface import BaseModel

FORMAT_VERSION = 3
RUN_FILES = ("particles.parquet", "iterations.parquet")


@dataclass(frozen=True, eq=False, repr=False)
class Record(ABC):
    """Every iteration of a fit. `fhnabc.Run` adds what the extensions can do with it."""

    particles: pd.DataFrame
    iterations: pd.DataFrame
    metadata: dict[str, Any]
    fitted: Array | None = None  # the series, scaled but not centred. Format 1 did not store it
    source: Source = UNKNOWN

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
        return Settings(**self.metadata["settings"])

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

    def with_series(self, v: ArrayLike, source: Source | None = None) -> Self:
        """Return this run with the values `v` that it was fitted to, if it did not store them."""
        if series_hash(values := as_vector(v)) != self.metadata["data_sha256"]:
            raise InputError(
                f"These {len(values):,} values are not the {self.metadata['data_length']:,} that "
                "the run was fitted to. Read, cut, thin and scale them as for its fit."
            )
        return replace(self, fitted=values, source=source or self.source)

    @property
    def refinement(self) -> Verdict | None:
        """How the refinement ended, if one was asked for."""
        stored = self.metadata.get("refinement")
        return None if stored is None else Verdict(**stored)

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
        metadata = {key: value for key, value in self.metadata.items() if key != "refinement"}
        metadata["settings"] = metadata["settings"] | {"refine": False}
        return replace(self, particles=particles, iterations=iterations, metadata=metadata)

    @property
    def posterior(self) -> pd.DataFrame:
        """The weighted particles of the last iteration, or of the refinement."""
        last = self.particles["iteration"] == self.particles["iteration"].max()
        return self.particles[last].reset_index(drop=True)

    def summary(self) -> pd.DataFrame:
        """Return the weighted `mean`, `sd`, `median`, `q05` and `q95` of each parameter."""
        return summarise(self.posterior)

    def warnings(self) -> list[str]:
        """Return a sentence each on an early stop, lost paths, a low ESS or a pile at a bound."""
        stopped = [self.metadata["stopped"]] if self.metadata["stopped"] else []
        if self.is_refined:
            stopped = [f"Before the refinement: {sentence}" for sentence in stopped]
        if (lost := self._share_not_finite()) > 0.1:
            stopped += [
                f"{lost:.0%} of the last iteration's paths were not finite, which can bias the "
                "posterior. If the simulator is unstable, lower `sim_step`."
            ]
        marginals, cure = self.model.marginals(self.settings), self.model.wording.if_piled_up
        last = (self if self.is_refined else self.unrefined).iterations.iloc[-1]
        return stopped + diagnose(self.posterior, marginals, cure, last.get("ess_uncapped", np.inf))

    def _share_not_finite(self) -> float:
        if "rejected_nonfinite" not in (iterations := self.unrefined.iterations):
            return 0
        spent = np.diff(iterations["simulations"], prepend=0)
        return float(iterations["rejected_nonfinite"].iloc[-1] / spent[-1])

    def save(self, folder: StrPath) -> None:
        """Write the run into a folder, from which `load_run` opens it."""
        if self.fitted is not None:
            write_stored(self.fitted, self.step, self.source, folder)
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
        return cls(particles, iterations, metadata, *read_stored(folder, metadata["data_sha256"]))
