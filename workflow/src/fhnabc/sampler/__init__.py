"""Algorithm 1 is in smc.py, and _metropolis.py is another. Both see only a prior and a distance."""

from .._released import names_of

__getattr__ = names_of(__name__)
