"""A run, its statistics and its files."""

from .._released import names_of

__getattr__ = names_of(__name__)
