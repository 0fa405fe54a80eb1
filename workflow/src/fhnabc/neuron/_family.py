"""A neuron's properties, from its answers to a family of steps. No model has a part in this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..recordings._cell_sweeps import Sweep
from ..results.stored_series import _StoredSweep
from ..runtime.arrays import Array
from ..series._observation import Observation
from ._measures import StepResponse
from ._protocols import (
    STEPS,
    Trial,
    by_protocol,
    firing_in,
    last_full_series,
    repeats_in,
    trials_of,
)
from ._spikes import Scale

RHEOBASE, SLOPE, THRESHOLD, WIDTH = "rheobase", "rate slope", "spike threshold", "spike width"
RATE, REST, SAG, ADAPTATION = "firing rate", "resting voltage", "sag", "adaptation"
HEIGHT, TROUGH = "spike height", "spike trough"
LEAST_STEP = 5  # pA; a smaller one is the holding current's own noise


class Definition(NamedTuple):
    unit: str
    measure: str  # the method of a StepResponse that it rests on
    meaning: str


DEFINITIONS = {
    RATE: Definition("Hz", "rate", "In the strongest step, unless that blocks the firing."),
    RHEOBASE: Definition("pA", "rate", "The weakest step that fires, above the holding current."),
    SLOPE: Definition(
        "Hz/pA", "rate", "That of a straight line through the rates of the steps that fire."
    ),
    "input resistance": Definition(
        "MΩ", "resistance", "How far a silent step moves the voltage in the end, over its size."
    ),
    "time constant": Definition(
        "ms", "time_constant", "That of an exponential which is fitted to a silent step's start."
    ),
    REST: Definition("mV", "rest", "The voltage before the steps, at the holding current."),
    SAG: Definition(
        "", "sag", "The share of its fall that the voltage regains, in the most negative step."
    ),
    ADAPTATION: Definition(
        "", "adaptation", "The last interval over the first, in the strongest step."
    ),
    THRESHOLD: Definition(
        "mV", "threshold", "Where a spike begins to rise by 10 mV/ms, in the middle step."
    ),
    HEIGHT: Definition("mV", "height", "From the threshold to the peak, in the middle step."),
    WIDTH: Definition("ms", "width", "At half of the spike's height, in the middle step."),
    TROUGH: Definition("mV", "trough", "The lowest voltage between spikes, in the middle step."),
}
# Those that are also measured on a fitted model.
PROPERTIES = {
    name: DEFINITIONS[name]
    for name in (RHEOBASE, "input resistance", "time constant", SLOPE, ADAPTATION, THRESHOLD, WIDTH)
}
Measured = Callable[[Trial, str], Array | float]  # a measure of a step, in one answer or in many


def _is_from_rest(trial: Trial) -> bool:
    return trial.kind == STEPS and trial.main == 1


def response_to(trial: Trial, voltage: Array, step: float, scale: Scale) -> StepResponse:
    first, end = (min(round(time / step), len(voltage)) for time in trial.window)
    y = voltage.astype(np.float32, copy=False)
    return StepResponse(y, step, first, end, trial.amplitude, scale.rule)


def unthinned_trials(sweeps: Mapping[int, Sweep], scale: Scale) -> list[Trial]:
    whole = [
        _StoredSweep(k, "", "", Observation(one.voltage, one.step, one.current))
        for k, one in sweeps.items()
    ]
    return trials_of(whole, scale)


def measures_of(sweeps: Mapping[int, Sweep], scale: Scale) -> dict[int, dict[str, float]]:
    """Return what each sweep allows to be measured, with the time between its values as `step`."""
    found = {k: {"step": one.step} for k, one in sweeps.items()}
    for trial in filter(_is_from_rest, unthinned_trials(sweeps, scale)):
        response = response_to(trial, trial.sweep.data.values, trial.sweep.data.step, scale)
        values = {own.measure: getattr(response, own.measure)() for own in PROPERTIES.values()}
        found[trial.number] |= {name: float(x) for name, x in values.items() if np.isfinite(x)}
    return found


def _median(rows: Sequence[Array | float]) -> Array:
    """Over the steps, without those that are NaN."""
    return pd.DataFrame(np.column_stack(rows)).median(axis=1).to_numpy()


@dataclass(frozen=True)
class Family:
    """The cell's steps from rest, of which each property has its own."""

    silent: list[Trial]
    firing: list[list[Trial]]  # the repeats of each size, from the weakest up
    series: list[Trial]  # that those belong to, with its silent steps and any that block

    @classmethod
    def among(cls, trials: Sequence[Trial]) -> "Family":
        steps = list(filter(_is_from_rest, trials))
        series = max(
            map(last_full_series, by_protocol(steps)),
            key=lambda one: (len(firing_in(one)), max(trial.amplitude for trial in one)),
            default=[],
        )
        return cls([t for t in steps if not t.evoked], firing_in(series), series)

    def steps_for(self, name: str) -> list[Trial]:
        negative = [trial for trial in self.silent if trial.amplitude < -LEAST_STEP]
        positive = [trial for trial in self.silent if trial.amplitude > LEAST_STEP]
        if DEFINITIONS[name].measure in ("resistance", "time_constant"):
            return negative or sorted(positive, key=lambda trial: trial.amplitude)[:1]
        if name == SAG:
            return repeats_in(negative)[0] if negative else []
        if name == REST:
            return self.series
        if name == RATE and not self.firing:
            return repeats_in(positive)[-1] if positive else []
        if name == SLOPE:
            return [trial for group in self.firing for trial in group] if self.firing[1:] else []
        place = {RHEOBASE: 0, RATE: -1, ADAPTATION: -1}.get(name, len(self.firing) // 2)
        return self.firing[place] if self.firing else []

    @property
    def bracket(self) -> tuple[float, float]:
        """The strongest silent step below the weakest that fires, and that one."""
        weakest = self.firing[0][0].amplitude
        below = (t.amplitude for t in self.silent if t.amplitude < weakest - LEAST_STEP)
        return max(below, default=-np.inf), weakest

    def value(self, name: str, measured: Measured) -> Array:
        """Return a property of each answer."""
        if not (steps := self.steps_for(name)):
            return np.full(1, np.nan)
        if name == RHEOBASE:
            return np.array(self.bracket[1:])
        rows = [measured(trial, DEFINITIONS[name].measure) for trial in steps]
        if name == SLOPE:
            sizes = np.array([trial.amplitude for trial in steps])
            return np.column_stack(rows) @ (centred := sizes - sizes.mean()) / (centred @ centred)
        return _median(rows)

    def of_the_cell(self) -> pd.Series:
        def stored(trial: Trial, measure: str) -> float:
            return trial.sweep.measures.get(measure, np.nan)

        return pd.Series({name: self.value(name, stored)[0] for name in PROPERTIES})
