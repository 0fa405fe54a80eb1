"""Can any model be fitted to this series?"""

from dataclasses import dataclass, field

import numpy as np

from ..errors import Cures, InputError
from ..runtime.arrays import Array
from ..settings import Settings, whole_number
from ._window import duration_of, start_at

SHORTEST = 100  # values
MOST_STEPS = 1_000_000  # of one simulated path: 80 rat recordings


@dataclass(frozen=True)
class Origin:
    """How a series was taken from a longer one. Advice on it is given in those terms."""

    start: float = 0
    scale: float = 1
    unit: str = ""
    longer: Cures = field(default_factory=dict)  # the next thing that would give more values
    amplitude: float = 0  # in pA, of the sweep's step, where only that is stated


def widening(start: float | None, duration: float | None) -> Cures:
    """Return the option to drop, so that a window holds more values."""
    return {"duration": None} if duration else {"start": None} if start else {}


def runs_one_way(values: Array) -> bool:
    changes = np.diff(values[np.isfinite(values)].astype(float))
    rise, fall = changes[changes > 0].sum(), -changes[changes < 0].sum()
    return len(changes) > 2 and min(rise, fall) < 0.01 * max(rise, fall)


def check_steps(length: int, settings: Settings, advice: str = "", limit: int = MOST_STEPS) -> None:
    """Refuse a series whose paths would take too long to simulate."""
    if settings.burnt_values * settings.thinning > limit:
        raise InputError(f"`burn_in` would take over {limit:,} steps. Lower it.")
    if (steps := (length - 1) * settings.thinning) > limit:
        cause = (
            f"The series is too long: a path would take {steps:,} steps of "
            f"{settings.sim_step:g} ms, and the limit is {limit:,}."
        )
        if (most := limit // settings.thinning + 1) < SHORTEST:
            raise InputError(f"{cause} Check the time unit, and `sim_step` if you set it.{advice}")
        duration = duration_of(most, settings.obs_step)
        raise InputError(
            f"{cause} Set `duration` to {duration} or less.{advice}", duration=duration
        )


def thinned(values: Array, step: float, thin: int) -> tuple[Array, float]:
    """Return every `thin`-th value and their step, if enough are left."""
    if (thin := whole_number("thin", thin, 1, 10**6)) == 1:
        return values, step
    if thin > (most := (len(values) - 1) // (SHORTEST - 1)) > 0:
        raise InputError(f"`thin` leaves under {SHORTEST} values. Lower it.", thin=most)
    return values[::thin], float(f"{thin * step:.12g}")


def _get_more(origin: Origin, otherwise: str) -> str:
    return next((f"Change `{name}`." for name in origin.longer), otherwise)


def check_whole(values: Array, step: float, origin: Origin) -> None:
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


def check_varies(values: Array, origin: Origin) -> None:
    if (constant := values.min() == values.max()) or runs_one_way(values):
        cause = f"is constant, at {values[0]:g}" if constant else "runs one way, as times do"
        cure = _get_more(origin, "Use a voltage trace.")
        raise InputError(f"The series {cause}. {cure}", **origin.longer)


def check_values(values: Array, step: float, origin: Origin) -> None:
    """Refuse a series that is too short, has gaps, or does not vary."""
    check_whole(values, step, origin)
    check_varies(values, origin)
