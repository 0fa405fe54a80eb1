"""What groups of cells can be compared in. Each `cell_model` adds its own to the measured ones."""

from typing import NamedTuple

from ..cells._estimates import QUANTITIES
from ..neuron._family import DEFINITIONS, PROPERTIES, REST, SAG, THRESHOLD, TROUGH

MEASURED, FITTED = "measured", "fitted"
_WITHOUT_RATIOS = (REST, SAG, THRESHOLD, TROUGH)  # which may lie on either side of 0


class Quantity(NamedTuple):
    model: str  # the `cell_model` that gives it, where "none" stands for all
    meaning: str
    has_ratios: bool = True


def of_the_model(name: str) -> str:
    return f"model's {name}"


COMPARED = {
    **{
        n: Quantity("none", own.meaning, n not in _WITHOUT_RATIOS) for n, own in DEFINITIONS.items()
    },
    # The noise of the measurement is the rig's, and says nothing of the cell.
    **{n: Quantity("cell", meaning) for n, (_, meaning) in QUANTITIES.items() if n != "noise"},
    **{
        of_the_model(n): Quantity("neuron", own.meaning, n not in _WITHOUT_RATIOS)
        for n, own in PROPERTIES.items()
    },
}
# A neuron model's properties restate measured ones, and would only take their share of the errors.
USUAL_OUTCOMES = [name for name, own in COMPARED.items() if own.model != "neuron"]
