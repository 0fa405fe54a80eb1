"""Free units: a recording is offset + gain V(t / time_scale) + noise Z, with Z white."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..model._interface import BaseModel, Frame, Marginal, Prepared, Wording
from ..model._paper import PAPER
from ..model.lanes import simulate_lanes
from ..priors import LEAST_MASS, PARAMETERS, UNITS, Prior, describe_prior, prior_from
from ..runtime.arrays import Array
from ..series._checks import Origin, check_values, thinned
from ..settings import Settings, as_given
from ..summaries.moments import centre_rows
from ._measurement import measure
from ._prior import FreePrior
from ._settings import DEFAULTS, describe_choices, free_settings, marginals_of, thinning_for

FREE_PARAMETERS = PARAMETERS + UNITS


class FreeUnits(BaseModel):
    name, parameters, fixed, assumes = PAPER.name, FREE_PARAMETERS, PAPER.fixed, PAPER.assumes
    logarithmic, defaults = True, DEFAULTS
    estimated_units = frozenset({"gain", "time", "noise"})
    wording = Wording(
        PAPER.wording.title,
        "free units",
        "ms",
        "cell",
        meanings={
            **PAPER.wording.meanings,
            "gain": "The size of one unit of the model's voltage. A spike spans about two.",
            "time_scale": "The length of one unit of the model's time.",
            "noise": "The sd of the white noise of the measurement.",
        },
        dimensions={"gain": "voltage", "time_scale": "time", "noise": "voltage"},
        if_wide={
            "time_scale": "A longer time_scale can offset a lower epsilon and a higher gamma, beta "
            "and sigma."
        },
        fastest="epsilon",
        if_piled_up="Give a wider `prior`, in a YAML file of your own.",
        if_misfit="For spikes that are narrow and regular, as most cells' are, use `model` cell.",
        if_flawed="Free units simulate white noise, but no filter.",
    )

    def prior_for(self, settings: Settings) -> Prior:
        description = describe_prior(settings.prior)
        ranges = np.array([description[name] for name in UNITS]).T
        prior = FreePrior(ranges, of_theta=prior_from(description), sim_step=settings.sim_step)
        if prior.allowed_mass() < LEAST_MASS:
            raise InputError(
                f"A `sim_step` of {settings.sim_step:g} ms is too coarse for nearly all of the "
                "prior. Lower it, or move the prior's time_scale or epsilon up."
            )
        return prior

    def marginals(self, settings: Settings) -> dict[str, Marginal]:
        return marginals_of(describe_prior(settings.prior))

    def fill_paths(
        self, paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame
    ) -> None:
        gain, time_scale, noise = thetas[:, len(PARAMETERS) :].T
        steps = settings.sim_step / time_scale
        simulate_lanes(thetas, keys, steps, settings.thinning, settings.burnt_values, paths)
        measure(paths, gain / frame.unit, noise / frame.unit, keys)
        if settings.center:
            centre_rows(paths)
        elif frame.origin:
            paths -= np.float32(frame.origin / frame.unit)

    def prepare(
        self,
        values: Array,
        step: float,
        given: Mapping[str, Any],
        origin: Origin,
        usual_step: float | None = None,
    ) -> Prepared:
        """Choose from the data whatever is not given, and say so."""
        chosen = as_given(given)
        check_values(values, step, origin)
        thin = chosen.pop("thin") if "thin" in chosen else thinning_for(values)
        values, step = thinned(values, step, thin)
        check_values(values, step, origin)
        chosen = free_settings(values, step, chosen)
        ready = super().prepare(values, step, chosen, origin, usual_step)
        return ready._replace(note=describe_choices(values, ready.settings, thin, as_given(given)))

    def shortest_time_constants(self, particles: Any) -> Any:
        return particles["epsilon"] * particles["time_scale"]


FREE_UNITS = FreeUnits()
