"""Atomic files, and Parquet tables that carry a JSON description."""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

StrPath = str | os.PathLike[str]
_METADATA_KEY = b"fhnabc"


@contextmanager
def atomic(path: StrPath) -> Iterator[Path]:
    """Yields a temporary path, which replaces `path` only once it is whole and on the disk."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{secrets.token_hex(8)}.partial")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        error.filename = error.filename or (str(path) if error.errno else None)
        raise
    finally:
        partial.unlink(missing_ok=True)


def write_text(text: str, path: StrPath) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8")


def _no_formula(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell


def write_csv(frame: pd.DataFrame, path: StrPath) -> None:
    write_text(frame.map(_no_formula).to_csv(index=False, lineterminator="\n"), path)


def write_parquet(
    frame: pd.DataFrame, path: StrPath, metadata: dict[str, Any] | None = None
) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    table = table.replace_schema_metadata({_METADATA_KEY: json.dumps(metadata or {})})
    with atomic(path) as partial, partial.open("wb") as file:
        pq.write_table(table, file, write_page_checksum=True)


def read_table(path: StrPath) -> pa.Table:
    with pq.ParquetFile(path, page_checksum_verification=True, pre_buffer=False) as file:
        return file.read(use_threads=False)


def read_parquet(path: StrPath) -> pd.DataFrame:
    return read_table(path).to_pandas(use_threads=False)


def read_metadata(path: StrPath) -> dict[str, Any]:
    return json.loads((pq.read_schema(path).metadata or {})[_METADATA_KEY])
