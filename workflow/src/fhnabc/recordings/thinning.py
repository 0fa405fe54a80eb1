"""A series at a coarser step and a shorter duration."""

from ..errors import InputError
from ..runtime.arrays import Array
from ..settings import whole_ratio

STEP_TOLERANCE = 1e-3  # a 30 kHz step can only be written approximately


def thin_and_cut(values: Array, step: float, obs_step: float, duration: float | None) -> Array:
    """Every k-th value, unfiltered, from time 0 to `duration`."""
    if not (every := whole_ratio(obs_step, step, STEP_TOLERANCE)):
        raise InputError(
            f"its step, {step:g} ms, cannot give {obs_step:g} ms. "
            f"Set `obs_step` to a multiple of {step:g}."
        )
    values = values[::every]
    if duration is None:
        return values
    if duration > (len(values) + 1e-6) * obs_step:
        held = (len(values) - 1) * obs_step
        raise InputError(f"it lasts {held:g} ms, not {duration:g}. Lower `duration`.")
    return values[: int(duration / obs_step + 1e-6) + 1]
