"""The record's folder, which docs/record.md describes.

A study has one JSON file, with its provenance and its runs' labels and times. The runs' statistics
and particles lie in two tables that all studies share, under a name that their contents give.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from fhnabc.errors import InputError
from fhnabc.priors import PARAMETERS
from fhnabc.runtime.storage import atomic, read_parquet, write_text

from ..planning.keeping import Drawn
from ..provenance import Provenance

FORMAT = 1
Entry = dict[str, Any]  # a study's file
_KEY = ["run", "iteration"]
_DRAWN = [*PARAMETERS, "weight"]
_TELLING = ["iteration", "simulations", "threshold", *(f"{name}_mean" for name in PARAMETERS)]
_STATISTICS = (
    "iteration",
    "threshold",
    "simulations",
    "acceptance",
    "ess",
    "rejected",
    *PARAMETERS,
)


@dataclass(frozen=True)
class Packed:
    """A study as the record keeps it."""

    entry: Entry
    history: tuple[pd.DataFrame, ...] = ()
    particles: tuple[pd.DataFrame, ...] = ()


def _plain(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """JSON has no NaN."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _entry(provenance: Provenance, table: pd.DataFrame, **content: Any) -> Entry:
    types = {name: str(kind) for name, kind in table.dtypes.items()}
    return {"format": FORMAT, "provenance": provenance, "columns": types, **content}


def pack_table(table: pd.DataFrame, provenance: Provenance) -> Packed:
    """A few measurements, such as Table 4's."""
    return Packed(_entry(provenance, table, rows=_plain(table)))


def _drawn_iterations(run: pd.DataFrame, drawn: Drawn) -> list[int]:
    iterations, is_first = run["iteration"].tolist(), run["repeat"].iloc[0] == 1
    if drawn == "iterations" and is_first:
        return iterations
    return iterations[-1:] * int(drawn == "repeats" or (drawn == "posteriors" and is_first))


def pack_runs(
    history: pd.DataFrame, particles: pd.DataFrame, provenance: Provenance, drawn: Drawn
) -> Packed:
    """A study's aggregate, with only the particles that are drawn."""
    runs, statistics, kept = {}, [], []
    for scenario, run in history.groupby("scenario", sort=False):
        run = run.tail(1) if drawn == "ranks" else run
        varies = run.nunique(dropna=False).gt(1) | run.columns.str.startswith(_STATISTICS)
        name = hashlib.sha256(run[_TELLING].to_numpy("<f8").tobytes()).hexdigest()[:12]
        statistics.append(
            run.loc[:, varies].drop(columns="seconds", errors="ignore").assign(run=name)
        )
        iterations = _drawn_iterations(run, drawn)
        own = particles[
            (particles["scenario"] == scenario) & particles["iteration"].isin(iterations)
        ]
        kept.append(own[["iteration", *_DRAWN]].assign(run=name))
        (labels,) = _plain(run.loc[:, ~varies].drop(columns="seconds", errors="ignore").head(1))
        seconds = run["seconds"].round(4).tolist()
        runs[scenario] = {"run": name, "drawn": iterations, "labels": labels, "seconds": seconds}
    return Packed(_entry(provenance, history, runs=runs), tuple(statistics), tuple(kept))


def _as_text(value: Any, indent: str = "", opened: int = 2) -> str:
    """JSON with a line for each run, so that a reader and git can follow it."""
    if not (value and opened and isinstance(value, dict | list)):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner = indent + " "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _as_text(v, opened=0) for v in value) + f"\n{indent}]"
    lines = (
        f"{inner}{json.dumps(k)}: {_as_text(v, inner, opened - (k != 'provenance'))}"
        for k, v in value.items()
    )
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


