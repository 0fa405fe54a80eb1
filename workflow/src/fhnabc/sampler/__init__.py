"""Algorithm 1, and its priors, kernels and populations."""

from ..old_names import names_of

__getattr__ = names_of(__name__)
