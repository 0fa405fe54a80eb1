"""The parts of a fit (_parts.py), what a model is (_interface.py), the paper's, and a user's own.

Algorithm 2 is in splitting.py, and lanes.py is its fast form. Other models run on _driver.py.
"""

from .._released import names_of

__getattr__ = names_of(__name__)
