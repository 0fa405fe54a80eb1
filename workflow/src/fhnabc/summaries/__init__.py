"""The choices of summaries. Each builds a distance from the observation."""

from collections.abc import Callable

from .autocorrelation import density_and_acf, structure_and_acf
from .canonical import canonical
from .spikes import spikes
from .structure import structure
from .target import PathDistance, Target
from .wasserstein import wasserstein

SUMMARIES: dict[str, Callable[[Target], PathDistance]] = {
    "structure": structure,
    "canonical": canonical,
    "wasserstein": wasserstein,
    "acf": density_and_acf,
    "structure_acf": structure_and_acf,
    "spikes": spikes,
}
