"""The cell model's parts, and how it takes its settings from the data."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from ..model._interface import (
    WITHOUT_SUMMARIES,
    BaseModel,
    Frame,
    Marginal,
    ModelSimulator,
    Prepared,
    Stretch,
    Wording,
)
from ..runtime.arrays import Array
from ..sampler.smc import Distance
from ..series._checks import Origin, check_steps, check_values, thinned
from ..settings import Settings, as_given
from ..summaries._spike_rule import find_spikes
from ._distance import cell_of, distances, median_of
from ._equations import PARAMETERS
from ._lanes import simulate_cells
from ._prior import LEAST, CellPrior, ranges_for
from ._settings import Scales, frame_of

if TYPE_CHECKING:
    from ..assessment._assessor import Assessor

_MOST_STEPS = 5_000_000  # of one path: 200 spikes that are 600 widths apart
_VOLTAGES, _TIMES = ("gain", "noise"), ("rise", "fast", "slow", "relax")


class CellModel(BaseModel):
    name, parameters, estimated_units = "cell", PARAMETERS, frozenset({"gain", "time", "noise"})
    logarithmic, signed, fits_sweeps = True, ("boost", "drive"), True
    defaults: Mapping[str, Any] = {"particles": 400, "budget": 5_000_000, "sampler": "metropolis"}
    fixed: Mapping[str, Any] = WITHOUT_SUMMARIES
    wording = Wording(
        "Cell model fit",
        time_unit="ms",
        subject="cell",
        dimensions=dict.fromkeys(_VOLTAGES, "voltage") | dict.fromkeys(_TIMES, "time"),
        if_flat="",  # its table of estimates says what is not determined
        if_piled_up="Do not rely on it. It affects the other estimates too, so see how far they "
        "move with a wider `prior`.",
    )

    def prior_for(self, settings: Settings) -> CellPrior:
        return CellPrior.of(settings.prior)

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        return self.prior_for(settings).marginals()

    def frame(self, series: Array, settings: Settings) -> Frame:
        return frame_of(series)

    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        _simulate(paths, thetas, keys, settings, frame)
        for path in paths:  # the offset gives each path the data's median
            path -= median_of(path)

    def distance(self, simulator: ModelSimulator) -> Distance:
        """The features do not depend on the offset, so these paths go without it."""
        cell = cell_of(find_spikes(simulator.target.series))
        fill = partial(_simulate, settings=simulator.settings, frame=simulator.frame)
        return simulator.distance_by(
            lambda paths, threshold: distances(paths, cell, threshold), fill
        )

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
        chosen = as_given({**given, "prior": None})
        given_names = set(chosen)
        check_values(values, step, origin)
        at_first = Scales.of(values, step, origin)
        values, step = thinned(values, step, chosen.pop("thin", at_first.thinning()))
        count, width, interval, height, trough = scales = Scales.of(values, step, origin)
        ranges = ranges_for(step * width, step * interval, height, trough)
        prior = CellPrior.described(ranges, given.get("prior"), LEAST)
        chosen = scales.simulation(step) | chosen | {"prior": prior}
        ready = super().prepare(values, step, chosen, origin, usual_step)
        note = (
            f"Cell model: the series has {count:,} spikes, {height / abs(origin.scale):.3g} high "
            f"and {step * width:.3g} ms wide. It is fitted at a step of {step:g} ms."
        )
        return ready._replace(note="" if {"sim_step", "burn_in"} <= given_names else note)

    def check_length(self, length: int, settings: Settings) -> None:
        check_steps(length, settings, limit=_MOST_STEPS)

    def assessor(self) -> "Assessor":
        from ._assessor import CELL_ASSESSOR

        return CELL_ASSESSOR


CELL = CellModel()


def _simulate(paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame) -> None:
    units = [frame.unit if name in _VOLTAGES else 1 for name in PARAMETERS]
    sampling = settings.sim_step, settings.thinning, settings.burnt_values
    simulate_cells(thetas / units, keys, *sampling, paths)
