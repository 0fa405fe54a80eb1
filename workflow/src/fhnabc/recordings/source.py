"""Where a series came from. It labels a run's pictures and report, and changes no particle."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    title: str = ""  # such as the file's name
    description: str = ""  # what was read, and how
    warnings: tuple[str, ...] = ()
    channel: str = ""
    unit: str = ""  # of the recording, before any scaling
    scale: float = 1  # the fitted values over the recording's
    start: float = 0  # the time of the first value, in ms
    command: str = ""  # that repeats the run

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(self.warnings))  # JSON gives a list


UNKNOWN = Source()
