"""The choices of summaries. Each builds a distance from the observation.

structure.py is the paper's distance, and canonical.py is the one that it compares it with.
"""

from collections.abc import Callable
from functools import partial

from .._released import names_of
from ._target import PathDistance, Target
from .canonical import canonical
from .structure import structure

__getattr__ = names_of(__name__)


def _further(name: str, target: Target) -> PathDistance:
    """The paper's fit does not load these."""
    from ._alternatives import density_and_acf, structure_and_acf, wasserstein
    from ._spikes import spikes

    with_acf = {"acf": density_and_acf, "structure_acf": structure_and_acf}
    return {"wasserstein": wasserstein, "spikes": spikes, **with_acf}[name](target)


SUMMARIES: dict[str, Callable[[Target], PathDistance]] = {
    "structure": structure,
    "canonical": canonical,
    **{name: partial(_further, name) for name in ("wasserstein", "acf", "structure_acf", "spikes")},
}
