"""The choices that say how a file is read. docs/recordings.md explains each."""

from dataclasses import dataclass, fields
from numbers import Integral

from ..errors import InputError
from ..series._window import check_window, is_finite

_CHOICES = {
    "time_unit": ("s", "ms", "us"),
    "decimal": ("comma", "point"),
    "layout": ("columns", "wrapped"),
    "voltage_unit": ("V", "mV", "uV"),
}


@dataclass(frozen=True)
class Options:
    channel: int | str | None = 1
    sweep: int | None = None
    variable: str | None = None
    start: float | None = None
    duration: float | None = None
    obs_step: float | None = None
    resample: bool = False
    scale: float = 1.0
    time_unit: str | None = None
    file_step: float | None = None
    decimal: str | None = None
    layout: str | None = None
    voltage_unit: str | None = None

    def __post_init__(self) -> None:
        for name in ("file_step", "obs_step"):
            if (value := getattr(self, name)) is not None and not (is_finite(value) and value > 0):
                raise InputError(f"`{name}` is {value!r}. Give a positive number of ms.")
        check_window(self.start, self.duration, self.scale)
        if not isinstance(self.channel, Integral | str | None):
            raise InputError(f"`channel` is {self.channel!r}. Give a whole number or a name.")
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"`{name}` is {value!r}. Choose from {', '.join(choices)}.")


OPTIONS = tuple(field.name for field in fields(Options))
