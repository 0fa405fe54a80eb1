"""What is measured on one cell, as far as its sweeps allow. No model has a part in this."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from ..errors import InputError
from ..neuron._drift import drifts
from ..neuron._family import (
    ADAPTATION,
    DEFINITIONS,
    HEIGHT,
    LEAST_STEP,
    RATE,
    REST,
    RHEOBASE,
    SAG,
    SLOPE,
    THRESHOLD,
    TROUGH,
    WIDTH,
    Family,
    response_to,
    unthinned_trials,
)
from ..neuron._measures import StepResponse
from ..neuron._protocols import STEPS, Trial, repeats_in
from ..neuron._spikes import Scale, scale_of
from ..recordings._cell_sweeps import Sweep
from ._results import Result

_USUAL_SPIKE = Scale(-45, 80, 1)  # for a cell that never fires
_OF_SPIKES = (THRESHOLD, HEIGHT, WIDTH, TROUGH)
# The quantities that move with each condition under which they are taken.
_DEPENDING = {
    "rate": (ADAPTATION, *_OF_SPIKES),
    "current": (RATE, SAG),
    "duration": (RATE, RHEOBASE, SLOPE, ADAPTATION),
}
_FEW_SAMPLES, _FEWEST_IN_TRAIN = 4, 3
_SHORTEST_STEP = 20  # ms. A briefer pulse evokes one spike, and shows no rate
_MEMBRANE = (-200, -10)  # mV


def _row(name: str, value: float, steps: Sequence[StepResponse], is_step: bool = True) -> dict:
    each = [(s.rate(), s.size, s.step * (s.end - s.first)) for s in steps]
    conditions = dict(zip(_DEPENDING, np.mean(each, axis=0), strict=True))
    known = {
        k: x for k, x in conditions.items() if name in _DEPENDING[k] and (is_step or k == "rate")
    }
    return {"quantity": name, "value": value, "unit": DEFINITIONS[name].unit, **known}


def _is_bracketed(family: Family) -> bool:
    """Whether a weaker step was silent, or the next weaker one would have been no step at all."""
    sizes = [group[0].amplitude for group in family.firing]
    starts_low = len(sizes) > 1 and 0 < sizes[0] < 1.5 * (sizes[1] - sizes[0])
    return bool(np.isfinite(family.bracket[0]) or starts_low)


def _on_the_steps(family: Family, trials: Sequence[Trial]) -> Iterator[str]:
    if not family.firing:
        strongest = max(trial.amplitude for trial in family.series)
        yield (
            f"The cell fires in no step up to {strongest:z.0f} pA. So it has no rheobase, and its "
            "group's may be higher than it seems."
        )
    elif not _is_bracketed(family):
        yield (
            f"The weakest step already fires, at {family.bracket[1]:z.0f} pA. So the rheobase is "
            "unknown, and its group's may be lower than it seems."
        )
    if abs(holding := np.median([trial.levels[0] for trial in family.series])) > LEAST_STEP:
        yield (
            f"The cell is held with {holding:.0f} pA. Its resting voltage is the one at that "
            "current, from which its steps are counted."
        )
    if np.median([(trial.spikes < trial.window[0]).any() for trial in family.series]):
        yield "The cell fires before its steps, so its voltage there is no true rest."
    steps = [trial for trial in trials if trial.kind == STEPS]
    yield from (said.partition(" The model")[0] for said, _ in drifts(steps, family.series))


def _of_steps(family: Family, trials: Sequence[Trial], scale: Scale) -> Result:
    @cache
    def response(trial: Trial) -> StepResponse:
        return response_to(trial, trial.sweep.data.values, trial.sweep.data.step, scale)

    rows = []
    for name in DEFINITIONS:
        if (steps := family.steps_for(name)) and (name != RHEOBASE or _is_bracketed(family)):
            (value,) = family.value(name, lambda t, measure: getattr(response(t), measure)())
            # A recorded current's own noise must not set two equal steps apart.
            value = value.round() if name == RHEOBASE else value
            rows.append(_row(name, value, list(map(response, steps))))
    curve = [
        (round(group[0].amplitude, 1), float(np.mean([response(t).rate() for t in group])))
        for group in repeats_in([t for t in family.series if t.amplitude > -LEAST_STEP])
    ]
    return Result(pd.DataFrame(rows), list(_on_the_steps(family, trials)), curve)


def _without_steps(sweeps: Sequence[Sweep], scale: Scale) -> Result:
    """Measure the sweep with the most spikes, and any others at its constant current."""

    def whole(one: Sweep) -> StepResponse:
        return StepResponse(
            one.voltage.astype(np.float32), one.step, 0, len(one.voltage), 0, scale.rule
        )

    def level(one: Sweep) -> float:
        is_constant = one.current is not None and np.std(one.current) < LEAST_STEP
        return float(np.median(one.current)) if one.current is not None and is_constant else np.nan

    busiest = max(sweeps, key=lambda one: len(whole(one).spikes))
    alike = [one for one in sweeps if abs(level(one) - level(busiest)) < LEAST_STEP]
    responses = list(map(whole, alike or [busiest]))
    each = [
        {n: getattr(r, DEFINITIONS[n].measure)() for n in (RATE, *_OF_SPIKES)} for r in responses
    ]
    values, spikes = pd.DataFrame(each).mean(), whole(busiest).spikes
    how = (
        "over all sweeps at one constant current" if alike else "in the sweep with the most spikes"
    )
    if not alike and len(spikes) >= _FEWEST_IN_TRAIN:  # it may fire only during a stimulus
        values[RATE] = 1000 / (busiest.step * np.diff(spikes).mean())
        how += ", from its first spike to its last"
    if alike and not len(spikes):
        values[REST] = np.median([np.median(one.voltage) for one in alike])
    rows = pd.DataFrame(_row(str(name), x, responses, is_step=False) for name, x in values.items())
    caution = (
        "No step of current starts from rest in the sweeps as they were read, so there is no "
        f"rheobase, input resistance or the like. The firing rate is taken {how}."
    )
    return Result(
        rows.assign(rate=rows["rate"].mask(rows["rate"].notna(), values[RATE])), [caution]
    )


def measure(sweeps: Mapping[int, Sweep]) -> Result:
    level = np.median([np.median(one.voltage) for one in sweeps.values()])
    if not _MEMBRANE[0] < level < _MEMBRANE[1]:
        raise InputError(
            f"Its voltage lies around {level:.3g} mV, which is no membrane potential. Check "
            "`channel`, `voltage_unit` and `scale`."
        )
    scale = scale_of((one.voltage, one.step) for one in sweeps.values()) or _USUAL_SPIKE
    trials = unthinned_trials({k: s for k, s in sweeps.items() if s.current is not None}, scale)
    trials = [trial for trial in trials if np.ptp(trial.window) >= _SHORTEST_STEP]
    if (family := Family.among(trials)).series:
        found = _of_steps(family, trials, scale)
    else:
        found = _without_steps(list(sweeps.values()), scale)
    samples, cautions = scale.width / max(one.step for one in sweeps.values()), [*found.cautions]
    if samples < _FEW_SAMPLES and scale is not _USUAL_SPIKE:
        cautions += [f"A spike is only {samples:.2g} samples wide, so its shape is seen poorly."]
    values = found.values.dropna(subset="value").assign(determined=True)
    return Result(values, cautions, found.curve)
