"""The series that a run was fitted to, as its folder holds it."""

import hashlib
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from ..recordings.source import UNKNOWN, Source
from ..runtime.arrays import Array
from ..runtime.storage import StrPath, read_metadata, read_parquet, write_parquet

SERIES_FILE = "fitted_series.parquet"


def series_hash(values: Array) -> str:
    return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()


def write_stored(values: Array, step: float, source: Source, folder: StrPath) -> None:
    table = pd.DataFrame({"time": source.start + step * np.arange(len(values)), "voltage": values})
    write_parquet(table, Path(folder, SERIES_FILE), {"step": step, "source": asdict(source)})


def read_stored(folder: StrPath, expected_hash: str) -> tuple[Array | None, Source]:
    """A run is whole without its series, so one that is damaged or another's counts as absent."""
    try:
        values = read_parquet(path := Path(folder, SERIES_FILE))["voltage"].to_numpy(copy=True)
        source = Source(**read_metadata(path)["source"])
    except (OSError, ValueError, KeyError, TypeError):
        return None, UNKNOWN
    return (values, source) if series_hash(values) == expected_hash else (None, UNKNOWN)
