"""From a file to a series that can be fitted."""

from ..old_names import names_of

__getattr__ = names_of(__name__)
