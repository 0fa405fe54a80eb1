"""The series that a run was fitted to, as its folder holds it."""

import hashlib
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ..runtime.arrays import Array
from ..runtime.storage import StrPath, read_metadata, read_parquet, write_parquet

SERIES_FILE = "fitted_series.parquet"


@dataclass(frozen=True)
class Source:
    """Where a series came from. It labels a run's pictures and report, and changes no particle."""

    title: str = ""  # such as the file's name
    description: str = ""  # what was read, and how
    warnings: tuple[str, ...] = ()
    channel: str = ""
    unit: str = ""  # of the recording, before any scaling
    scale: float = 1  # the fitted values over the recording's
    start: float = 0  # the time of the first value, in ms
    command: str = ""  # that repeats the run
    # The whole sweep in outline: its times, its values and any injected current in pA.
    sweep: tuple[tuple[float, ...], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(self.warnings))  # JSON gives a list
        object.__setattr__(self, "sweep", tuple(map(tuple, self.sweep)))


UNKNOWN = Source()


def series_hash(values: Array) -> str:
    return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()


def write_stored(values: Array, step: float, source: Source, folder: StrPath) -> None:
    table = pd.DataFrame({"time": source.start + step * np.arange(len(values)), "voltage": values})
    write_parquet(table, Path(folder, SERIES_FILE), {"step": step, "source": asdict(source)})


def read_stored(folder: StrPath, expected_hash: str) -> tuple[Array | None, Source]:
    """Return the series and its source. A damaged one, or another run's, counts as absent."""
    try:
        values = read_parquet(path := Path(folder, SERIES_FILE))["voltage"].to_numpy(copy=True)
        source = Source(**read_metadata(path)["source"])
    except (OSError, ValueError, KeyError, TypeError):
        return None, UNKNOWN
    return (values, source) if series_hash(values) == expected_hash else (None, UNKNOWN)
