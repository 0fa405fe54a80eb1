"""A user's prior: independent ranges and SciPy distributions, beside values that are fixed."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._prior import BasePrior
from ..errors import InputError
from ..runtime.arrays import Array
from ._interface import Marginal

_COLUMNS = ("iteration", "weight", "distance")  # that a run's particles have beside the parameters
_SHARES = np.linspace(0, 1, 41)  # at which a run stores a distribution's quantiles


class _Law(NamedTuple):
    quantile: Callable[[Array], Array]
    log_density: Callable[[Array], Array]  # up to a constant
    share_below: Callable[[Array], Array]
    stored: Any  # what a run keeps of it


def _range(low: float, high: float) -> _Law:
    ends = [low, high]
    return _Law(
        lambda p: low + p * (high - low), np.zeros_like, lambda x: np.interp(x, ends, [0, 1]), ends
    )


def _distribution(law: Any) -> _Law:
    """Of SciPy's older kind, such as lognorm(1), or of its newer one, such as Normal()."""
    quantile, name = (
        getattr(law, "ppf", None) or law.icdf,
        getattr(law, "name", " ".join(str(law).split())),
    )
    if hasattr(law, "dist"):
        given = [*map("{:g}".format, law.args), *(f"{k}={v:g}" for k, v in law.kwds.items())]
        name = f"{law.dist.name}({', '.join(given)})"
    quantiles = np.asarray(quantile(_SHARES), float)
    if not ((np.diff(quantiles) > 0).all() and np.isfinite(law.logpdf(quantiles[1:-1])).any()):
        raise ValueError
    kept = [float(f"{x:.10g}") if np.isfinite(x) else None for x in quantiles]
    return _Law(quantile, law.logpdf, law.cdf, {"distribution": name, "quantiles": kept})


def _law(name: str, given: Any) -> _Law:
    try:
        if hasattr(given, "cdf"):
            return _distribution(given)
        low, high = np.asarray(given, dtype=np.float64).tolist()
        if np.isfinite(high - low) and low < high:
            return _range(low, high)
    except (TypeError, ValueError, AttributeError):
        pass
    raise InputError(
        f"The prior's {name} is {given!r}. Give finite (low, high), with low < high, a fixed "
        "number, or a continuous SciPy distribution such as scipy.stats.lognorm(1)."
    )


class OwnPrior(BasePrior):
    """A fit's thetas hold only the parameters that are not fixed."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        if not (isinstance(given, Mapping) and given):
            raise InputError(f"`prior` is {given!r}. Give ranges by name: {{'rate': (0.1, 5)}}.")
        for name in given:
            if not isinstance(name, str) or name in ("", *_COLUMNS):
                raise InputError(
                    f"A parameter cannot be called {name!r}. Give it another name, as text."
                )
        fixed = {
            k: float(x) for k, x in given.items() if isinstance(x, Real) and np.isfinite(float(x))
        }
        self.laws = {name: _law(name, law) for name, law in given.items() if name not in fixed}
        if not self.laws:
            raise InputError("The prior fixes every parameter. Give a range for one to estimate.")
        self.stored = {
            name: fixed[name] if name in fixed else self.laws[name].stored for name in given
        }
        self._given = dict(given)
        self._fixed = np.array([fixed.get(name, np.nan) for name in given])
        self._bounds = np.array(
            [marginal.values for marginal in marginals_of(self.stored).values()]
        ).T

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnPrior, (self._given,)

    @property
    def bounds(self) -> Array:
        return self._bounds

    def quantiles(self, probabilities: Array) -> Array:
        return np.column_stack(
            [law.quantile(p) for law, p in zip(self.laws.values(), probabilities.T, strict=True)]
        )

    def log_factors(self, thetas: Array) -> Array:
        return np.column_stack(
            [law.log_density(x) for law, x in zip(self.laws.values(), thetas.T, strict=True)]
        )

    def marginal_density(self, index: int, x: Array) -> Array:
        return np.gradient(list(self.laws.values())[index].share_below(x), x)

    def with_fixed(self, thetas: Array) -> Array:
        """Return the thetas as the user's functions get them, with a column for every name."""
        whole = np.tile(self._fixed, (len(thetas), 1))
        whole[:, np.isnan(self._fixed)] = thetas
        return whole


def marginals_of(stored: Mapping[str, Any]) -> dict[str, Marginal]:
    """Describe a prior from what a run stores of it."""

    def marginal(k: int, law: Any) -> Marginal:
        if not isinstance(law, Mapping):
            return Marginal("uniform", law)
        quantiles = np.array(law["quantiles"], float)
        known, ends = np.isfinite(quantiles), np.nan_to_num(quantiles[[0, -1]], nan=np.inf)
        ends[0] = ends[0] if known[0] else -np.inf
        return Marginal(
            law["distribution"],
            ends.tolist(),
            places=lambda thetas: np.interp(thetas[:, k], quantiles[known], _SHARES[known], 0, 1),
        )

    free = {name: law for name, law in stored.items() if not isinstance(law, Real)}
    return {name: marginal(k, law) for k, (name, law) in enumerate(free.items())}
