"""Is this a series that the model and its summaries can represent?"""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..runtime.arrays import Array, as_series
from ..settings import Settings
from ..summaries.density import EDGE, GRID_STEP, invariant_density

SHORTEST = 100  # values
MOST_STEPS = 1_000_000  # of one simulated path: 80 rat recordings
_MASS_TOLERANCE = 0.1


def check_length(length: int, settings: Settings) -> None:
    if (steps := (length - 1) * settings.thinning) > MOST_STEPS:
        raise InputError(
            f"The series is too long: a path would take {steps:,} steps, and the limit is "
            f"{MOST_STEPS:,}. Set `duration` to {MOST_STEPS * settings.sim_step:g} or less."
        )
    if length >= SHORTEST and settings.span(length) >= length:
        raise InputError(
            f"A step of {settings.obs_step:g} ms is too coarse for the spectrum's smoother. "
            "Check the time unit, or lower `obs_step` or `span_factor`."
        )


def _density_mass(series: Array) -> float:
    return float(invariant_density(series).sum() * GRID_STEP)


def _fits_grid(series: Array) -> bool:
    return bool(np.abs(series).max() < EDGE) and abs(_density_mass(series) - 1) < _MASS_TOLERANCE


def _cure(series: Array, centred: bool) -> str:
    deviations = series - series.mean()
    if _fits_grid(deviations):
        return "Set `center`."
    for peak in (1, 2, 4):  # the model's own spikes are 1 to 2 high
        factor = float(f"{peak / np.abs(deviations).max():.2g}")
        if _fits_grid(factor * deviations):
            also = "" if centred else ", and set `center`"
            return f"Multiply the values by about {factor:g} with `scale`{also}."
    return "No `scale` fits both its baseline and its peaks. Cut out artefacts or flat stretches."


def checked_series(v: ArrayLike, settings: Settings) -> Array:
    """The series as it is fitted: float64, and centred if the settings say so."""
    series = as_series(v, SHORTEST)
    check_length(len(series), settings)
    if series.min() == series.max():
        raise InputError(f"The series is constant, at {series[0]:g}. Choose another `channel`.")
    if settings.center:
        series -= series.mean()
    if _fits_grid(series):
        return series
    if np.abs(series).max() >= EDGE:
        cause = f"outside the density's grid, {-EDGE:g} to {EDGE:g}, as a trace in mV does"
    else:
        cause = (
            f"too narrowly for the density's grid: it integrates to {_density_mass(series):.3g}, "
            "not 1"
        )
    extent = f"{series.min():.3g} to {series.max():.3g}"
    raise InputError(f"The values run from {extent}, {cause}. {_cure(series, settings.center)}")
