"""What the samplers need of a prior, for any model."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .errors import InputError
from .runtime.arrays import Array

OWN = "own"  # the family of a description that its model checks, and gives meaning to


class Proposals(NamedTuple):
    thetas: Array
    redraws: Array  # for each proposal: the draws outside the bounds, and those beyond a cut


class Chart(NamedTuple):
    """Coordinates in which a Metropolis step is taken."""

    there: Callable[[Array], Array]
    back: Callable[[Array], Array]
    log_density: Callable[[Array], Array]  # of the prior in them, at these thetas
    share: float = 1  # of the coordinates that a step moves, which are chosen at random


class BasePrior(ABC):
    perturbs_logs: ClassVar[bool] = False
    caps_weights: ClassVar[bool] = False  # against stray particles; the paper's priors never do

    @property
    @abstractmethod
    def bounds(self) -> Array:
        """The parameters' lower bounds, and then their upper ones."""

    @abstractmethod
    def quantiles(self, probabilities: Array) -> Array:
        """Turn each row of uniform values into a theta."""

    @abstractmethod
    def log_factors(self, thetas: Array) -> Array:
        """Each parameter's part of the log density, inside the support."""

    @property
    def size(self) -> int:
        return int(self.bounds.shape[1])

    def coordinates(self, thetas: Array) -> Array:
        """The space in which particles are perturbed, and in which densities are stated."""
        return thetas

    def thetas_at(self, coordinates: Array) -> Array:
        return coordinates

    @property
    def charts(self) -> list[Chart]:
        """Metropolis steps take turns in these, as a ridge may be straight in only one."""
        return [Chart(self.coordinates, self.thetas_at, self.log_density)]

    @property
    def support(self) -> tuple[Array, Array]:
        """In `coordinates` x: a box, and rows (a, b) that each cut it to a . x + b > 0."""
        return self.bounds, np.empty((0, self.size + 1))

    @property
    def cuts_in_logs(self) -> list[list[float]]:
        """The same rows, for the logarithms of the parameters."""
        return []

    def log_density(self, thetas: Array) -> Array:
        """Return the log density of each row, up to a constant."""
        return self.log_factors(thetas).sum(axis=1)

    def marginal_density(self, index: int, x: Array) -> Array:
        """Return one parameter's density at x, before any cut."""
        return np.exp(self.log_factors(np.repeat(x[:, None], self.size, 1))[:, index])

    def allows(self, thetas: Array) -> Array:
        return ((thetas > self.bounds[0]) & (thetas < self.bounds[1])).all(axis=1)

    def draw(self, keys: Array) -> Proposals:
        """Draw a theta for each key, which alone decides it."""
        from .runtime.streams import uniforms  # so that opening a run does not load numba

        size = self.size
        thetas, redraws = np.empty((len(keys), size)), np.zeros((len(keys), 2), np.int64)
        wanted, used = np.arange(len(keys)), 0
        while len(wanted):
            thetas[wanted] = self.quantiles(uniforms(keys[wanted], used, size))
            wanted, used = wanted[~self.allows(thetas[wanted])], used + size
            redraws[wanted, 1] += 1
        return Proposals(thetas, redraws)


def is_prior_file(prior: object) -> bool:
    return isinstance(prior, os.PathLike) or str(prior).lower().endswith((".yaml", ".yml"))


def in_prior_file(path: Any, example: str) -> Any:
    import yaml

    from .runtime.yaml_files import read_yaml

    try:
        return read_yaml(path)
    except OSError as error:
        raise InputError(
            f"Cannot open the prior {path}: {error.strerror}. Check the path."
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        raise unusable_prior(path, error, example) from None


def unusable_prior(path: Any, error: Exception, example: str) -> InputError:
    cause = " ".join(str(error).split()).rstrip(".")
    return InputError(f"Cannot use the prior {path}: {cause}. An example is {example}")


def given_ranges(given: Any, names: Sequence[str]) -> Mapping[str, Any]:
    """Return what a user gives as the `prior` of a model that takes its own from the data."""
    example = "{drag: [0.1, 10]}"
    cure = (
        "This model takes its prior from the data. Drop `prior`, or give a YAML file or a "
        f"mapping with other ranges, such as {example}. Its names are {', '.join(names)}."
    )
    if is_prior_file(given):
        path, given = given, in_prior_file(given, example)
        if not given:
            raise unusable_prior(path, ValueError("it is empty"), example)
    given = given or {}
    if not isinstance(given, Mapping):
        raise InputError(cure)
    for name in given:
        if name not in ("family", *names):
            raise InputError(f"The prior has no range {name!r}. {cure}")
    return given


@dataclass(frozen=True, eq=False)
class CubePrior(BasePrior):
    """A box in some functions of the parameters. Its `coordinates` are uniform on the unit cube."""

    ends: Array  # of the box: the lower ones, and then the upper

    @staticmethod
    def described(
        ranges: dict[str, list[float]], given: Any, least: Mapping[str, float], *others: str
    ) -> dict[str, Any]:
        """Return the setting `prior`: the `ranges`, but for those that the user has given."""
        given = given_ranges(given, [*ranges, *others])
        chosen = {name: given.get(name, ends) for name, ends in ranges.items()}
        for name, ends in chosen.items():
            try:
                low, high = chosen[name] = list(map(float, [] if isinstance(ends, str) else ends))
            except (TypeError, ValueError):
                low = high = np.nan
            if not (bound := least.get(name, 0)) < low < high < np.inf:
                raise InputError(f"The prior's {name} is {ends}. Give [low, high], above {bound}.")
        return {"family": OWN, **chosen}

    @abstractmethod
    def _in_the_cube(self, thetas: Array) -> Array:
        """Undo `quantiles`."""

    @property
    def bounds(self) -> Array:
        return np.repeat([[-np.inf], [np.inf]], self.ends.shape[1], axis=1)

    @property
    def support(self) -> tuple[Array, Array]:
        return np.repeat([[0.0], [1.0]], self.size, axis=1), super().support[1]

    def thetas_at(self, coordinates: Array) -> Array:
        return self.quantiles(coordinates)

    def coordinates(self, thetas: Array) -> Array:
        """Return rounded values, so that the particles' course is the same in any unit."""
        return self._in_the_cube(thetas).astype(np.float32).astype(float)

    def allows(self, thetas: Array) -> Array:
        return np.abs(self.coordinates(thetas) - 0.5).max(axis=1) <= 0.5

    def log_factors(self, thetas: Array) -> Array:
        return np.zeros_like(thetas)
