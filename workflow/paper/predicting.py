"""Paths and summaries under a recording's posterior. An aggregate is enough, and so the record."""

from dataclasses import dataclass

import pandas as pd

from fhnabc import Run, simulate
from fhnabc.priors import PARAMETERS
from fhnabc.runtime.arrays import Array

from .curves import summary_curves
from .fitted import Fitted
from .provenance import Provenance
from .series import read_series


@dataclass(frozen=True)
class Predictor:
    run: Run

    @classmethod
    def of(cls, fit: Fitted, provenance: Provenance, series_file: str) -> "Predictor":
        """It refuses a series that is not the one that was fitted."""
        posterior = fit.posterior[["iteration", *PARAMETERS, "weight"]]
        run = Run(posterior, fit.history, provenance["runs"][fit.last["scenario"]])
        return cls(run.with_series(read_series(series_file)[0]))

    @property
    def observed(self) -> Array:
        return self._centred(self.run.required_series())

    def path(self, theta: Array, seed: int) -> Array:
        duration = (self.run.metadata["data_length"] - 1) * self.run.step
        settings = self.run.settings
        return self._centred(
            simulate(theta, duration, settings.sim_step, seed)[:: settings.thinning]
        )

    def summaries(self, voltage: Array) -> pd.DataFrame:
        span = self.run.model.span(len(voltage), self.run.settings)
        return summary_curves(voltage, self.run.step, span, self.run.settings.least_bandwidth)

    def _centred(self, voltage: Array) -> Array:
        return voltage - voltage.mean() if self.run.settings.center else voltage
