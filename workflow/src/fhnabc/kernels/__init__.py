"""The perturbation kernels. Each gives the covariance of the Gaussian around every particle."""

from collections.abc import Callable

from ..arrays import Array
from ..population import Population
from .olcm import olcm
from .standard import standard

Kernel = Callable[[Population, float], Array]

KERNELS: dict[str, Kernel] = {
    "standard": standard,
    "olcm": olcm,
}
