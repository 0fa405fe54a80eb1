"""The result of a fit, and its stored form: three Parquet files in a folder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.units import FREE_PARAMETERS, parameters_in
from ..recordings.source import UNKNOWN, Source
from ..runtime.arrays import Array, as_vector
from ..runtime.storage import StrPath, read_metadata, read_parquet, write_parquet
from ..sampler.doubts import warnings_of
from ..sampler.population import REJECTIONS, Population, State, Verdict
from ..settings import Settings
from .posterior import diagnose, resample, summarise
from .stored_series import read_stored, series_hash, write_stored

FORMAT_VERSION = 2
RUN_FILES = ("particles.parquet", "iterations.parquet")


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """Every iteration of a fit. docs/formats.md lists the columns and the metadata."""

    particles: pd.DataFrame
    iterations: pd.DataFrame
    metadata: dict[str, Any]
    fitted: Array | None = None  # the series, scaled but not centred. Format 1 did not store it
    source: Source = UNKNOWN

    def __repr__(self) -> str:
        last = self.iterations.iloc[-1]
        return (
            f"<Run of {last['iteration']:.0f} iterations, {last['simulations']:,.0f} simulations>"
        )

    def _repr_html_(self) -> str:
        from ..assessment.report import notebook_view

        return notebook_view(self)

    @cached_property
    def settings(self) -> Settings:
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
        if self.fitted is None:
            raise InputError(
                "This run has no stored series, as those of the first release have none. Give it "
                "the values that were fitted: run.with_series(v), or fhnabc report DIR FILE."
            )
        return self.fitted

    def with_series(self, v: ArrayLike, source: Source | None = None) -> "Run":
        """This run, with the very values that it was fitted to."""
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
        return self.refinement is not None and not self.refinement.declined

    @cached_property
    def unrefined(self) -> "Run":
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
        """The posterior's weighted mean, sd, median and central 90% interval."""
        return summarise(self.posterior)

    def warnings(self) -> list[str]:
        """An early stop, a doubt of the refinement, a low ESS, or a pile at the prior's bound."""
        stopped = [self.metadata["stopped"]] if self.metadata["stopped"] else []
        if self.is_refined:
            stopped = [f"Before the refinement: {sentence}" for sentence in stopped]
        verdict = self.refinement
        doubts = warnings_of(verdict, self.settings, self.source.scale) if verdict else []
        return stopped + doubts + diagnose(self.posterior, self.metadata["settings"]["prior"])

    # These import what they need on use, so that it is no part of a fit's code.

    def predict(self, count: int = 200, seed: int = 1) -> Array:
        """A row for each of `count` posterior paths, in the units and at the times of `series`."""
        from ..assessment.predictive import predicted

        return predicted(self, count, seed)

    def check(self, series: ArrayLike | None = None, seed: int = 1) -> pd.DataFrame:
        """Features of the data beside those of posterior paths. `series` is for older runs."""
        from ..assessment.model_check import model_check

        return model_check(self if series is None else self.with_series(series), seed)

    def outcome(self) -> Any:
        """The check and all cautions in plain words, to print."""
        from ..assessment.outcome import outcome_of

        return outcome_of(self)

    def plot(self) -> Any:
        """A Matplotlib figure of the data beside posterior paths, the marginals and the check."""
        from ..assessment.overview import overview

        return overview(self, self.outcome())

    def write_report(self, folder: StrPath) -> None:
        """Write report.html and fit.png."""
        from ..assessment.report import save_report

        save_report(self, folder)

    def to_arviz(self, draws: int | None = None, seed: int = 1) -> Any:
        """The posterior as one chain, resampled by weight. Chain diagnostics do not apply to it."""
        try:
            import arviz
        except ImportError as error:
            raise InputError("`to_arviz` needs ArviZ. Install it: pip install arviz") from error
        thetas = resample(self.posterior, draws or len(self.posterior), seed)
        chain = dict(zip(parameters_in(self.particles), thetas.T[:, np.newaxis], strict=True))
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=chain)
        return arviz.from_dict({"posterior": chain})

    def save(self, folder: StrPath) -> None:
        if self.fitted is not None:
            write_stored(self.fitted, self.step, self.source, folder)
        for name, table in zip(RUN_FILES, (self.particles, self.iterations), strict=True):
            write_parquet(table, Path(folder, name), self.metadata)


def load_run(folder: StrPath) -> Run:
    """Open a folder that `fit` or the workflow wrote."""
    paths = [Path(folder, name) for name in RUN_FILES]
    try:
        metadata, other = map(read_metadata, paths)
        particles, iterations = map(read_parquet, paths)
        version = int(metadata["format_version"])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{folder} holds no whole run ({error}). Run its fit again.") from error
    if version > FORMAT_VERSION:
        raise InputError(f"The run in {folder} has the newer format {version}. Upgrade fhnabc.")
    if metadata != other:
        raise InputError(f"The two files in {folder} are of different runs. Run its fit again.")
    return Run(particles, iterations, metadata, *read_stored(folder, metadata["data_sha256"]))


def to_columns(populations: Sequence[Population]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns of both tables. An unfinished population has NaN for its weights."""
    numbers, sizes = np.arange(1, len(populations) + 1), [len(p) for p in populations]
    weights = [p.weights if len(p.weights) else np.full(len(p), np.nan) for p in populations]
    simulations = np.array([p.simulations for p in populations])
    rejections = dict(zip(REJECTIONS, np.array([p.rejections for p in populations]).T, strict=True))
    particles = {
        "iteration": np.repeat(numbers, sizes),
        **dict(zip(FREE_PARAMETERS, np.vstack([p.thetas for p in populations]).T, strict=False)),
        "weight": np.concatenate(weights),
        "distance": np.concatenate([p.distances for p in populations]),
    }
    iterations = {
        "iteration": numbers,
        "threshold": np.array([p.threshold for p in populations]),
        "simulations": np.cumsum(simulations),
        "seconds": np.cumsum([p.seconds for p in populations]),
        "ess": np.array([p.ess if len(p.weights) else np.nan for p in populations]),
        "acceptance_rate": sizes / simulations,
        **rejections,
        "rejected_distance": simulations - sizes - rejections["rejected_nonfinite"],
    }
    return particles, iterations


def tables_of(state: State) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A declined refinement leaves its cost, but no particles that could pass for a posterior."""
    particles, iterations = map(pd.DataFrame, to_columns(state.populations + state.rounds))
    if state.verdict is not None:
        iterations["refinement"] = iterations["iteration"] > len(state.populations)
        if state.verdict.declined:
            particles = particles[particles["iteration"] <= len(state.populations)]
    return particles, iterations


def from_columns(
    particles: Mapping[str, Any] | pd.DataFrame, iterations: Mapping[str, Any] | pd.DataFrame
) -> list[Population]:
    thetas = np.column_stack([particles[name] for name in parameters_in(particles)])
    rejections = np.column_stack([iterations[name] for name in REJECTIONS])
    simulations, seconds = (np.diff(iterations[c], prepend=0) for c in ("simulations", "seconds"))
    populations = []
    for r, threshold in enumerate(iterations["threshold"]):
        rows = np.asarray(particles["iteration"]) == r + 1
        distances, weights = (np.asarray(particles[c])[rows] for c in ("distance", "weight"))
        effort = rejections[r], int(simulations[r]), float(seconds[r])
        weights = weights[~np.isnan(weights)]
        populations.append(Population(float(threshold), thetas[rows], distances, weights, *effort))
    return populations
