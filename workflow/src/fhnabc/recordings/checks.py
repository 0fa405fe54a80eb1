"""Is this a series that the model and its summaries can represent?"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Cures, InputError
from ..runtime.arrays import Array, as_series, as_vector
from ..settings import Settings
from ..summaries.density import EDGE, GRID_STEP, estimate_density
from ..summaries.target import GRID_BANDWIDTH
from .thinning import duration_of, start_at

SHORTEST = 100  # values
MOST_STEPS = 1_000_000  # of one simulated path: 80 rat recordings
_MASS_TOLERANCE = 0.1
QUIET_BANDWIDTH = round(GRID_BANDWIDTH, 2)
_AT_REST = (-2.5, -0.3)  # where the model's quiet paths lie, under the paper's priors
_OR_FREE = " A cell's trace is better fitted with `units` free, which suits any unit and rate."


@dataclass(frozen=True)
class Origin:
    """How a series was taken from a longer one. Advice on it is given in those terms."""

    start: float = 0
    scale: float = 1
    unit: str = ""
    longer: Cures = field(default_factory=dict)  # the next thing that would give more values


_AS_GIVEN = Origin()


def widening(start: float | None, duration: float | None) -> Cures:
    return {"duration": None} if duration else {"start": None} if start else {}


def runs_one_way(values: Array) -> bool:
    changes = np.diff(values[np.isfinite(values)].astype(float))
    rise, fall = changes[changes > 0].sum(), -changes[changes < 0].sum()
    return len(changes) > 2 and min(rise, fall) < 0.01 * max(rise, fall)


def check_length(length: int, settings: Settings) -> None:
    or_free, burnt = "" if settings.is_free else _OR_FREE, settings.burnt_values
    if burnt * settings.thinning > MOST_STEPS:
        raise InputError(f"`burn_in` would take over {MOST_STEPS:,} steps. Lower it.")
    if (steps := (length - 1) * settings.thinning) > MOST_STEPS:
        cause = (
            f"The series is too long: a path would take {steps:,} steps of "
            f"{settings.sim_step:g} ms, and the limit is {MOST_STEPS:,}."
        )
        if (most := MOST_STEPS // settings.thinning + 1) < SHORTEST:
            raise InputError(f"{cause} Check the time unit, and `sim_step` if you set it.{or_free}")
        duration = duration_of(most, settings.obs_step)
        raise InputError(
            f"{cause} Set `duration` to {duration} or less.{or_free}", duration=duration
        )
    if length >= SHORTEST and settings.span(length) >= length:
        if settings.is_free:
            raise InputError("`span_factor` is too large for the spectrum.", span_factor=None)
        raise InputError(
            f"A step of {settings.obs_step:g} ms is too coarse for the spectrum's smoother. "
            f"Check the time unit, or lower `span_factor`.{or_free}",
            span_factor=float(
                f"{Settings.span_factor * Settings.obs_step / settings.obs_step:.2g}"
            ),
        )


def _get_more(origin: Origin, otherwise: str) -> str:
    return next((f"Change `{name}`." for name in origin.longer), otherwise)


def _check_whole(values: Array, step: float, origin: Origin) -> None:
    if len(values) < SHORTEST:
        raise InputError(
            f"The series is too short: {len(values)} values, and {SHORTEST} are needed. "
            + _get_more(origin, "Use a longer recording."),
            **origin.longer,
        )
    if not len(gaps := np.flatnonzero(~np.isfinite(values))):
        return
    cause = (
        f"The series has gaps: {len(gaps)} values are missing, masked, NaN or infinite, the first "
        f"at sample {gaps[0] + 1} ({origin.start + gaps[0] * step:g} ms)."
    )
    edges = np.r_[-1, gaps, len(values)]
    longest = int(np.argmax(np.diff(edges)))
    first, length = edges[longest] + 1, int(np.diff(edges)[longest]) - 1
    if length < SHORTEST:
        raise InputError(f"{cause} {_get_more(origin, 'Repair the data.')}", **origin.longer)
    moved = {"start": start_at(origin.start + first * step, step)} if first else {}
    raise InputError(
        f"{cause} Keep a stretch without gaps, with `start` and `duration`.",
        **moved,
        duration=duration_of(length, step),
    )


def _check_varies(values: Array, origin: Origin) -> None:
    if (constant := values.min() == values.max()) or runs_one_way(values):
        cause = f"is constant, at {values[0]:g}" if constant else "runs one way, as times do"
        cure = _get_more(origin, "Use a voltage trace.")
        raise InputError(f"The series {cause}. {cure}", **origin.longer)


def check_values(values: Array, step: float, origin: Origin) -> None:
    """What holds in any units, and with any settings."""
    _check_whole(values, step, origin)
    _check_varies(values, origin)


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


def checked_series(v: ArrayLike, settings: Settings, origin: Origin = _AS_GIVEN) -> Array:
    """The series as it is fitted: float64, and centred if the settings say so."""
    series = as_vector(v)
    _check_whole(series, settings.obs_step, origin)
    check_length(len(series), settings)
    _check_varies(series, origin)
    if settings.center:
        series -= series.mean()
    if settings.is_free or _fits_grid(series, settings.least_bandwidth):
        return series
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
    raise InputError(f"The values run from {extent}, {cause}. {advice}{_OR_FREE}", **cures)
