"""`Model`: a user's own model, fitted with the paper's method."""

import hashlib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..priors import Prior
from ..runtime.arrays import Array
from ..runtime.streams import proposal_keys
from ..settings import Settings
from ._interface import BaseModel, Frame, Marginal, Wording

_COLUMNS = ("iteration", "weight", "distance")  # that a run's particles have beside the parameters
_TRIAL_PATHS = 16


class Model(BaseModel):
    """A stochastic model of your own, for `fit` to estimate with the paper's method.

    Parameters
    ----------
    prior : mapping of str to (float, float)
        Each parameter's name, and the range over which its prior is uniform.
    simulate : callable
        ``simulate(theta, n, step, rng)`` returns `n` values that are `step` apart. `theta` is an
        array in the order of `prior`. All noise must come from `rng`, a NumPy Generator. A path
        with NaN or infinite values is rejected. Several threads may call the function at once.

    Examples
    --------
    >>> def autoregression(theta, n, step, rng):
    ...     return scipy.signal.lfilter([1], [1, -theta[0]], rng.standard_normal(n))
    >>> model = fhnabc.Model(prior={"memory": (-0.95, 0.95)}, simulate=autoregression)
    >>> v = autoregression([0.7], 1000, 1, np.random.default_rng(1))
    >>> run = fhnabc.fit(v, 1, model=model, budget=3000, particles=100, pilot=200)
    >>> bool(abs(run.summary().at["memory", "mean"] - 0.7) < 0.1)
    True
    """

    name, wording = "custom", Wording("Custom model's fit")
    steps_per_batch = 100_000  # a loop in Python takes a microsecond for each

    def __init__(
        self,
        prior: Mapping[str, tuple[float, float]],
        simulate: Callable[[Array, int, float, np.random.Generator], ArrayLike],
    ) -> None:
        if not (isinstance(prior, Mapping) and prior):
            raise InputError(f"`prior` is {prior!r}. Give ranges by name: {{'rate': (0.1, 5)}}.")
        if not callable(simulate):
            raise InputError(f"`simulate` is {simulate!r}. Give a function of theta, n, step, rng.")
        self.prior = {name: _checked_range(name, ends) for name, ends in prior.items()}
        self.parameters, self.simulate = tuple(prior), simulate

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.parameters)}>"

    @classmethod
    def _without_code(cls, stored: Mapping[str, Any]) -> Self:
        """Return what is left of a stored run's model."""
        model = cls(stored["prior"], lambda *_: [])
        model.can_simulate = False
        return model

    def prior_for(self, settings: Settings) -> Prior:
        return _Box(np.array(list(self.prior.values())).T.copy(), (0.0,) * len(self.prior))

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        return {name: Marginal("uniform", ends) for name, ends in self.prior.items()}

    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        first = settings.burnt_values * settings.thinning
        n = first + (paths.shape[1] - 1) * settings.thinning + 1
        for path, theta, key in zip(paths, thetas, keys, strict=True):
            values = self._simulated(theta, n, settings.sim_step, key)[first :: settings.thinning]
            with np.errstate(over="ignore", invalid="ignore"):  # such a path is rejected
                origin = values.mean() if settings.center else frame.origin
                path[:] = (values - origin) / frame.unit

    def _simulated(self, theta: Array, n: int, step: float, key: np.uint64) -> Array:
        if not self.can_simulate:
            raise InputError(
                "This needs the model's simulator, which a stored run does not hold. In Python, "
                "give the run its model: fhnabc.load_run(folder).with_model(model)."
            )
        try:
            result = self.simulate(theta.copy(), n, step, np.random.default_rng(int(key)))
        except Exception as error:
            raise InputError(
                f"The model's simulator raised {error!r} at {self._place(theta)}. Mend it, narrow "
                "the prior, or return NaN where a path cannot be simulated."
            ) from error
        try:
            values = np.asarray(result)
        except (TypeError, ValueError):  # such as arrays of several lengths
            values = np.asarray(None)
        if values.shape == (n,) and values.dtype.kind in "fiub":
            return values.astype(np.float64)
        found = f"{values.dtype} of shape {values.shape}" if values.ndim else f"{result!r:.60}"
        raise InputError(
            f"The model's simulator returned {found} at {self._place(theta)}. Return the n = {n} "
            f"real values of the observed variable, as an array of shape ({n},)."
        )

    def _place(self, theta: Array) -> str:
        return ", ".join(f"{name} = {x:.6g}" for name, x in zip(self.prior, theta, strict=True))

    def describe(self, length: int, settings: Settings) -> dict[str, Any]:
        """Know the simulator by a few paths, as its source would miss all that it refers to."""
        keys = proposal_keys(np.uint64(0), 0, _TRIAL_PATHS)
        thetas = self.prior_for(settings).draw(keys).thetas
        trials = np.empty((2, len(keys), length), np.float32)
        for paths in trials:
            self.fill_paths(paths, thetas, keys, settings, Frame())
        if not np.array_equal(trials[0], trials[1], equal_nan=True):
            warnings.warn(
                "The model's simulator gave two paths for one seed, so its fit can be "
                "neither repeated nor resumed. Draw all its noise from `rng`.",
                stacklevel=3,
            )
        checksum = hashlib.sha256(trials[0].tobytes()).hexdigest()
        return {"name": self.name, "prior": self.prior, "paths_sha256": checksum}


def _checked_range(name: object, ends: Any) -> list[float]:
    if not isinstance(name, str) or name in ("", *_COLUMNS):
        raise InputError(f"A parameter cannot be called {name!r}. Give it another name, as text.")
    try:
        low, high = np.asarray(ends, dtype=np.float64).tolist()
        if np.isfinite(high - low) and low < high:
            return [low, high]
    except (TypeError, ValueError):
        pass
    raise InputError(f"The prior's {name} is {ends!r}. Give finite (low, high), with low < high.")


@dataclass(frozen=True, eq=False)
class _Box(Prior):
    """Independent uniform priors, whose hyperparameters are their lower and upper bounds."""

    @property
    def bounds(self) -> Array:
        return self.hyperparameters

    def quantiles(self, probabilities: Array) -> Array:
        low, high = self.bounds
        return low + probabilities * (high - low)

    def log_factors(self, thetas: Array) -> Array:
        return np.zeros_like(thetas)
