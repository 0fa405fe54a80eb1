"""What a script gets from Snakemake, and how its failures reach the user."""

import json
import logging
import sys
from collections.abc import Callable
from typing import Any

import pandas as pd

from fhnabc.runtime.arrays import Array
from fhnabc.runtime.process import collect_garbage_rarely, messages
from fhnabc.runtime.storage import read_metadata, read_parquet, write_parquet

logger = logging.getLogger("fhnabc.workflow")


class Job:
    def __init__(self, snakemake: Any) -> None:
        self.input, self.output, self.threads = snakemake.input, snakemake.output, snakemake.threads
        self.wildcards, self.config = snakemake.wildcards, snakemake.config
        self.settings = json.loads(snakemake.params.get("settings", "{}"))

    def table(self, name: str) -> pd.DataFrame:
        return read_parquet(self.input[name])


def run(main: Callable[[Job], None]) -> None:
    """Everything goes to the job's log. Warnings and errors also go to the terminal."""
    collect_garbage_rarely()
    snakemake = sys.modules["__main__"].snakemake
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    with messages(logging.FileHandler(snakemake.log[0], encoding="utf-8"), terminal):
        main(Job(snakemake))


def read_series(path: str) -> tuple[Array, float]:
    """An observation's voltages and their step."""
    return read_parquet(path)["voltage"].to_numpy(copy=True), read_metadata(path)["step"]


def write_series(voltage: Array, step: float, path: str) -> None:
    frame = pd.DataFrame({"voltage": voltage})
    frame.insert(0, "time", frame.index * step)
    write_parquet(frame, path, {"step": step})
