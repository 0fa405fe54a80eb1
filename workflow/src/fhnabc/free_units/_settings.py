"""The settings that free units take from the data. Each is stated in the data's own scales."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.fft

from ..model._interface import Frame, Marginal, prior_in_words
from ..priors import PARAMETERS, UNITS, describe_prior
from ..runtime.arrays import Array
from ..settings import Settings
from ..summaries._spike_rule import find_spikes
from ..summaries._spikes import spike_features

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


class Events(NamedTuple):
    """The spikes of a series, or else the fluctuations of its baseline."""

    samples: float  # of a spike at half its height, or else of the baseline's memory
    spikes: int = 0
    height: float = 0


def events_in(series: Array) -> Events:
    frame = Frame(series.mean(), float(np.ptp(series)))
    values = frame.standardised(series)
    mended, rule, *_ = find_spikes(values)
    count, height, width, _ = spike_features(mended[None].astype(np.float32), rule)[0]
    if count:
        return Events(float(width), int(count), frame.unit * height)
    power = np.abs(scipy.fft.rfft(values, 2 * len(values))) ** 2
    covariances = scipy.fft.irfft(power)[1 : len(values)]  # white noise adds to lag 0 alone
    return Events(1 + int(np.argmax(covariances <= abs(covariances[0]) / 2)))


def thinning_for(series: Array) -> int:
    most = min(events_in(series).samples / _SAMPLES_PER_EVENT, len(series) / _FEWEST_VALUES)
    return max(1, int(most))


def _substeps(series: Array, events: Events) -> int:
    """Count the steps for each value that resolve a spike, and its upstroke of 2 to 3 epsilons.

    On a clean, regular trace, a step of a third of epsilon already doubles epsilon's estimate.
    """
    wanted = _STEPS_PER_SPIKE / events.samples
    if events.spikes:
        # Sampling smears even an instant jump over one sample.
        upstroke = np.ptp(series) / np.abs(np.diff(series)).max() - 1
        wanted = max(wanted, _STEPS_PER_UPSTROKE / max(upstroke, 1e-3))
    return min(math.ceil(wanted - 1e-6), _MOST_SUBSTEPS if events.spikes else _QUIET_SUBSTEPS)


def _unit_ranges(series: Array, event: float, spiking: bool) -> dict[str, list[float]]:
    """The model's spikes span about 2. Without any, the trace may be a small part of that."""
    gain, sd = float(np.ptp(series)) / 2, float(series.std())
    return {
        "gain": [0.3 * gain, (5 if spiking else 300) * gain],
        "time_scale": [event / 10, 100 * event],
        "noise": [0.001 * sd, 0.7 * sd],  # up to half the variance
    }


def free_settings(series: Array, step: float, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `given` settings, with the rest chosen for this series."""
    events = events_in(series)
    substeps = _substeps(series, events)
    burn_in = step * min(math.ceil(_BURN_IN * events.samples), len(series))
    chosen = DEFAULTS | {"sim_step": step / substeps, "burn_in": burn_in} | dict(given)
    prior = describe_prior(chosen["prior"])
    ranges = _unit_ranges(series, step * events.samples, events.spikes > 0)
    return chosen | {"prior": prior | {name: prior.get(name, ranges[name]) for name in ranges}}


def marginals_of(prior: Mapping[str, Any]) -> dict[str, Marginal]:
    family = dict.fromkeys(PARAMETERS, prior["family"]) | dict.fromkeys(UNITS, "loguniform")
    return {k: Marginal(family[k], prior[k], may_vanish=k == "noise") for k in family if k in prior}


def _in_words(events: Events, step: float) -> str:
    """Hum, an artefact or a synaptic potential can pass for a spike. Their size gives them away."""
    time = f"{events.samples * step:.3g} ms"
    if not events.spikes:
        return f"the series has no spikes, and its autocorrelation halves in {time}"
    spikes = "1 spike" if events.spikes == 1 else f"{events.spikes:,} spikes"
    return f"the series has {spikes}, {events.height:.3g} high and {time} wide"


def describe_choices(series: Array, settings: Settings, thin: int, given: Mapping[str, Any]) -> str:
    """State the settings that were not `given`, if there are any."""
    shown = {
        "thin": f" {thin} ({len(series):,} values at step {settings.obs_step:g} ms)",
        "center": "",
        "burn_in": f" {settings.burn_in:.4g} ms",
        "sim_step": f" {settings.sim_step:.8g} ms",
        **{name: f" {getattr(settings, name)}" for name in ("kernel", "summaries", "budget")},
    }
    lines = [", ".join(f"`{name}`{text}" for name, text in shown.items() if name not in given)]
    if not set(UNITS) <= set(describe_prior(given.get("prior", "wide"))):
        lines += [f"`prior`: {prior_in_words(marginals_of(describe_prior(settings.prior)))}"]
    if not any(lines):
        return ""
    opening = f"Free units: {_in_words(events_in(series), settings.obs_step)}."
    return "\n  ".join([f"{opening} Chosen for it, unless you set them:", *filter(None, lines)])
