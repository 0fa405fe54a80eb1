"""What a script gets from Snakemake, and how its failures reach the user."""

import json
import logging
import runpy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fhnabc.runtime.process import collect_garbage_rarely, messages
from fhnabc.runtime.storage import read_parquet

logger = logging.getLogger("fhnabc.workflow")
SCRIPTS = Path(__file__).parents[1] / "scripts"


@dataclass(frozen=True)
class Job:
    input: Any
    output: Any
    wildcards: Any
    threads: int
    settings: Any  # a change of these reruns the job
    config: dict[str, Any]  # and a change of this does not
    caption: str = ""

    def table(self, name: str) -> pd.DataFrame:
        return read_parquet(self.input[name])


def run(snakemake: Any) -> None:
    """Call the `main` of the rule's script. Warnings and errors also reach the terminal."""
    collect_garbage_rarely()
    script = SCRIPTS / json.loads(snakemake.params.script)["path"]
    settings = json.loads(snakemake.params.get("settings", "{}"))
    files = snakemake.input, snakemake.output
    given = settings, snakemake.config, snakemake.params.get("caption", "")
    job = Job(*files, snakemake.wildcards, snakemake.threads, *given)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    with messages(logging.FileHandler(snakemake.log[0], encoding="utf-8"), terminal):
        runpy.run_path(str(script))["main"](job)
