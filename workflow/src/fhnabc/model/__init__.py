"""The model: Algorithm 2 for reading, its fast form, and the exact likelihood."""

from ..old_names import names_of

__getattr__ = names_of(__name__)
