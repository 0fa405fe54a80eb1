"""Algorithm 1, which is in smc.py. It knows a model only by a prior and a distance."""

from ..old_names import names_of

__getattr__ = names_of(__name__)
