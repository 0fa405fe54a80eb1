"""A path's two summaries as curves to draw."""

import numpy as np
import pandas as pd

from fhnabc import spectral_density
from fhnabc.runtime.arrays import Array, as_series
from fhnabc.summaries.density import GRID, estimate_density
from fhnabc.summaries.spectrum import padded_length


def summary_curves(
    voltage: Array, step: float, span: float, least_bandwidth: float = 0
) -> pd.DataFrame:
    """The spectrum is per cycle per unit of time, which keeps its area."""
    spectrum = spectral_density(voltage, span)
    density = estimate_density(as_series(voltage), float(least_bandwidth))
    frequency = np.arange(1, len(spectrum) + 1) / (padded_length(len(voltage)) * step)
    curves = [
        pd.DataFrame({"summary": "density", "x": GRID, "value": density}),
        pd.DataFrame({"summary": "spectrum", "x": frequency, "value": spectrum * step}),
    ]
    return pd.concat(curves, ignore_index=True)
