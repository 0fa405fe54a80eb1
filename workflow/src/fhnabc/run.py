"""`Run`: a fit's record, with what the extensions can do with it. Each is imported on use."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self
from warnings import warn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._released import names_of
from .errors import InputError
from .results._record import Record
from .results._statistics import resample
from .runtime.arrays import Array
from .runtime.storage import StrPath
from .settings import whole_number

if TYPE_CHECKING:
    from .model._interface import BaseModel

__getattr__ = names_of(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class Run(Record):
    """The result of `fit`: every iteration, and the posterior, which is the last.

    Attributes
    ----------
    particles, iterations : pandas.DataFrame
        A row for each particle of every iteration, and for each iteration.
    metadata : dict
        The settings, and what the run was made from. docs/formats.md describes all three.
    series : numpy.ndarray
        The values that were fitted, which are `step` apart.

    Examples
    --------
    >>> v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), duration=20)
    >>> run = fhnabc.fit(v, budget=2000, particles=50, pilot=200)
    >>> list(run.summary().columns)
    ['mean', 'sd', 'median', 'q05', 'q95']
    >>> run.predict(3).shape
    (3, 1001)
    """

    _model: "BaseModel | None" = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        count, iterations = len(self.populations), f"{len(self.iterations)} iterations"
        extent = f"{count} populations" if count > 1 else iterations
        return f"<Run of {extent}, {self._simulations:,} simulations>"

    def _repr_html_(self) -> str:
        from .assessment.report import notebook_view

        return notebook_view(self)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as a folder stores: without a user's code, which may not be there on loading."""
        tables = self.particles, self.iterations, self.metadata
        return Run, (*tables, self.fitted, self.source, self._observations, self._sweeps)

    @property
    def model(self) -> "BaseModel":
        """The model that was fitted. A stored `Model` cannot simulate before `with_model`."""
        from ._models import stored_model

        stored = self.metadata.get("model", {"name": "paper"})  # which formats 1 and 2 did not name
        return self._model or stored_model(self.settings.units, stored)

    def with_model(self, model: "BaseModel") -> Self:
        """Return this run with the `Model` that it was fitted with, so that it can simulate."""
        from ._models import model_for

        given = model_for(self.settings.units, model)
        if list(given.parameters) != self.parameters:
            raise InputError(
                f"This run is of {', '.join(self.parameters)}, and that model is of "
                f"{', '.join(given.parameters)}. Give the model that was fitted."
            )
        now = given.driven_by(self._input).describe(self.metadata["data_length"], self.settings)
        then = self.metadata.get("model", now)
        if any(now.get(key) != then.get(key) for key in ("name", "prior", "paths_sha256")):
            warn("This model's prior or paths are not those of the run's fit.", stacklevel=2)
        return replace(self, _model=given)

    def warnings(self) -> list[str]:
        """Return reasons to distrust the posterior, each as a sentence with its cure."""
        if self.refinement is None:
            return super().warnings()
        from .refinement._diagnostics import warnings_of

        return warnings_of(self.refinement, self.settings, self.source.scale) + super().warnings()

    def predict(self, count: int = 200, seed: int = 1, observation: int = 1) -> Array:
        """Simulate paths under parameters that are drawn from the posterior.

        Parameters
        ----------
        count : int
            The number of paths.
        seed : int
            It decides the draws and their noise.
        observation : int
            Whose length, step and input the paths have, counted from 1, if there are several.

        Returns
        -------
        numpy.ndarray
            A row for each path, in the units and at the times of `series`.
        """
        from .assessment.predictive import predicted

        each = self._by_observation
        return predicted(
            each[whole_number("observation", observation, 1, len(each)) - 1], count, seed
        )

    def respond(self, current: ArrayLike, step: float, count: int = 50, seed: int = 1) -> Array:
        """Simulate the fitted neuron's answer to any current. It needs the neuron model.

        Parameters
        ----------
        current : array_like
            In pA. Each value acts until the next, and the first is also the holding current.
        step : float
            The time between its values, in ms.
        count : int
            The number of paths, each under parameters that are drawn from the posterior.
        seed : int
            It decides the draws and their noise.

        Returns
        -------
        numpy.ndarray
            A row of voltages in mV for each path, at the times of `current`.
        """
        from .neuron._response import respond

        return respond(self, current, step, count, seed)

    def properties(self, seed: int = 1) -> pd.DataFrame:
        """Measure what the fitted neurons do under the cell's steps. It needs the neuron model.

        Parameters
        ----------
        seed : int
            It decides the draws from the posterior, and their noise.

        Returns
        -------
        pandas.DataFrame
            The rows are "rheobase", "input resistance", "time constant", "rate slope",
            "adaptation", "spike threshold" and "spike width". Each has the models' `median`, their
            90% interval from `q05` to `q95`, its `unit`, the value that was measured on the `cell`,
            and whether that `agrees`. A value is NaN if no step shows it. A fit of one population
            has no intervals. docs/properties.md has the definitions.
        """
        from .neuron._properties import properties_of

        return properties_of(self, seed).copy()

    def export(
        self, file: StrPath, to: str, draws: int = 100, seed: int = 1, overwrite: bool = False
    ) -> None:
        """Write the fitted neuron's equations and posterior draws as one Python file.

        Parameters
        ----------
        file : path
            The file, which can be imported where fhnabc is not installed.
        to : "python" or "brian2"
            The first needs only NumPy, and defines `respond`. The second defines `neurons`, which
            returns a group of Brian 2.
        draws : int
            The number of draws from the posterior.
        seed : int
            It decides them.
        overwrite : bool
            Whether to replace a file that holds something else.
        """
        from .neuron._export import export

        export(self, file, to, draws, seed, overwrite)

    def check(self, series: ArrayLike | None = None, seed: int = 1) -> pd.DataFrame:
        """Compare features of the data with those of paths from the posterior.

        Parameters
        ----------
        series : array_like, optional
            The values that were fitted, for a run that did not store them.
        seed : int
            It decides the paths.

        Returns
        -------
        pandas.DataFrame
            A row for each feature, with `observed`, `q05`, `median`, `q95`, `p` and `fits`.
            `p_together` is the p of all features at once, and so the same in every row. Several
            observations are checked one by one, and the index then starts with their number.
            For the neuron model there is a row for each sweep, as docs/neuron.md describes.
        """
        from .assessment._assessor import model_check

        return model_check(self if series is None else self.with_series(series), seed)

    def outcome(self) -> Any:
        """Return the check and its cautions in plain words, to print beside `warnings`."""
        from .assessment._assessor import outcome_of

        return outcome_of(self)

    def plot(self) -> Any:
        """Return a Matplotlib figure of the data, posterior paths, the check and the marginals."""
        from .assessment._assessor import overview

        return overview(self, self.outcome())

    def write_report(self, folder: StrPath) -> None:
        """Write report.html and fit.png into a folder."""
        from .assessment.report import save_report

        save_report(self, folder)

    def to_arviz(self, draws: int | None = None, seed: int = 1) -> Any:
        """Return the posterior as one chain, resampled by weight. No chain diagnostic applies."""
        try:
            import arviz
        except ImportError as error:
            raise InputError("`to_arviz` needs ArviZ. Install it: pip install arviz") from error
        thetas = resample(self.posterior, draws or len(self.posterior), seed)
        names = list(self.parameters)
        for k, name in enumerate(self.parameters):
            if name in ("chain", "draw"):  # ArviZ's own dimensions
                while names[k] in self.parameters:
                    names[k] += "_"
                warn(f"ArviZ reserves the name {name}, so it is {names[k]} there.", stacklevel=2)
        chain = dict(zip(names, thetas.T[:, np.newaxis], strict=True))
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=chain)
        return arviz.from_dict({"posterior": chain})


def load_run(folder: StrPath) -> Run:
    """Open a run that this release, or an earlier one, has stored.

    Parameters
    ----------
    folder : path
        The `out` of `fit` or of the command, or a run's folder in the workflow's results.

    Returns
    -------
    Run
        One of your own `Model` opens without its code. `Run.with_model` lets it simulate again.

    Examples
    --------
    >>> v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), duration=20)
    >>> run = fhnabc.fit(v, budget=2000, particles=50, pilot=200, out="results/mine")
    >>> fhnabc.load_run("results/mine").particles.equals(run.particles)
    True
    """
    return Run._load(folder)
