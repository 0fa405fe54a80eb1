"""NumPy and Parquet files: one array, or named columns of any type."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ...runtime.arrays import Array
from ...runtime.storage import read_table
from .._sweep import Selection
from .._tables import Columns, from_matrix, text_columns
from ..names import is_time_name
from .dialects import stamps_in_ms

_MOST_LABELS = 20


def _as_numbers(column: pd.Series) -> Array | None:
    """Decimals and numbers that are stored as text count too."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        return column.to_numpy()
    texts = column.astype(object).map(lambda x: x.decode() if isinstance(x, bytes) else str(x))
    plain = texts.replace({"True": "1", "False": "0"}).str.replace(",", ".").to_numpy(object)
    readable = pd.notna(pd.to_numeric(plain, errors="coerce"))
    if readable.mean() < 0.5:
        return None
    return np.where(readable, plain, "nan").astype(float)  # pandas would round the last digit


def _as_times(column: pd.Series) -> Array | None:
    if column.dtype.kind not in "mM":
        return stamps_in_ms(column.astype(str).tolist())
    times = ((column - column.iloc[0]) / np.timedelta64(1, "ms")).to_numpy()
    return times if np.any(times > 0) else None


def from_frame(frame: pd.DataFrame) -> Columns:
    """Flags and labels come after the other channels, as they are never the voltage."""
    numbers: list[tuple[str, Array]] = []
    flags: list[tuple[str, Array]] = []
    clocks, texts = [], []
    for name, column in frame.items():
        if column.dtype.kind not in "mM" and (values := _as_numbers(column)) is not None:
            is_flag = column.dtype.kind not in "fiu" and len(np.unique(values)) <= _MOST_LABELS
            (flags if is_flag else numbers).append((str(name), values))
        elif (times := _as_times(column)) is not None:
            clocks.append(("time (ms)", times))
        else:
            texts.append(str(name))
    if not numbers:
        raise InputError(
            f"None of its columns holds one number in each row: {', '.join(map(repr, texts))}. "
            "Save the voltages so."
        )
    timed = any(is_time_name(name) for name, _ in numbers)
    names, arrays = zip(*([] if timed else clocks[:1]), *numbers, *flags, strict=True)
    return Columns(np.column_stack(arrays), list(names), warnings=text_columns(texts))


def read_numpy(path: Path, _: Selection) -> Columns:
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if names := array.dtype.names:
        return from_frame(pd.DataFrame({name: array[name].ravel() for name in names}))
    return from_matrix(array)


def read_parquet_columns(path: Path, _: Selection) -> Columns:
    table = read_table(path)
    frame = table.to_pandas(use_threads=False, ignore_metadata=True)
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        # pandas stores an evenly spaced index as three numbers, and not as a column.
        if isinstance(index, dict) and index["name"] is not None:
            steps = np.arange(index["start"], index["stop"], index["step"])
            if len(steps) == len(frame):
                frame.insert(0, str(index["name"]), steps, allow_duplicates=True)
    stored = (table.schema.metadata or {}).items()
    fields = {key.decode("latin-1"): text.decode(errors="replace") for key, text in stored}
    for key in ("PANDAS_ATTRS", "fhnabc"):
        with suppress(KeyError, TypeError, ValueError):
            fields |= json.loads(fields[key])
    return replace(from_frame(frame), fields=fields)
