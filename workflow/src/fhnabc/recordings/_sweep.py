"""What every format is read into: the channels of one sweep, each with its clock."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from ..errors import InputError
from ..runtime.arrays import Array
from ._limits import check_sweeps
from ._metadata import StatedStep
from .names import _plain_unit

Parsed = TypeVar("Parsed")
_NO_SIGNAL = "It holds no sampled signal. Save the voltage trace itself."


@dataclass(frozen=True)
class Selection:
    """Choices that only some formats need."""

    sweep: int | None = None
    variable: str | None = None
    decimal: str | None = None
    layout: str | None = None
    each_voltage: bool = False  # of a table is a sweep
    parsed: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)

    def _once(self, parse: Callable[..., Parsed], *arguments: Any) -> Parsed:
        """Selections that share `parsed` parse a file once for all its sweeps."""
        if (key := (parse, *arguments)) not in self.parsed:
            self.parsed[key] = parse(*arguments)
        return self.parsed[key]

    def sweep_index(self, count: int) -> int:
        sweep = 1 if self.sweep is None else self.sweep
        if not count:
            raise InputError(_NO_SIGNAL)
        check_sweeps(count)
        if not 1 <= sweep <= count:
            raise InputError(
                f"It has no sweep {sweep}. Choose a `sweep` from 1 to {count}.", sweep=1
            )
        return sweep - 1


@dataclass(frozen=True, eq=False)
class Clock:
    step: float | None = None  # in ms, where the format itself defines it
    stated: tuple[StatedStep, ...] = ()  # by fields that we know only by their names
    times: Array | None = None
    name: str = ""  # of the times
    start: float = 0  # in ms, where a sweep's channels may begin at different times


def step_of_rate(hertz: float) -> float:
    """In ms, without the error of a header that holds 32-bit numbers."""
    if math.isclose(hertz, round(hertz), rel_tol=2e-7):
        return 1000 / round(hertz)
    return float(f"{1000 / hertz:.7g}")


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    unit: str
    load: Callable[[], Array]  # a file may hold far more channels than memory does
    clock: Clock
    heading: str = ""  # its name and unit as a table has them
    note: str = ""  # on how its values are converted
    warning: str = ""
    is_command: bool = False  # by the format's own word
    cell: object = None  # what a voltage shares with its current, where the file tells them apart
    bias: float = 0  # in pA, which the amplifier added to a voltage's command
    amplitude: float | None = None  # in pA, of the step that a voltage's heading names

    def __post_init__(self) -> None:
        object.__setattr__(self, "unit", _plain_unit(self.unit))

    @cached_property
    def values(self) -> Array:
        return self.load()

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name


@dataclass(frozen=True)
class Sweep:
    channels: list[Channel]
    note: str = ""  # which part of the file this is
    warnings: tuple[str, ...] = ()
    count: int = 1  # of the file's sweeps
    elsewhere: Mapping[str, int] = field(default_factory=dict)  # the sweep of each channel's name
    commands: Mapping[int, Array] = field(default_factory=dict)  # currents in pA, by their voltage
    is_mixed: bool = False  # the channels of all the sweeps are offered together
    command_faults: Mapping[int, str] = field(default_factory=dict)  # why a command is unknown
    first: int = 0  # the channel that is meant if none is named

    def __post_init__(self) -> None:
        if not self.channels:
            raise InputError(_NO_SIGNAL)
