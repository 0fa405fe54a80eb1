"""Spikes whose tops an amplifier or a converter has cut off."""

import numpy as np

from ..runtime.arrays import Array
from ._window import _runs

_TOP = (0.015, 0.03)  # its depth as a share of the height, which grows with the noise
_SHOULDER = 10  # times as deep
_ABOVE_NOISE = 20  # sds, or levels of the converter


def describe_clipping(values: Array) -> str:
    """A round peak spends twice as long on its shoulders as on its top, and a clipped one less."""
    top, changes = values.max(), np.abs(np.diff(values))
    noise = max(np.median(changes), changes[changes > 0].min(initial=np.inf))
    if not (height := top - np.median(values)) > _ABOVE_NOISE * noise:
        return ""
    depth = height * np.clip(4 * noise / height, *_TOP)
    firsts, ends = _runs(values > top - _SHOULDER * depth).T
    so_far = np.r_[0, np.cumsum(values > top - depth)]
    on_top, widths = so_far[ends] - so_far[firsts], ends - firsts
    is_flat = (on_top >= 2) & (on_top > widths / 2)
    # A step's plateau is flat too, but it is long. And a coarse sampling may straddle a peak.
    is_brief = widths.sum() < len(values) / 4 and widths.max() < len(values) / 20
    if not is_brief or is_flat.sum() < max(2, np.count_nonzero(on_top) / 2):
        return ""
    return (
        f"the spikes are cut flat at {top:.3g}, as if the amplifier had clipped them. Their height "
        "and shape are then wrong, and so is all that is estimated from those."
    )
