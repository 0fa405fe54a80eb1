"""From a window of values and the user's settings to a fit that can start."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import InputError
from ..runtime.arrays import Array
from ..sampler.free_prior import prior_of
from ..settings import Settings, as_given, settings_for, whole_number
from .checks import SHORTEST, Origin, check_values, checked_series
from .free_settings import describe_choices, free_settings, thinning_for


class Prepared(NamedTuple):
    values: Array  # thinned
    series: Array  # and centred, if the settings say so
    settings: Settings
    note: str  # on the settings that were chosen for the user


def prepare(
    values: Array,
    step: float,
    given: Mapping[str, Any],
    origin: Origin,
    usual_step: float = Settings.sim_step,
) -> Prepared:
    """`given` holds settings, and perhaps `thin`."""
    chosen = as_given(given)
    if free := chosen.get("units") == "free":
        check_values(values, step, origin)
    thin = chosen.pop("thin") if "thin" in chosen else thinning_for(values) if free else 1
    if (thin := whole_number("thin", thin, 1, 10**6)) > 1:
        if thin > (most := (len(values) - 1) // (SHORTEST - 1)) > 0:
            raise InputError(f"`thin` leaves under {SHORTEST} values. Lower it.", thin=most)
        values, step = values[::thin], float(f"{thin * step:.12g}")
    if free:
        check_values(values, step, origin)
        chosen = free_settings(values, step, chosen)
    settings, note = settings_for(step, chosen, usual_step)
    series = checked_series(values, settings, origin)
    if free:
        prior_of(settings)
        note = describe_choices(values, settings, thin, as_given(given))
    return Prepared(values, series, settings, note)
