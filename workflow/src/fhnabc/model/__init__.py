"""What a model is (_interface.py), the paper's model, and a user's own.

Algorithm 2 is in splitting.py, and lanes.py is its fast form.
"""

from ..old_names import names_of

__getattr__ = names_of(__name__)
