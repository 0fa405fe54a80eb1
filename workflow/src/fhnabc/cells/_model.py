"""The cell model as an instance of the seam, with the settings that it takes from the data."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..model._interface import BaseModel, Frame, Marginal, Prepared, Simulator, Wording, in_groups
from ..priors import Prior
from ..runtime.arrays import Array
from ..runtime.sources import fingerprint
from ..sampler.population import State
from ..sampler.smc import Distance, Sampler
from ..series._checks import SHORTEST, Origin, check_steps, check_values, thinned
from ..settings import Settings, as_given
from ..summaries._spike_rule import Spikes, find_spikes
from . import _sampler
from ._distance import COUNT, HEIGHT, WIDTH, cell_of, distances, median_of
from ._equations import PARAMETERS
from ._lanes import simulate_cells
from ._prior import CellPrior, ranges_for, with_ranges

FEWEST_SPIKES = 4
SAMPLES_PER_WIDTH, STEPS_PER_WIDTH = 10, 20
BURN_IN = 2  # intervals


def spikes_in(series: Array) -> tuple[Frame, Spikes]:
    """Return a frame that leaves no trace of the unit, and the spikes in that frame."""
    frame = CELL.frame(series, Settings())
    return frame, find_spikes(frame.standardised(series))


class CellModel(BaseModel):
    name, parameters, estimates = "cell", PARAMETERS, frozenset({"gain", "time", "noise"})
    defaults = {"particles": 256}
    fixed = {
        name: getattr(Settings, name)
        for name in ("units", "refine", "kernel", "summaries", "span_factor", "least_bandwidth")
    } | {"center": False}
    wording = Wording("Cell model fit", time_unit="ms", subject="cell")

    def prior_for(self, settings: Settings) -> Prior:
        ranges: Any = settings.prior
        return CellPrior(np.array([ranges[name] for name in PARAMETERS]).T)

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        ranges: Any = settings.prior
        return {name: Marginal("own", ranges[name]) for name in PARAMETERS}

    def frame(self, series: Array, settings: Settings) -> Frame:
        return Frame(float(np.median(series)), float(np.ptp(series)))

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

    def prepare(
        self,
        values: Array,
        step: float,
        given: Mapping[str, Any],
        origin: Origin,
        usual_step: float | None = None,
    ) -> Prepared:
        chosen = as_given(given)
        check_values(values, step, origin)
        width = _measured(values, origin)[0]
        thin = max(1, int(min(width / SAMPLES_PER_WIDTH, len(values) / SHORTEST)))
        values, step = thinned(values, step, chosen.pop("thin", thin))
        width, interval, height = _measured(values, origin)
        ranges = ranges_for(step * width, step * interval, height)
        chosen = {
            "sim_step": step / math.ceil(STEPS_PER_WIDTH / width),
            "burn_in": step * math.ceil(BURN_IN * interval),
            **chosen,
            "prior": with_ranges(ranges, chosen.get("prior", {})),
        }
        return super().prepare(values, step, chosen, origin, usual_step)

    def check_length(self, length: int, settings: Settings) -> None:
        check_steps(length, settings)

    def describe(self, length: int, settings: Settings) -> dict[str, Any]:
        return {"name": self.name, "code": fingerprint(Path(__file__))}


CELL = CellModel()


def _measured(values: Array, origin: Origin) -> tuple[float, float, float]:
    frame, found = spikes_in(values)
    if found.count < FEWEST_SPIKES:
        raise InputError(f"few {found.count}")
    features = cell_of(found).features
    return features[WIDTH], len(values) / features[COUNT], frame.unit * features[HEIGHT]


def _simulate(paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame) -> None:
    units = np.where(np.isin(PARAMETERS, ("gain", "noise")), frame.unit, 1)
    sampling = settings.sim_step, settings.thinning, settings.burnt_values
    simulate_cells(thetas / units, keys, *sampling, paths)
