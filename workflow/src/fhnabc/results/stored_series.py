"""The series that a run was fitted to, as its folder holds it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..runtime.arrays import Array
from ..runtime.storage import StrPath, read_metadata, read_parquet, write_parquet
from ..series._observation import Observation

SERIES_FILE = "fitted_series.parquet"
_OBSERVATIONS_FILE = "fitted_observations.parquet"  # if there are several, or there is an input
_SWEEPS_FILE = "fitted_and_withheld.parquet"  # for a model that takes a cell's sweeps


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


class _StoredSweep(NamedTuple):
    """One of a cell's sweeps, whole but thinned."""

    number: int
    title: str
    role: str  # such as "fitted" or "withheld"
    data: Observation
    warnings: Sequence[str] = ()
    measures: Mapping[str, float] = {}  # taken before it was thinned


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


def _described(observations: Sequence[Observation]) -> list[dict[str, Any]]:
    """Return what identifies them in a run's metadata."""
    return [
        {"data_sha256": series_hash(one.values), "data_length": len(one.values), "step": one.step}
        | {"input_sha256": None if one.input is None else series_hash(one.input)}
        for one in observations
    ]


def _write_observations(
    observations: Sequence[Observation],
    folder: StrPath,
    name: str = _OBSERVATIONS_FILE,
    metadata: dict[str, Any] | None = None,
) -> None:
    tables = [
        pd.DataFrame({"observation": k, "value": one.values, "input": one.input}).astype(
            {"input": float}
        )
        for k, one in enumerate(observations, start=1)
    ]
    if tables:
        write_parquet(pd.concat(tables), Path(folder, name), metadata)
    else:
        Path(folder, name).unlink(missing_ok=True)


def _read_observations(
    folder: StrPath, expected: list[dict[str, Any]], name: str = _OBSERVATIONS_FILE
) -> tuple[Observation, ...]:
    """Damaged ones, or another run's, count as absent."""
    try:
        tables = read_parquet(Path(folder, name)).groupby("observation")
        found = tuple(
            Observation(rows["value"], own["step"], rows["input"] if own["input_sha256"] else None)
            for (_, rows), own in zip(tables, expected, strict=True)
        )
    except (OSError, ValueError, KeyError):
        return ()
    return found if _described(found) == expected else ()


def _sweeps_described(sweeps: Sequence[_StoredSweep]) -> dict[str, Any]:
    labels = [[s.number, s.title, s.role, list(s.warnings), dict(s.measures)] for s in sweeps]
    return {"sweeps": labels, "observations": _described([one.data for one in sweeps])}


def _write_sweeps(sweeps: Sequence[_StoredSweep], fitted_hash: str, folder: StrPath) -> None:
    """The run's metadata does not list them, so that withholding others needs no new fit."""
    metadata = _sweeps_described(sweeps) | {"data_sha256": fitted_hash}
    _write_observations([one.data for one in sweeps], folder, _SWEEPS_FILE, metadata)


def _read_sweeps(folder: StrPath, fitted_hash: str) -> tuple[_StoredSweep, ...]:
    """Damaged ones, or another run's, count as absent."""
    try:
        metadata = read_metadata(Path(folder, _SWEEPS_FILE))
        found = _read_observations(folder, metadata["observations"], _SWEEPS_FILE)
        pairs = zip(metadata["sweeps"], found, strict=True)
        sweeps = tuple(_StoredSweep(k, t, role, one, w, m) for (k, t, role, w, m), one in pairs)
        return sweeps if metadata["data_sha256"] == fitted_hash else ()
    except (OSError, ValueError, KeyError):
        return ()