@dataclass(frozen=True)
class Record:
    folder: Path

    @property
    def config_file(self) -> Path:
        return self.folder / "config.yaml"

    def file_of(self, study: str) -> Path:
        return self.folder / "studies" / f"{study}.json"

    @property
    def studies(self) -> list[str]:
        return sorted(file.stem for file in self.folder.glob("studies/*.json"))

    @contextmanager
    def _reading(self, file: Path) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, yaml.YAMLError) as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            raise InputError(
                f"The record's file {file} is missing or damaged ({cause}). Restore it from git."
            ) from None

    def config(self) -> dict[str, Any]:
        with self._reading(self.config_file):
            return {**yaml.safe_load(self.config_file.read_bytes())}

    def entry(self, study: str) -> Entry:
        if not (file := self.file_of(study)).exists():
            raise InputError(
                f"The record in {self.folder} has no study {study}. It has "
                f"{', '.join(self.studies) or 'none'}. docs/record.md says how to add one."
            )
        with self._reading(file):
            entry = json.loads(file.read_bytes())
            if entry["format"] > FORMAT:
                raise InputError(f"{file} has the newer format {entry['format']}. Upgrade fhnabc.")
            return entry | {"provenance": entry["provenance"] | {"recorded": True}}

    def _shared(self, name: str) -> pd.DataFrame:
        with self._reading(file := self.folder / f"{name}.parquet"):
            return read_parquet(file)

    def table(self, study: str) -> pd.DataFrame:
        """A study's measurements, or the history of its runs."""
        entry = self.entry(study)
        shared = None if "rows" in entry else self._shared("history").set_index("run")
        with self._reading(self.file_of(study)):
            if shared is None:
                table = pd.DataFrame(entry["rows"], columns=list(entry["columns"]))
            else:
                table = pd.concat(
                    shared.loc[[run["run"]]].assign(**run["labels"], seconds=run["seconds"])
                    for run in entry["runs"].values()
                )
            return table[list(entry["columns"])].astype(entry["columns"]).reset_index(drop=True)

    def particles(self, study: str) -> pd.DataFrame:
        shared, runs = self._shared("particles"), self.entry(study)["runs"]
        wanted = [(name, run["run"], k) for name, run in runs.items() for k in run["drawn"]]
        types: dict[str, Any] = {"scenario": "str", "run": "str", "iteration": "int64"}
        table = pd.DataFrame(wanted, columns=list(types)).astype(types).merge(shared, on=_KEY)
        table = table.astype(dict.fromkeys(_DRAWN, float))
        table["weight"] /= table.groupby(["scenario", "iteration"])["weight"].transform("sum")
        return table[["iteration", *_DRAWN, "scenario"]]

    def renew(self, studies: Mapping[str, Packed], config: Mapping[str, Any]) -> None:
        """Runs are added first and dropped last, so that a crash leaves every study whole."""
        others = [self.entry(study) for study in self.studies if study not in studies]
        tables = {}
        for name in ("history", "particles"):
            new = [frame for packed in studies.values() for frame in getattr(packed, name)]
            has_runs = any("runs" in entry for entry in others)
            exists = has_runs or (self.folder / f"{name}.parquet").exists()
            if frames := [*new, *([self._shared(name)] if exists else [])]:
                tables[name] = _each_once(frames)
        for name, table in tables.items():
            self._write(name, table)
        if not self.config_file.exists():
            write_text(
                yaml.safe_dump(dict(config), default_flow_style=None, sort_keys=False),
                self.config_file,
            )
        for study, packed in studies.items():
            write_text(_as_text(packed.entry) + "\n", self.file_of(study))

        entries = [*others, *(packed.entry for packed in studies.values())]
        runs = [run for entry in entries for run in entry.get("runs", {}).values()]
        drawn = {(run["run"], iteration) for run in runs for iteration in run["drawn"]}
        for name, table in tables.items():
            is_needed = table["run"].isin({run["run"] for run in runs})
            if name == "particles":
                is_needed &= pd.MultiIndex.from_frame(table[_KEY]).isin(drawn)
            self._write(name, table[is_needed])

    def _write(self, name: str, table: pd.DataFrame) -> None:
        if name == "particles":
            table = table.astype(dict.fromkeys(_DRAWN, np.float32))
        floats = list(table.select_dtypes("floating"))
        with atomic(self.folder / f"{name}.parquet") as partial:
            pq.write_table(
                pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata(),
                partial,
                compression="zstd",
                use_dictionary=[column for column in table if column not in floats],
                use_byte_stream_split=floats,
                write_page_checksum=True,
            )


def _each_once(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Of the frames that hold an iteration of a run, the first counts."""
    table = pd.concat(frames, keys=range(len(frames)), names=["frame", None]).reset_index("frame")
    first = table[table["frame"] == table.groupby(_KEY)["frame"].transform("min")]
    return first.drop(columns="frame").sort_values(_KEY, kind="stable")
