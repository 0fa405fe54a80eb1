"""What each job on one cell leaves for the summary, and how the summary reads it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from scipy import stats

from ..recordings.names import VOLTS
from ..runtime.storage import read_metadata, read_parquet, write_parquet
from ._cautions import as_caution
from ._tables import empty

VALUES = {"quantity": str, "value": float, "unit": str, "determined": bool}
VALUES |= {"rate": float, "current": float, "duration": float}  # where it moves with them


@dataclass(frozen=True, eq=False)
class Result:
    """The measurements of a cell, or what a model's fit says of it."""

    values: pd.DataFrame = field(default_factory=lambda: empty(VALUES))
    cautions: Sequence[str] = ()
    curve: Sequence[Sequence[float]] = ()  # the size of each step from 0 up, and its rate
    is_trusted: bool = True  # whether a fit reproduces or predicts the cell
    verdict: str = ""
    failure: str = ""  # why there are no values

    def save(self, path: Path) -> None:
        facts = {name: value for name, value in vars(self).items() if name != "values"}
        write_parquet(self.values.reindex(columns=list(VALUES)).astype(VALUES), path, facts)

    @classmethod
    def load(cls, path: Path) -> "Result":
        return cls(read_parquet(path), **read_metadata(path))


def _typical(values: pd.Series) -> float:
    return float(stats.gmean(values) if (values > 0).all() else values.mean())


def of_the_cell_model(path: Path) -> Result:
    """Average a table of estimates over its reproduced sweeps, or over all if it has none."""
    table, said = read_parquet(path), read_metadata(path)
    if "failure" in said:
        return Result(failure=said["failure"], is_trusted=False)
    sweeps = table.drop_duplicates("sweep").set_index("sweep")
    is_trusted = bool(sweeps["reproduced"].any())
    rows = table[table["reproduced"] == is_trusted]
    factors = rows["unit"].map(VOLTS).astype(float) / VOLTS["mV"]
    rows = rows.assign(
        median=rows["median"] * factors.fillna(1), unit=rows["unit"].mask(factors.notna(), "mV")
    )
    values = rows.groupby(["quantity", "unit"], sort=False).agg(
        value=("median", _typical), determined=("determined", "mean"), rate=("rate", _typical)
    )
    cautions = list(map(as_caution, said["warnings"]))
    for sweep in rows["sweep"].unique():
        whole = [sweeps.at[sweep, "findings"]]  # as tables without `remarks` have it
        lines = filter(None, said.get("remarks", {}).get(str(sweep), whole))
        cautions += [
            f"In sweep {sweep}, {x[0].lower()}{x[1:]}" if len(sweeps) > 1 else x for x in lines
        ]
    verdict = f"Sweeps reproduced: {sweeps['reproduced'].sum()} of {len(sweeps)}."
    values = values.assign(determined=values["determined"] > 0.5).reset_index()
    return Result(values, cautions, (), is_trusted, verdict)
