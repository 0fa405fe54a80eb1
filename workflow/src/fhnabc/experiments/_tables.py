"""The table of estimates, which has a row for each cell, sweep and quantity."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..runtime.storage import write_csv, write_parquet

ESTIMATES = "estimates.parquet"
COLUMNS = {
    **{"name": str, "sweep": int, "start": float, "duration": float},
    **{"current": float, "spikes": int, "rate": float},
    **{"quantity": str, "median": float, "q05": float, "q95": float, "unit": str},
    **{"determined": bool, "reproduced": bool, "findings": str},
}


def empty(columns: dict[str, type]) -> pd.DataFrame:
    return pd.DataFrame(columns=list(columns)).astype(columns)


def save_table(table: pd.DataFrame, path: Path, **metadata: Any) -> None:
    """Write it as Parquet, and beside that as CSV."""
    write_parquet(table, path, metadata)
    write_csv(table, path.with_suffix(".csv"))


def label(quantity: str, unit: str) -> str:
    return f"{quantity} ({unit})" if unit else quantity
