"""From a file to a series that can be fitted."""

from .._released import names_of

__getattr__ = names_of(__name__)
