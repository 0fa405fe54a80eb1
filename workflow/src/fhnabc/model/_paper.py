"""The paper's model, in the paper's units: Algorithm 2, its priors and its distance."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..priors import PARAMETERS, UNITS, Prior, describe_prior, prior_from
from ..runtime.arrays import Array, per_thread
from ..runtime.compiled import compiled
from ..sampler.smc import Distance
from ..series._checks import SHORTEST, Origin, check_steps
from ..settings import Settings
from ..summaries._target import OverPilot, Target
from ..summaries.moments import centre_rows
from ..summaries.spectrum import empty_queue, flush
from ..summaries.structure import Observed, add_distance, observe
from ._grid_check import OR_FREE, check_grid
from ._interface import BaseModel, Frame, Marginal, ModelSimulator, Wording
from .lanes import simulate_lanes
from .noise import LANES


class PaperModel(BaseModel):
    name, parameters = "paper", PARAMETERS
    fixed: Mapping[str, Any] = {}
    longest_step = Settings.sim_step
    assumes = ("skewness", "roughness", "drift")
    wording = Wording(
        "FitzHugh–Nagumo fit",
        "the paper's units",
        "ms",
        "cell",
        meanings={
            "epsilon": "How fast the voltage moves, beside the recovery variable. Lower is faster.",
            "gamma": "How strongly the voltage drives recovery. Higher gives shorter spikes.",
            "beta": "How far rest is from firing. Beside gamma, higher gives fewer spikes.",
            "sigma": "The strength of the noise that drives the cell.",
        },
        fastest="epsilon",
        if_piled_up="Raise `budget`, check `scale` and the time unit, or give a wider `prior`, "
        "such as a YAML file of your own. A cell's own scales need `units` free.",
        if_misfit="The paper's units fix the height and duration of a spike. To estimate them, fit "
        "again with `units` free and no `scale`. For a cell's spikes, use `model` cell.",
        if_flawed="With `units` free, the gain, the offset and white noise are estimated too. On "
        "clean data, a lower `sim_step` may help.",
    )

    def prior_for(self, settings: Settings) -> Prior:
        if ranged := [name for name in describe_prior(settings.prior) if name in UNITS]:
            raise InputError(
                f"The prior has a range for {ranged[0]}, which the paper's units fix. "
                "Set `units` to free.",
                units="free",
            )
        return prior_from(settings.prior)

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        prior = describe_prior(settings.prior)
        return {name: Marginal(prior["family"], prior[name]) for name in PARAMETERS}

    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        steps = np.full(len(keys), settings.sim_step)
        simulate_lanes(thetas, keys, steps, settings.thinning, settings.burnt_values, paths)
        if settings.center:
            centre_rows(paths)

    def distance(self, simulator: ModelSimulator) -> Distance:
        if simulator.settings.summaries == "structure":
            return papers_distance(simulator.target, simulator.settings)
        return super().distance(simulator)

    # The paper compares the values as they are, and smooths over a share of their duration.

    def frame(self, series: Array, settings: Settings) -> Frame:
        return Frame(series.mean() if settings.center else 0)

    def span(self, length: int, settings: Settings) -> float:
        return settings.span_factor * (length - 1) * settings.obs_step

    def least_bandwidth(self, settings: Settings) -> float:
        return settings.least_bandwidth

    def target(self, series: Array, settings: Settings, over_pilot: OverPilot) -> Target:
        span = self.span(len(series), settings)
        return Target(series, span, settings.center, over_pilot, False, settings.least_bandwidth)

    def checked_series(self, v: ArrayLike, settings: Settings, origin: Origin) -> Array:
        check_grid(series := super().checked_series(v, settings, origin), settings, origin)
        return series

    def check_length(self, length: int, settings: Settings) -> None:
        check_steps(length, settings, OR_FREE)
        if SHORTEST <= length <= self.span(length, settings):
            usual = Settings.span_factor * Settings.obs_step / settings.obs_step
            raise InputError(
                f"A step of {settings.obs_step:g} ms is too coarse for the spectrum's smoother. "
                f"Check the time unit, or lower `span_factor`.{OR_FREE}",
                span_factor=float(f"{usual:.2g}"),
            )

    def shortest_time_constants(self, particles: Any) -> Any:
        return particles["epsilon"]


PAPER = PaperModel()


def papers_distance(target: Target, settings: Settings) -> Distance:
    observed = observe(target)
    sampling = settings.sim_step, settings.thinning, settings.burnt_values, settings.center
    buffer = per_thread(lambda: np.empty((LANES, len(target.series)), np.float32))
    return lambda thetas, keys, threshold: _simulate_and_compare(
        thetas, keys, threshold, sampling, observed, buffer()
    )


@compiled
def _simulate_and_compare(
    thetas: Array, keys: Array, threshold: float, sampling: tuple, observed: Observed, buffer: Array
) -> Array:
    """Lines 20 to 22 of Algorithm 1 for a whole batch, without a return to Python.

    A few paths at a time are compared while they are still in the cache. The distances are those
    that `fill_paths` and `structure` give.
    """
    step, thinning, burn_in, center = sampling
    distances, queue = np.zeros(len(keys)), empty_queue(observed.spectrum.length)
    steps = np.full(LANES, step)
    for first in range(0, len(keys), LANES):
        paths = buffer[: len(keys) - first]
        simulate_lanes(thetas[first:], keys[first:], steps, thinning, burn_in, paths)
        if center:
            centre_rows(paths)
        for j in range(len(paths)):
            add_distance(paths[j], observed, threshold, queue, distances, first + j)
    flush(queue, observed.spectrum, distances)
    return distances
