"""What a script gets from Snakemake, and how its failures reach the user."""

import json
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd
import psutil

from fhnabc.runtime.process import messages
from fhnabc.runtime.storage import read_parquet

logger = logging.getLogger("fhnabc.workflow")
SNAKEMAKE_PID = "FHNABC_SNAKEMAKE_PID"  # the variable that names the process that starts the job
ORIGIN_FILE = "origin.json"  # beside a run's own files: where and when it was fitted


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


def _stop_when_snakemake_does() -> None:
    """A killed Snakemake cannot stop its jobs. At this signal a fit saves its work, and ends."""
    with suppress(psutil.NoSuchProcess):
        snakemake = psutil.Process(int(os.environ[SNAKEMAKE_PID]))
        while snakemake.is_running() and snakemake.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)


def script(main: Callable[[Job], None]) -> Callable[[Job], None]:
    """Call `main` at once if Snakemake runs its file. Warnings also reach the terminal."""
    if (snakemake := main.__globals__.get("snakemake")) is None:
        return main
    settings = json.loads(snakemake.params.get("settings", "{}"))
    given = settings, snakemake.params.get("config", {}), snakemake.params.get("caption", "")
    job = Job(snakemake.input, snakemake.output, snakemake.wildcards, snakemake.threads, *given)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    with messages(logging.FileHandler(snakemake.log[0], encoding="utf-8"), terminal):
        if SNAKEMAKE_PID in os.environ:
            threading.Thread(target=_stop_when_snakemake_does, daemon=True).start()
        main(job)
    return main
