"""The cell model's estimates for a physiologist: what each means, and whether the data fix it."""

import numpy as np
import pandas as pd

from ..results._diagnostics import piles
from ..results._record import Record
from ..results._statistics import summarise
from ._equations import U0

PINNED = 3  # the factor within which the ends of an interval must lie
AT_AN_EDGE = (
    "A parameter at the edge of its prior affects all the others: with a wider prior, even those "
    "that are pinned down can leave their intervals."
)
# The prior's ranges that can put a quantity at an edge. The one called gain is the spike gain's.
_RESTS_ON = {"spike gain": {"gain"}, "gain": {"boost"}}
_RESTS_ON |= {"fall": {"rise", "drag"}, "push": {"drive", "slow"}}

# Each quantity's unit, where "V" stands for the recording's, and its meaning.
QUANTITIES = {
    "rise": ("ms", "The time constant of the upstroke. Lower is a steeper rise."),
    "fall": ("ms", "The time constant of the downstroke, which is rise (1 + 0.77 drag)."),
    "fast": ("ms", "The time constant of recovery during a spike. Lower ends the spike sooner."),
    "spike gain": ("V", "The scale of the spike above threshold, which is gain (1 + boost)."),
    "gain": ("V", "The scale of the swing from the trough up to threshold."),
    "relax": ("ms", "The time constant with which recovery wears off after a spike."),
    "push": ("1/ms", "How hard the input pushes the cell over threshold, which is drive / slow."),
    "slow": ("ms", "The time constant with which the voltage moves recovery between spikes."),
    "drive": ("", "The input beyond threshold. Below 0 the cell fires only by chance."),
    "diffusion": ("1/√ms", "The strength of the cell's own noise, which varies the intervals."),
    "noise": ("V", "The sd of the white noise of the measurement."),
    "drag": ("", "How much recovery slows the voltage, so that spikes fall slowly."),
    "boost": ("", "How much the spike is stretched, beside the swing below threshold."),
}


def with_derived(thetas: pd.DataFrame) -> pd.DataFrame:
    """Add the combinations that say more than the parameters in them."""
    derived = {
        "fall": thetas["rise"] * (1 - 2 * U0 * thetas["drag"]),  # at the upper knee
        "spike gain": thetas["gain"] * (1 + thetas["boost"]),
        "push": thetas["drive"] / thetas["slow"],
    }
    return thetas.assign(**derived)[list(QUANTITIES)]


def estimates(run: Record) -> pd.DataFrame:
    """Return the quantities that the data pin down, and then the others."""
    posterior = run.posterior
    table = summarise(with_derived(posterior).assign(weight=posterior["weight"]))
    table = table[["median", "q05", "q95"]].rename_axis("quantity")
    units, meanings = map(np.array, zip(*QUANTITIES.values(), strict=True))
    table.loc[units == "V"] /= abs(run.source.scale)

    crowded = {name for name, *_ in piles(posterior, run.model.marginals(run.settings))}
    at_edge = np.array([bool(crowded & _RESTS_ON.get(name, {name})) for name in table.index])
    narrow = (table["q95"] / table["q05"]).between(1 / PINNED, PINNED)
    return table.assign(
        unit=[run.source.unit if unit == "V" else str(unit) for unit in units],
        determined=narrow & ~at_edge,
        at_edge=at_edge,
        meaning=meanings,
    ).sort_values("determined", ascending=False, kind="stable")
