"""The neuron model's parts, and how it takes its settings from the sweeps that are fitted."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..model._interface import WITHOUT_SUMMARIES, BaseModel, Frame, Marginal, Selection, Wording
from ..model._parts import Parts, Simulator
from ..runtime.arrays import Array
from ..runtime.workers import Workers
from ..series._checks import check_steps
from ..series._observation import Observation
from ..settings import Settings, as_given
from ._choice import roles_in_words, with_roles
from ._distance import CLOSE_ENOUGH, distance_from
from ._equations import MEANINGS, PARAMETERS
from ._lanes import simulate_neurons
from ._prior import NeuronPrior
from ._rule import FITTED
from ._settings import in_order, most_firing, prior_from, scale_in, with_the_spike
from ._stimulus import cropped

if TYPE_CHECKING:
    from ..assessment._assessor import Assessor

_STEPS_PER_WIDTH, _MOST_STEPS = 32, 5_000_000


class NeuronModel(BaseModel):
    name, parameters = "neuron", PARAMETERS
    takes_sweeps = True
    defaults: Mapping[str, Any] = {
        **{"particles": 96, "populations": 4, "pilot": 768, "budget": 2_000_000},
        **{"sampler": "metropolis", "burn_in": 30},
    }
    fixed: Mapping[str, Any] = WITHOUT_SUMMARIES
    wording = Wording(
        "Neuron model fit",
        time_unit="ms",
        subject="neuron",
        meanings=MEANINGS,
        if_flat="",  # since no parameter is offered as an estimate
        if_piled_up="",
    )
    _current: Array

    def prior_for(self, settings: Settings) -> NeuronPrior:
        assert isinstance(settings.prior, Mapping)
        return NeuronPrior.of(settings.prior)

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        return self.prior_for(settings).marginals()

    def frame(self, series: Array, settings: Settings) -> Frame:
        return Frame()

    def driven_by(self, input: Array | None) -> Self:
        assert input is not None
        (driven := copy(self))._current = input
        return driven

    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        sampling = settings.sim_step, settings.thinning, settings.burnt_values
        simulate_neurons(np.ascontiguousarray(thetas), keys, self._current, *sampling, paths)

    def parts(
        self, observations: Sequence[Observation], settings: Settings, workers: Workers
    ) -> Parts[Any]:
        scale = scale_in(observations)
        spiking, strongest = with_the_spike(observations, scale), most_firing(observations, scale)

        def simulator(sweep: Observation) -> Simulator:
            fill, own = self.driven_by(sweep.input).fill_paths, settings._at_step(sweep.step)
            return Simulator(sweep, partial(fill, settings=own, frame=Frame()), workers)

        def distance(of: Simulator) -> Any:
            roles = (of.observation is one for one in (spiking, strongest))
            return of.distance_by(distance_from(of.observation, scale, *roles))

        close_enough = CLOSE_ENOUGH * len(observations)
        return Parts(observations, self.prior_for(settings), simulator, distance, close_enough)

    def select(self, cell: Any, fitted: Any, withheld: Any, given: Mapping[str, Any]) -> Selection:
        chosen = as_given({**given, "prior": None})
        sweeps = with_roles(cell, fitted, withheld, chosen.pop("thin", None))
        observations = [cropped(sweep.data) for sweep in sweeps if sweep.role == FITTED]
        observations = in_order(observations, scale := scale_in(observations))
        step, prior = observations[0].step, prior_from(observations, scale, given.get("prior"))
        sim_step = step / math.ceil(_STEPS_PER_WIDTH * step / scale.width - 0.2)
        settings = Settings(
            step, **self.completed({"sim_step": sim_step} | chosen | {"prior": prior})
        )
        for one in observations:
            check_steps(len(one.values), settings._at_step(one.step), limit=_MOST_STEPS)
        return Selection(tuple(observations), settings, sweeps, roles_in_words(sweeps))

    def describe(self, length: int, settings: Settings) -> dict[str, Any]:
        return {"name": self.name, "intervals": False}

    def assessor(self) -> "Assessor":
        from ._assessor import NEURON_ASSESSOR

        return NEURON_ASSESSOR


NEURON = NeuronModel()
