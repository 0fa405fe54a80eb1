"""Does the paper's fixed grid hold the series' density? If not, say what would make it so."""

import numpy as np

from ..errors import Cures, InputError
from ..runtime.arrays import Array, as_series
from ..series._checks import Origin
from ..settings import Settings
from ..summaries._target import GRID_BANDWIDTH
from ..summaries.density import EDGE, GRID_STEP, estimate_density

QUIET_BANDWIDTH = round(GRID_BANDWIDTH, 2)
OR_FREE = (
    " For a cell's spikes, use `model` cell, which suits any unit and rate. So does `units` free,"
    " which keeps the paper's model."
)
_MASS_TOLERANCE = 0.1
_AT_REST = (-2.5, -0.3)  # where the model's quiet paths lie, under the paper's priors


def _density_mass(series: Array, least_bandwidth: float = 0) -> float:
    return float(estimate_density(as_series(series), float(least_bandwidth)).sum() * GRID_STEP)


def _fits_grid(series: Array, least_bandwidth: float = 0) -> bool:
    is_inside = bool(np.abs(series).max() < EDGE)
    return is_inside and abs(_density_mass(series, least_bandwidth) - 1) < _MASS_TOLERANCE


def _cure(series: Array, centred: bool, scale: float) -> tuple[str, Cures]:
    deviations = series - series.mean()
    if _fits_grid(deviations):
        return "Set `center`.", {"center": True}
    for peak in (1, 2, 4):  # the model's own spikes are 1 to 2 high
        wanted = float(f"{scale * peak / np.abs(deviations).max():.2g}")
        if _fits_grid(wanted / scale * deviations):
            if centred:
                return "Change `scale`.", {"scale": wanted}
            return "Set `scale` and `center`.", {"scale": wanted, "center": True}
    return (
        "No `scale` fits both its baseline and its peaks. "
        "Leave out artefacts and flat stretches, with `start` and `duration`.",
        {},
    )


def check_grid(series: Array, settings: Settings, origin: Origin) -> None:
    if _fits_grid(series, settings.least_bandwidth):
        return
    advice, cures = _cure(series, settings.center, origin.scale)
    if np.abs(series).max() >= EDGE:
        cause = f"outside the density's grid, {-EDGE:g} to {EDGE:g}"
        cause += ", as a trace in mV does" if origin.unit in ("", "mV") else ""
    else:
        mass = _density_mass(series, settings.least_bandwidth)
        cause = f"too narrowly for the density's grid: it integrates to {mass:.3g}, not 1"
        quiet = f"For a quiet path of the model, set `least_bandwidth` to {QUIET_BANDWIDTH}."
        if _AT_REST[0] < np.median(series) < _AT_REST[1]:  # scaling would change its theta
            advice = f"{quiet} If it is none, its `scale` may be wrong."
            cures = {"least_bandwidth": QUIET_BANDWIDTH}
        else:
            advice += f" {quiet}"
    extent = f"{series.min():.3g} to {series.max():.3g}"
    raise InputError(f"The values run from {extent}, {cause}. {advice}{OR_FREE}", **cures)
