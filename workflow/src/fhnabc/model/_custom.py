"""`Model`: a user's own model, given by one `step` or by a function that simulates a path."""

import hashlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..runtime.arrays import Array
from ..runtime.streams import proposal_keys
from ..series._checks import Origin
from ..series._observation import Observation
from ..settings import Settings
from ..summaries.moments import centre_rows
from ._interface import BaseModel, Frame, Marginal, Wording
from ._own_prior import OwnPrior, marginals_of

if TYPE_CHECKING:
    from ._stepping import Stepper

_TRIAL_PATHS, _MOST_TRIALS = 16, 64  # at a time, until one is finite
_FINEST_CHANGE = 10 * np.finfo(np.float32).eps  # as a share of the level
_UNSEEDED = (
    "The model's simulator gave two paths for one seed, so its fit can be neither repeated nor "
    "resumed. Draw all its noise from `{}`."
)
_SELF_SEEDED = (
    "The model's simulator gave one path for two seeds, so the posterior ignores the noise, and is "
    "far too narrow. Draw all its noise from `{}`, and set no seed of your own."
)
_FAILED = "The path is NaN or infinite at the time {:g}. Try a smaller `step`, or another theta."
_TOO_FINE = (
    "The data's changes are too small beside their level for float32, in which `step` computes. "
    "Subtract their usual level from the data and from the model's variable."
)


