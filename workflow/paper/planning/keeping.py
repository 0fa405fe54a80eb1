"""How a study stands in the record."""

from dataclasses import dataclass
from typing import Literal

# The particles that are kept: those of the first repeats' last iterations, of all their
# iterations, of every repeat's last iteration, or none. With "ranks", no earlier iteration's
# statistics are kept either.
Drawn = Literal["posteriors", "iterations", "repeats", "nothing", "ranks"]


@dataclass(frozen=True)
class Keeping:
    drawn: Drawn = "posteriors"
    part_of: str = ""  # the study that has all its runs, and with which it is renewed
    timed: bool = False  # its runs' times are compared, so they take turns
