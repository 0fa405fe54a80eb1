"""Spikes whose tops an amplifier or a converter has cut off."""

import numpy as np

from ..runtime.arrays import Array

_TOP, _SHOULDER = 0.015, 0.15  # below the highest value, as shares of its height
_ABOVE_NOISE = 20  # sds, or levels of the converter


def describe_clipping(values: Array) -> str:
    """A round peak spends twice as long on its shoulders as on its top, and a clipped one less."""
    top, changes = values.max(), np.abs(np.diff(values))
    height = top - np.median(values)
    if not height > _ABOVE_NOISE * max(
        np.median(changes), changes[changes > 0].min(initial=np.inf)
    ):
        return ""
    firsts, ends = (
        np.flatnonzero(np.diff(np.r_[False, values > top - _SHOULDER * height, False]))
        .reshape(-1, 2)
        .T
    )
    so_far = np.r_[0, np.cumsum(values > top - _TOP * height)]
    on_top = so_far[ends] - so_far[firsts]
    is_flat = (on_top >= 2) & (on_top > (ends - firsts) / 2)
    # A step's plateau is flat too, but it is long. And a coarse sampling may straddle a peak.
    is_brief = (ends - firsts).sum() < len(values) / 4 and (ends - firsts).max() < len(values) / 20
    if not is_brief or is_flat.sum() < max(2, np.count_nonzero(on_top) / 2):
        return ""
    return (
        f"the spikes are cut flat at {top:.3g}, as if the amplifier had clipped them. Their height "
        "and shape are then wrong, and so is all that is estimated from those."
    )
