"""A run, its statistics and its files."""

from ..old_names import names_of

__getattr__ = names_of(__name__)
