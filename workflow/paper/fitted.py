"""One scenario's rows of an aggregate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .job import Job


@dataclass(frozen=True)
class Fitted:
    history: pd.DataFrame  # a row for each iteration
    particles: pd.DataFrame

    @property
    def last(self) -> pd.Series:
        """The scenario's labels, and the statistics of its posterior."""
        return self.history.iloc[-1]

    @property
    def posterior(self) -> pd.DataFrame:
        return self.particles[self.particles["iteration"] == self.last["iteration"]]

    def near(self, simulations: float) -> "Fitted":
        """The run up to the iteration that ends nearest to that many simulations, by ratio."""
        nearest = np.abs(np.log(self.history["simulations"].to_numpy() / simulations)).argmin()
        return Fitted(self.history.iloc[: nearest + 1], self.particles)


def read_fitted(job: Job) -> list[Fitted]:
    particles = dict(list(job.table("particles").groupby("scenario")))
    histories = job.table("history").groupby("scenario", sort=False)
    return [Fitted(history, particles[scenario]) for scenario, history in histories]


def last_iterations(history: pd.DataFrame) -> pd.DataFrame:
    return history.groupby("scenario", sort=False).tail(1).reset_index(drop=True)
