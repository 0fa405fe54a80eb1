"""The settings that the cell model takes from the data. Each is in the spikes' own scales."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..model._interface import Frame
from ..runtime.arrays import Array
from ..series._checks import SHORTEST, Origin
from ..summaries._spike_rule import SpikeRule, Spikes, find_spikes, spans_of
from ._distance import HEIGHT, TROUGH, WIDTH, cell_of
from ._false_spikes import refuse_hum, refuse_synaptic

FEWEST_SPIKES = 4
_SAMPLES_PER_WIDTH, _STEPS_PER_WIDTH = 10, 64
_BURN_IN = 2  # intervals


def frame_of(series: Array) -> Frame:
    return Frame(float(np.median(series)), float(np.ptp(series)))


def spikes_in(series: Array) -> tuple[Frame, Spikes]:
    """Return a frame that leaves no trace of the unit, and the spikes in that frame."""
    frame = frame_of(series)
    return frame, find_spikes(frame.standardised(series))


def describe_corrections(found: Spikes, unit: float) -> Iterator[str]:
    """Say how the series that is compared with the paths differs from the recording."""
    if found.artefacts:
        samples = "1 sample was" if found.artefacts == 1 else f"{found.artefacts} samples were"
        yield f"{samples} taken for an artefact, and left out of the comparison."
    if found.drift:
        yield (
            f"The baseline drifts by {unit * found.drift:.3g}. The model does not, so it was "
            "compared with the series without that drift."
        )


def _are_graded(found: Spikes) -> bool:
    """Whether there are ever more peaks, the lower one looks. Spikes are all or none."""
    y, (baseline, level) = found.series.astype(np.float32), found.rule
    higher, lower = (
        len(spans_of(y, SpikeRule(baseline, baseline + share * (level - baseline))))
        for share in (1.25, 0.64)
    )
    return higher < 0.85 * found.number and lower > 2 * found.number


def check_spikes(series: Array, found: Spikes, step: float, origin: Origin) -> None:
    refuse_hum(series, step, found)
    refuse_synaptic(series, found, origin)
    cure = "Choose a `sweep` or `channel` that fires, or a longer window."
    if found.number < FEWEST_SPIKES:
        has = {0: "no spikes", 1: "only 1 spike"}.get(found.number, f"only {found.number} spikes")
        if not found.number and spikes_in(-series)[1].number >= FEWEST_SPIKES:
            cure += " If its spikes point down, change the sign of `scale`."
        raise InputError(
            f"The series has {has}, which is too few for the cell model: it needs "
            f"{FEWEST_SPIKES}. {cure}"
        )
    if _are_graded(found):
        raise InputError(
            "The series has no spikes for the cell model: its peaks are of all sizes, as synaptic "
            f"potentials and noise are. {cure}"
        )


class Scales(NamedTuple):
    """The size of a series' spikes. Times are in samples."""

    spikes: int
    width: float
    interval: float
    height: float
    trough: float  # its depth below the median

    @classmethod
    def of(cls, series: Array, step: float, origin: Origin) -> "Scales":
        frame, found = spikes_in(series)
        check_spikes(series, found, step, origin)
        width, *sizes = cell_of(found).features[[WIDTH, HEIGHT, TROUGH]].tolist()
        height, trough = (frame.unit * size for size in sizes)
        return cls(found.number, width, len(series) / found.number, height, trough)

    def thinning(self) -> int:
        most = self.spikes * self.interval / SHORTEST
        return max(1, int(min(self.width / _SAMPLES_PER_WIDTH, most)))

    def simulation(self, step: float) -> dict[str, Any]:
        return {
            "sim_step": step / math.ceil(_STEPS_PER_WIDTH / self.width),
            "burn_in": step * math.ceil(_BURN_IN * self.interval),
        }
