"""Our measure of a good fit: the share of a summary's area that lies outside Figure 9's band.

A band is the range over 50 posterior draws, so even a path of the model leaves it here and there.
"""

import numpy as np

from fhnabc.runtime.arrays import Array

BANDS, DRAWS = 10, 50


def against_bands(observed: Array, curves: Array) -> tuple[Array, float]:
    """The data's share for each band, and the share that 95% of the model's own curves keep to.

    Each band is made of DRAWS of the curves, and is tried on those of the next band.
    """
    groups = curves.reshape(-1, DRAWS, len(observed))
    low, high = groups.min(axis=1, keepdims=True), groups.max(axis=1, keepdims=True)

    def outside(own: Array) -> Array:
        return (own * ((own < low) | (own > high))).sum(axis=-1) / own.sum(axis=-1)

    return outside(observed).ravel(), float(np.quantile(outside(np.roll(groups, 1, 0)), 0.95))
