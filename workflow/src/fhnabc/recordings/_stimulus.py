"""The current that was injected during a sweep, where the file holds it."""

from ..runtime.arrays import Array
from .channels import Sweep
from .names import PICOAMPERES


def injected_current(sweep: Sweep, index: int) -> Array | None:
    """Return it in pA, at the samples of this channel. A command goes before a measurement."""
    # Beside several cells, a current follows its own cell's voltage.
    nearest = sorted(range(len(sweep.channels)), key=lambda k: abs(k - index - 0.25))
    commands = [sweep.commands[k] for k in nearest if k in sweep.commands]
    others = [sweep.channels[k] for k in nearest if k != index]
    measured = (PICOAMPERES[c.unit] * c.values for c in others if c.unit in PICOAMPERES)
    length = len(sweep.channels[index].values)
    return next((current for current in commands or measured if len(current) == length), None)
