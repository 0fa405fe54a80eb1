"""The cell model as an instance of the seam."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..model._interface import (
    BaseModel,
    Frame,
    Marginal,
    Prepared,
    Simulator,
    Stretch,
    Wording,
    in_groups,
)
from ..priors import Prior
from ..runtime.arrays import Array
from ..runtime.sources import fingerprint
from ..sampler.population import State
from ..sampler.smc import Distance, Sampler
from ..series._checks import Origin, check_steps, check_values, thinned
from ..settings import Settings, as_given
from ..summaries._spike_rule import find_spikes
from . import _sampler
from ._distance import cell_of, distances, median_of
from ._equations import PARAMETERS
from ._lanes import simulate_cells
from ._prior import CellPrior, marginals_of, ranges_for, with_ranges
from ._settings import Scales, frame_of

_MOST_STEPS = 5_000_000  # of one path: 200 spikes that are 600 widths apart
_VOLTAGES, _TIMES = ("gain", "noise"), ("rise", "fast", "slow", "relax")
_UNUSED = ("units", "refine", "center", "kernel", "summaries", "span_factor", "least_bandwidth")


class CellModel(BaseModel):
    name, parameters, estimates = "cell", PARAMETERS, frozenset({"gain", "time", "noise"})
    logarithmic, signed, stops_by_itself = True, ("boost", "drive"), True
    defaults: Mapping[str, Any] = {"particles": 400, "budget": 5_000_000}
    fixed: Mapping[str, Any] = {name: getattr(Settings, name) for name in _UNUSED}
    wording = Wording(
        "Cell model fit",
        time_unit="ms",
        subject="cell",
        dimensions=dict.fromkeys(_VOLTAGES, "voltage") | dict.fromkeys(_TIMES, "time"),
    )

    def prior_for(self, settings: Settings) -> Prior:
        return CellPrior(np.array([ends for _, ends, _ in self.marginals(settings).values()]).T)

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        return marginals_of(settings.prior)

    def frame(self, series: Array, settings: Settings) -> Frame:
        return frame_of(series)

    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        _simulate(paths, thetas, keys, settings, frame)
        for path in paths:  # the offset gives each path the data's median
            path -= median_of(path)

    def distance(self, simulator: Simulator) -> Distance:
        cell = cell_of(find_spikes(simulator.target.series))

        def of_batch(thetas: Array, keys: Array, threshold: float) -> Array:
            found = np.empty(len(keys))
            for group in in_groups(len(keys), simulator.rows):
                paths = simulator.buffer()[: len(keys[group])]
                _simulate(paths, thetas[group], keys[group], simulator.settings, simulator.frame)
                found[group] = distances(paths, cell, threshold)
            return found

        return of_batch

    def sampling(self, sampler: Sampler, state: State) -> Iterator[State]:
        return _sampler.run(sampler, state)

    def window_in(
        self, values: Array, step: float, current: Array | None, origin: Origin
    ) -> Stretch:
        from ._window import steady_firing

        return steady_firing(values, step, current, origin)

    def prepare(
        self,
        values: Array,
        step: float,
        given: Mapping[str, Any],
        origin: Origin,
        usual_step: float | None = None,
    ) -> Prepared:
        """Choose from the spikes whatever is not given, and say what they are like."""
        chosen = as_given(given)
        check_values(values, step, origin)
        values, step = thinned(values, step, chosen.pop("thin", Scales.of(values).thinning()))
        count, width, interval, height = scales = Scales.of(values)
        prior = with_ranges(ranges_for(step * width, step * interval, height), chosen.get("prior"))
        chosen = scales.simulation(step) | chosen | {"prior": prior}
        ready = super().prepare(values, step, chosen, origin, usual_step)
        note = (
            f"Cell model: the series has {count:,} spikes, {height / abs(origin.scale):.3g} high "
            f"and {step * width:.3g} ms wide. It is fitted at a step of {step:g} ms."
        )
        return ready._replace(note="" if {"sim_step", "burn_in"} <= set(as_given(given)) else note)

    def check_length(self, length: int, settings: Settings) -> None:
        check_steps(length, settings, limit=_MOST_STEPS)

    def judge(self) -> Any:
        from . import _judge

        return _judge

    def describe(self, length: int, settings: Settings) -> dict[str, Any]:
        """Its code is no part of the engine's fingerprint, and so is named here."""
        return {"name": self.name, "code": fingerprint(Path(__file__))}


CELL = CellModel()


def _simulate(paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame) -> None:
    units = [frame.unit if name in _VOLTAGES else 1 for name in PARAMETERS]
    sampling = settings.sim_step, settings.thinning, settings.burnt_values
    simulate_cells(thetas / units, keys, *sampling, paths)
