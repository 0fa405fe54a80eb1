"""The CPU time of whole commands, with their imports and, on an empty cache, their compilation."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fhnabc.runtime.arrays import Array


class Cost(NamedTuple):
    cpu: float  # seconds of all its processes
    wall: float


def _cost(arguments: list[str | Path], tree: Path, work: Path, cache: str) -> Cost:
    def cpu() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    environment = os.environ | {"PYTHONPATH": str(tree / "workflow/src"), "NUMBA_CACHE_DIR": cache}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command, before, start = [sys.executable, "-m", *arguments], cpu(), time.perf_counter()
    subprocess.run(command, cwd=work, env=environment, check=True, capture_output=True)
    return Cost(cpu() - before, time.perf_counter() - start)


def demo(tree: Path) -> list[Cost]:
    """What `make` runs after the install, on 2 cores: first with an empty cache, and then again."""
    with tempfile.TemporaryDirectory() as folder:
        command: list[str | Path] = ["snakemake", "--cores=2", "--quiet=rules"]
        command += ["--configfile", "workflow/presets/demo.yaml", "--config"]
        return [_cost([*command, f"results={folder}/{k}"], tree, tree, folder) for k in range(2)]


def least_fit(tree: Path, series: Array) -> list[Cost]:
    """`fhnabc fit` with next to nothing to do: first with an empty cache, and then again."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/series.npy", series)
        command: list[str | Path] = ["fhnabc", "fit", "series.npy", "--file-step=0.02"]
        command += ["--budget=1", "--pilot=100", "--particles=20", "--no-report"]
        return [_cost([*command, f"--out={k}"], tree, Path(folder), folder) for k in range(2)]
