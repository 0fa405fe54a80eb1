"""What a user states of the injected current: its steps, their times, or files that hold it."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ._files import Files


def _numbers(given: Any, separator: str) -> list[float]:
    """Return none if any is no finite number."""
    if isinstance(given, str):
        given = re.split(separator, given.replace("\u2212", "-").strip())
    with suppress(TypeError, ValueError):
        if all(map(math.isfinite, numbers := [float(value) for value in np.ravel(given)])):
            return numbers
    return []


@dataclass(frozen=True, eq=False)
class Stimulus:
    currents: str | Sequence[float] | None = None
    pulse: str | Sequence[float] | None = None
    current_files: Files | None = None

    def __post_init__(self) -> None:
        if self.current_files is not None and not (self.currents is None and self.pulse is None):
            raise InputError("Give either `current_files`, or `currents` and `pulse`.")
        if self.currents is not None:
            self._listed()
        if self.pulse is not None:
            self._ends()

    def _listed(self) -> tuple[list[float], bool]:
        """Return the numbers, and whether they are a first one and an increment."""
        is_series = isinstance(self.currents, str) and ":" in self.currents
        numbers = _numbers(self.currents, ":" if is_series else r"\s*[,;]\s*|\s+")
        if not numbers or (is_series and len(numbers) != 2):
            raise InputError(
                f"`currents` is {self.currents!r}. Give the first step and the increment in pA, as "
                "in -100:25, or each sweep's step, as in -100,50,80."
            )
        if 0 < max(map(abs, numbers)) < 1:
            raise InputError(
                f"`currents` is {self.currents!r}, which looks like nA. Give it in pA."
            )
        return numbers, is_series

    @property
    def is_series(self) -> bool:
        return self.currents is not None and self._listed()[1]

    def _ends(self) -> list[float]:
        ends = _numbers(self.pulse, r"\s*[-–]\s*")
        if len(ends) != 2 or not 0 <= ends[0] < ends[1]:
            raise InputError(
                f"`pulse` is {self.pulse!r}. Give the step's start and end in ms after the sweep's "
                "first sample, as in 200-600."
            )
        return ends

    def amplitudes(self, count: int) -> list[float]:
        """Return the step of each of so many sweeps."""
        numbers, is_series = self._listed()
        if is_series:
            return [numbers[0] + k * numbers[1] for k in range(count)]
        if len(numbers) != count:
            raise InputError(
                f"It has {count} sweep{'s' * (count > 1)}, and `currents` lists {len(numbers)}. "
                "Give one for each."
            )
        return numbers

    def during_pulse(self, times: Array, step: float) -> Array:
        start, end = self._ends()
        if end > times[-1] + 1.001 * step or end - start < step or end < times[-1] / 200:
            raise InputError(
                f"Its sweep lasts {times[-1] + step:g} ms at a step of {step:g}, and `pulse` goes "
                f"from {start:g} to {end:g}. Give its times in ms, within the sweep."
            )
        return (times > start - 1e-3 * step) & (times < end - 1e-3 * step)


STIMULUS = tuple(field.name for field in fields(Stimulus))
