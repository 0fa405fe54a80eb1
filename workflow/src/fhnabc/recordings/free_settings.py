"""The settings that free units take from the data. Each is stated in the data's own scales."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.fft

from ..model.units import UNITS, parameters_in
from ..runtime.arrays import Array
from ..sampler.paths import Frame
from ..sampler.priors import describe_prior
from ..settings import Settings
from ..summaries.spikes import spike_features, spike_rule

DEFAULTS: dict[str, Any] = {
    "center": True,
    "kernel": "olcm",
    "summaries": "spikes",
    "prior": "wide",
    "budget": 500_000,
}
_SAMPLES_PER_EVENT, _FEWEST_VALUES = 12, 2000  # that thinning leaves
_STEPS_PER_SPIKE, _STEPS_PER_UPSTROKE = 24, 12
_QUIET_SUBSTEPS, _MOST_SUBSTEPS = 2, 12  # simulation steps for each value
_BURN_IN = 25  # events


class Pace(NamedTuple):
    samples: float  # of a spike at half its height, or else of the baseline's memory
    spikes: int = 0
    height: float = 0


def pace_of(series: Array) -> Pace:
    frame = Frame(series.mean(), float(np.ptp(series)))
    values = frame.standardised(series)
    count, height, width, _ = spike_features(values[None].astype(np.float32), spike_rule(values))[0]
    if count:
        return Pace(float(width), int(count), frame.unit * height)
    power = np.abs(scipy.fft.rfft(values, 2 * len(values))) ** 2
    covariances = scipy.fft.irfft(power)[1 : len(values)]  # white noise adds to lag 0 alone
    return Pace(1 + int(np.argmax(covariances <= abs(covariances[0]) / 2)))


def thinning_for(series: Array) -> int:
    most = min(pace_of(series).samples / _SAMPLES_PER_EVENT, len(series) / _FEWEST_VALUES)
    return max(1, int(most))


def _substeps(series: Array, pace: Pace) -> int:
    """Enough for a spike's width, and for its upstroke, which takes two to three epsilons.

    On a clean, regular trace, a step of a third of epsilon already doubles epsilon's estimate.
    """
    wanted = _STEPS_PER_SPIKE / pace.samples
    if pace.spikes:
        # Sampling smears even an instant jump over one sample.
        upstroke = np.ptp(series) / np.abs(np.diff(series)).max() - 1
        wanted = max(wanted, _STEPS_PER_UPSTROKE / max(upstroke, 1e-3))
    return min(math.ceil(wanted - 1e-6), _MOST_SUBSTEPS if pace.spikes else _QUIET_SUBSTEPS)


def _unit_ranges(series: Array, event: float, spiking: bool) -> dict[str, list[float]]:
    """The model's spikes span about 2. Without any, the trace may be a small part of that."""
    gain, sd = float(np.ptp(series)) / 2, float(series.std())
    return {
        "gain": [0.3 * gain, (5 if spiking else 300) * gain],
        "time_scale": [event / 10, 100 * event],
        "noise": [0.001 * sd, 0.7 * sd],  # up to half the variance
    }


def free_settings(series: Array, step: float, given: Mapping[str, Any]) -> dict[str, Any]:
    """What is `given`, and the rest chosen for this series."""
    pace = pace_of(series)
    substeps = _substeps(series, pace)
    burn_in = step * min(math.ceil(_BURN_IN * pace.samples), len(series))
    chosen = DEFAULTS | {"sim_step": step / substeps, "burn_in": burn_in} | dict(given)
    prior = describe_prior(chosen["prior"])
    ranges = _unit_ranges(series, step * pace.samples, pace.spikes > 0)
    return chosen | {"prior": prior | {name: prior.get(name, ranges[name]) for name in ranges}}


def describe_prior_briefly(prior: Mapping[str, Any]) -> str:
    def entries(names: list[str]) -> str:
        return ", ".join(f"{k} [{', '.join(f'{x:.3g}' for x in prior[k])}]" for k in names)

    names = parameters_in(prior)
    units = f"; loguniform {entries(names[4:])}" if names[4:] else ""
    return f"{prior['family']} {entries(names[:4])}{units}"


def _in_words(pace: Pace, step: float) -> str:
    """Hum, an artefact or a synaptic potential can pass for a spike. Their size gives them away."""
    time = f"{pace.samples * step:.3g} ms"
    if not pace.spikes:
        return f"the series has no spikes, and its autocorrelation halves in {time}"
    spikes = "1 spike" if pace.spikes == 1 else f"{pace.spikes:,} spikes"
    return f"the series has {spikes}, {pace.height:.3g} high and {time} wide"


def describe_choices(series: Array, settings: Settings, thin: int, given: Mapping[str, Any]) -> str:
    """The settings that were not `given`, if there are any."""
    shown = {
        "thin": f" {thin} ({len(series):,} values at step {settings.obs_step:g} ms)",
        "center": "",
        "burn_in": f" {settings.burn_in:.4g} ms",
        "sim_step": f" {settings.sim_step:.8g} ms",
        **{name: f" {getattr(settings, name)}" for name in ("kernel", "summaries", "budget")},
    }
    lines = [", ".join(f"`{name}`{text}" for name, text in shown.items() if name not in given)]
    if not set(UNITS) <= set(describe_prior(given.get("prior", "wide"))):
        lines += [f"`prior`: {describe_prior_briefly(describe_prior(settings.prior))}"]
    if not any(lines):
        return ""
    opening = f"Free units: {_in_words(pace_of(series), settings.obs_step)}."
    return "\n  ".join([f"{opening} Chosen for it, unless you set them:", *filter(None, lines)])
