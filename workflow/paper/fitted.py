"""One scenario's rows of an aggregate."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from fhnabc.errors import InputError

from .job import Job
from .labels import symbols_in

_LIKENESS = 2  # the weight of two budgets' ratio, beside that of their ratio to the one wanted


@dataclass(frozen=True)
class Fitted:
    history: pd.DataFrame  # a row for each iteration
    particles: pd.DataFrame

    @property
    def last(self) -> pd.Series:
        """The scenario's labels, and the statistics of its posterior."""
        return self.history.iloc[-1]

    @property
    def parameters(self) -> list[str]:
        return list(symbols_in(self.history))

    @property
    def posterior(self) -> pd.DataFrame:
        posterior = self.particles[self.particles["iteration"] == self.last["iteration"]]
        if posterior.empty:
            raise InputError(
                f"The record lacks iteration {self.last['iteration']} of {self.last['scenario']}. "
                "Change the study's `drawn` in workflow/rules/studies.smk, and renew it."
            )
        return posterior

    def up_to(self, iterations: int) -> "Fitted":
        return Fitted(self.history.iloc[:iterations], self.particles)


def read_fitted(job: Job, every_repeat: bool = False) -> list[Fitted]:
    particles, history = job.table("particles"), job.table("history")
    runs = history[every_repeat | (history["repeat"] == 1)].groupby("scenario", sort=False)
    return [Fitted(run, particles[particles["scenario"] == name]) for name, run in runs]


def histories(fits: list[Fitted]) -> pd.DataFrame:
    return pd.concat(fit.history for fit in fits)


def at_like_budgets(fits: list[Fitted], simulations: float) -> list[Fitted]:
    """The runs up to iterations that end near each other, and near that many simulations."""

    def mismatch(choice: Iterable[Fitted]) -> float:
        logs = np.log([fit.last["simulations"] / simulations for fit in choice])
        return float(_LIKENESS * np.ptp(logs) + np.abs(logs).max())

    starts = ([fit.up_to(k + 1) for k in range(len(fit.history))] for fit in fits)
    return list(min(product(*starts), key=mismatch))


def last_iterations(history: pd.DataFrame) -> pd.DataFrame:
    return history.groupby("scenario", sort=False).tail(1).reset_index(drop=True)
