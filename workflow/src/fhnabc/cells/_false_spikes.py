"""What the rule for spikes takes for firing, and the values' time or unit shows to be none."""

from itertools import product

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..series._checks import Origin
from ..summaries._spike_rule import Spikes, spans_of

_MILLIVOLTS = {"V": 1e3, "mV": 1.0, "µV": 1e-3, "uV": 1e-3}
_MAINS_HZ = (50, 60)
# The share of the variance at the mains' frequency, or at a multiple of it, that makes a trace hum.
_HUM_SHARES = {1: 0.6, 2: 0.85, 3: 0.85}
_NARROW = 0.15  # of the period. Hum stays high for longer, and a spike at such a rate does not
_RESTING_MV = (-120, -20)  # a trace at another level may be from outside the cell
_LEAST_HEIGHT_MV = 10
_SYNAPTIC_MV = (25, -35)  # a synaptic potential rises by less than the first, to below the second


def refuse_hum(values: Array, step: float, found: Spikes) -> None:
    spans = spans_of(found.series.astype(np.float32), found.rule)
    period = np.median(np.diff(spans[:, 0])) if len(spans) > 1 else np.nan
    if len(spans) > 1 and np.median(np.diff(spans)) < _NARROW * period:
        return
    hertz = np.fft.rfftfreq(len(values), step / 1000)
    power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)))) ** 2
    for mains, (multiple, share) in product(_MAINS_HZ, _HUM_SHARES.items()):
        tone = multiple * mains
        is_near = np.abs(hertz - tone) < 0.01 * tone + 2 * hertz[1]
        # Without peaks to count, only a long series resolves the frequency.
        is_on_it = abs(1000 / step / period / tone - 1) < 0.03 if len(spans) > 1 else hertz[1] < 5
        if is_on_it and power[is_near].sum() > share * power[hertz > mains / 2].sum():
            raise InputError(
                f"The series has no spikes: it is mostly a wave of {tone} Hz, as mains hum is. "
                "Choose a `sweep` or `channel` that fires."
            )


def refuse_synaptic(values: Array, found: Spikes, origin: Origin) -> None:
    spans = spans_of(found.series.astype(np.float32), found.rule)
    if origin.unit not in _MILLIVOLTS or not len(spans):
        return
    millivolts = _MILLIVOLTS[origin.unit] / origin.scale
    rest = millivolts * np.median(values)
    peak = millivolts * np.median([values[first:end].max() for first, end in spans])
    is_low = peak - rest < _LEAST_HEIGHT_MV or np.all(np.less([peak - rest, peak], _SYNAPTIC_MV))
    if origin.scale > 0 and _RESTING_MV[0] < rest < _RESTING_MV[1] and is_low:
        raise InputError(
            f"The series has no spikes: its peaks are {peak - rest:.2g} mV high, as synaptic "
            "potentials are. Choose a `sweep` or `channel` that fires."
        )