class Model(BaseModel):
    """A stochastic model of your own, for `fit` to estimate with the paper's method.

    Give either `step`, which runs nearly as fast as the built-in model, or `simulate`, which may do
    anything. docs/own_model.md is the manual for both.

    Parameters
    ----------
    prior : mapping
        For each parameter's name, a range (low, high) over which its prior is uniform, a
        continuous SciPy distribution, or a fixed number. `theta` has them all, in this order.
    simulate : callable, optional
        ``simulate(theta, n, step, rng)`` returns `n` values that are `step` apart. All noise must
        come from `rng`, a NumPy Generator. Several threads may call the function at once.
    step : callable, optional
        ``step(x, theta, dt, z)`` returns the state after a time `dt`. The state `x` and `theta`
        are tuples of numbers, and `z` is a tuple of standard normal values. A fifth argument gets
        the input of an `Observation`. numba compiles it, to compute in float32.
    start : tuple or callable
        With `step`, the first state, or a function of `theta` that returns it.
    noises : int
        With `step`, the length of `z`.
    observe : callable, optional
        ``observe(x, theta)`` returns the observed value. The default is ``x[0]``.
    constants : callable, optional
        ``constants(theta, dt)`` returns a tuple, which is worked out once for a path, in float64.
        `step` and `observe` then get it in place of `theta`.
    spikes : bool, optional
        Whether the model check measures spikes. By default it does if the data have them.

    Notes
    -----
    A path with NaN or infinite values is rejected.

    Examples
    --------
    >>> def step(x, theta, dt, z):
    ...     rate, sigma = theta
    ...     return (x[0] - rate * x[0] * dt + sigma * math.sqrt(dt) * z[0],)
    >>> model = fhnabc.Model({"rate": (0.1, 5), "sigma": 1}, step=step, start=(0,), noises=1)
    >>> v = model.path({"rate": 2}, duration=200, step=0.05)
    >>> run = fhnabc.fit(v, 0.05, model=model, budget=3000, particles=100, pilot=200)
    >>> bool(abs(run.summary().at["rate", "mean"] - 2) < 0.5)
    True
    """

    name, wording = "custom", Wording("Custom model's fit")
    spikes: bool | None = None
    steps_per_batch = 100_000  # a loop in Python takes a microsecond for each
    _stepper: "Stepper | None" = None
    _input: Array | None = None

    def __init__(
        self,
        prior: Mapping[str, Any],
        simulate: Callable[[Array, int, float, np.random.Generator], ArrayLike] | None = None,
        *,
        step: Callable[..., tuple] | None = None,
        start: Sequence[float] | Callable[[tuple], tuple] | None = None,
        noises: int | None = None,
        observe: Callable[[tuple, tuple], float] | None = None,
        constants: Callable[[tuple, float], tuple] | None = None,
        spikes: bool | None = None,
    ) -> None:
        self._prior = OwnPrior(prior)
        self.prior, self.parameters = self._prior.stored, tuple(self._prior.laws)
        if spikes is not None:
            self.spikes = bool(spikes)
        if simulate is None and step is not None:
            from ._stepping import Stepper

            self._stepper = Stepper(step, start, noises, observe, constants)
            self.steps_per_batch = BaseModel.steps_per_batch // 4
            simulate = self._stepper.plain_path
        elif any(part is not None for part in (step, start, noises, observe, constants)):
            raise InputError(
                "Give either `simulate` alone, or `step` with `start` and `noises`. A second "
                "argument without a name is `simulate`, so write Model(prior, step=...)."
            )
        if not callable(simulate):
            raise InputError(
                f"`simulate` is {simulate!r}. Give a function of theta, n, step, rng, or `step`."
            )
        self.simulate = simulate

    @cached_property
    def _prior(self) -> OwnPrior:
        """For a model that has only its `prior`, as a stored or an early pickled one does."""
        return OwnPrior(self.prior)

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.parameters)}>"

    def path(
        self,
        theta: Mapping[str, float] | Sequence[float],
        duration: float,
        step: float,
        seed: int = 1,
        input: Array | None = None,
    ) -> Array:
        """Simulate one path in plain Python and float64, such as data to try a fit on.

        Parameters
        ----------
        theta : mapping or sequence
            The parameters' values, by name or in order. A fixed one may be left out, or changed.
        duration, step : float
            The length of the path and the time between its values.
        seed : int
            It decides the noise.
        input : array_like, optional
            For a `step` that takes one, its value at each time of the path.

        Returns
        -------
        numpy.ndarray
            The observed variable at the times 0, step, ..., duration.
        """
        if not 0 < step <= duration < np.inf:
            raise InputError(
                f"step is {step} and duration {duration}. Choose 0 < step <= duration."
            )
        n, whole = int(duration / step + 1e-6) + 1, self._whole_theta(theta)
        known = self.driven_by(Observation(np.zeros(n), step, input).input)._input
        if self._stepper:
            values = self._stepper.plain_path(whole, n, step, np.random.default_rng(seed), known)
        else:
            values = self._simulated(whole, n, step, seed)
        if not (finite := np.isfinite(values)).all():
            warnings.warn(_FAILED.format(step * finite.argmin()), stacklevel=2)
        return values

    def _whole_theta(self, theta: Any) -> Array:
        """Return a value for every name. The fixed ones may be given too."""
        try:
            if not isinstance(theta, Mapping):
                names = self.prior if len(theta) == len(self.prior) else self.parameters
                theta = dict(zip(names, theta, strict=True))
            whole = np.array(list((self.prior | dict(theta)).values()), float)
            if whole.shape == (len(self.prior),) and np.isfinite(whole).all():
                return whole
        except (TypeError, ValueError):
            pass
        raise InputError(
            f"theta is {theta!r}. Give a number for each of {', '.join(self.parameters)}."
        )

    @classmethod
    def _without_code(cls, stored: Mapping[str, Any]) -> Self:
        """Return what is left of a stored run's model."""
        model = cls(dict.fromkeys(marginals_of(stored["prior"]), (0, 1)), lambda *_: [])
        model.prior, model.can_simulate = stored["prior"], False
        del model._prior
        return model

    def prior_for(self, settings: Settings) -> OwnPrior:
        return self._prior

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        return marginals_of(self.prior)

    def driven_by(self, input: Array | None) -> Self:
        if not self.can_simulate:
            raise InputError(
                "This needs the model's simulator, which a stored run does not hold. In Python, "
                "give the run its model: fhnabc.load_run(folder).with_model(model)."
            )
        if not (self._stepper and self._stepper.takes_input):
            return super().driven_by(input)
        if input is None:
            raise InputError(
                "The model's `step` has a fifth argument, which is an input. Give it with the "
                "data, as in fhnabc.Observation(values, step, input)."
            )
        (driven := copy(self))._input = input
        return driven

    def checked_series(self, v: ArrayLike, settings: Settings, origin: Origin) -> Array:
        series = super().checked_series(v, settings, origin)
        if self._stepper and np.diff(series).std() < _FINEST_CHANGE * np.abs(v).max():
            warnings.warn(_TOO_FINE, stacklevel=2)
        return series

    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        thetas = self._prior.with_fixed(thetas)
        if self._stepper:
            return self._fill_lanes(self._stepper, paths, thetas, keys, settings, frame)
        first = settings.burnt_values * settings.thinning
        n = first + (paths.shape[1] - 1) * settings.thinning + 1
        for path, theta, key in zip(paths, thetas, keys, strict=True):
            values = self._simulated(theta, n, settings.sim_step, key)[first :: settings.thinning]
            with np.errstate(over="ignore", invalid="ignore"):  # such a path is rejected
                origin = values.mean() if settings.center else frame.origin
                path[:] = (values - origin) / frame.unit

    def _fill_lanes(
        self,
        stepper: "Stepper",
        paths: Array,
        thetas: Array,
        keys: Array,
        settings: Settings,
        frame: Frame,
    ) -> None:
        from ._driver import Recorder

        lanes = stepper.lanes or stepper.refresh(thetas[:_TRIAL_PATHS], settings.sim_step)
        sampling = settings.sim_step, settings.thinning, settings.burnt_values
        recorder = Recorder(*sampling, float(frame.origin), float(frame.unit))
        inputs = np.zeros(1) if self._input is None else self._input
        try:
            lanes(thetas, keys, inputs, recorder, paths)
        except Exception as error:
            raise InputError(
                f"The model raised {error!r}. Mend it, narrow the prior, or return NaN where a "
                "path cannot be simulated."
            ) from error
        if settings.center:
            centre_rows(paths)

    def _simulated(self, theta: Array, n: int, step: float, key: Any) -> Array:
        try:
            result = self.simulate(theta.copy(), n, step, np.random.default_rng(int(key)))
        except Exception as error:
            raise InputError(
                f"The model's simulator raised {error!r} at {self._place(theta)}. Mend it, narrow "
                "the prior, or return NaN where a path cannot be simulated."
                + " If it is one step of a scheme, give it as `step`."
                * isinstance(error, TypeError)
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
        """Know the simulator by a few paths, and a `step` by its code too. Try both for noise."""
        described: dict[str, Any] = {"name": self.name, "prior": self.prior}

        def trial(thetas: Array, keys: Array) -> Array:
            paths = np.empty((len(keys), length), np.float32)
            self.fill_paths(paths, thetas, keys, settings, Frame())
            return paths

        for number in range(_MOST_TRIALS):
            keys = proposal_keys(np.uint64(0), number * _TRIAL_PATHS, _TRIAL_PATHS)
            thetas = self.prior_for(settings).draw(keys).thetas
            if self._stepper:
                self._stepper.refresh(self._prior.with_fixed(thetas), settings.sim_step)
                described["step_sha256"] = self._stepper.checksum
            if (finite := np.isfinite(paths := trial(thetas, keys)).all(axis=1)).any():
                break
        fault = ""
        if not np.array_equal(paths, trial(thetas, keys), equal_nan=True):
            fault = _UNSEEDED
        elif finite.any() and np.array_equal(paths[finite], trial(thetas, ~keys)[finite]):
            fault = _SELF_SEEDED
        if fault:
            described["warnings"] = [fault.format("z" if self._stepper else "rng")]
            warnings.warn(described["warnings"][0], stacklevel=3)
        return described | {"paths_sha256": hashlib.sha256(paths.tobytes()).hexdigest()}
