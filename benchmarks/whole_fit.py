"""One whole fit, in a process of its own: its time, its peak memory, and where the time goes.

That process may hold the first release, so this file imports only what the release has too.
"""

import logging
import os
import pickle
import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import fhnabc

ROOT = Path(__file__).resolve().parents[1]
# The compiled calls of the paper's fit. They release the GIL, and threads share all their work.
STAGES = {
    "paths, summaries and distances": ("model._paper", "_simulate_and_compare"),
    "proposals": ("sampler.smc", "_perturb"),
    "weights": ("sampler.smc", "_log_mixture"),
}


class Measured(NamedTuple):
    seconds: float  # with the pilot, without compilation
    simulations: int  # with the pilot
    megabytes: float
    particles: str  # a checksum of every iteration's parameters and weights
    stages: dict[str, float]  # seconds; meaningful on one thread
    other_steps: int  # simulated outside STAGES, as in free units and refinement
    refining: float  # seconds
    cpu_seconds: float


def _watch(module: str, name: str, note: Callable[[float, tuple], None]) -> None:
    """Call `note` with the seconds and the arguments of each call of that function."""
    holder = import_module(f"fhnabc.{module}")
    function = getattr(holder, name)

    def watched(*arguments: Any) -> Any:
        start = time.perf_counter()
        result = function(*arguments)
        note(time.perf_counter() - start, arguments)
        return result

    setattr(holder, name, watched)


def _measure(series: np.ndarray, settings: dict[str, Any], is_release: bool) -> Measured:
    stages: Any = Counter()
    steps: list[int] = []

    def add_time(stage: str, seconds: float, _: tuple) -> None:
        stages[stage] += seconds

    def count_steps(_: float, arguments: tuple) -> None:
        thinning, burn_in, paths = arguments[3:]
        steps.append(len(paths) * (paths.shape[1] - 1 + burn_in) * thinning)

    least = {"budget": 1, "pilot": 100, "particles": 20}
    fhnabc.fit(series, **settings | least)  # loads the compiled code
    if not is_release:
        for stage, place in STAGES.items():
            _watch(*place, partial(add_time, stage))
        for model in ("model._paper", "free_units._model"):
            _watch(model, "simulate_lanes", count_steps)
    start, cpu_start = time.perf_counter(), time.process_time()
    run = fhnabc.fit(series, **settings)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start

    # Unlike getrusage, this leaves out the memory of the process that started this one.
    (peak,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    table, refining = run.iterations, 0.0
    if settings.get("refine"):
        refining = table.seconds.diff()[table.refinement].sum()
    columns = ["epsilon", "gamma", "beta", "sigma", "weight"]
    particles = sha256(run.particles[columns].to_numpy().tobytes()).hexdigest()
    simulations = int(table.simulations.iloc[-1]) + run.metadata["settings"]["pilot"]
    megabytes = int(peak) * 1024 / 1e6
    parts = dict(stages), sum(steps), refining
    return Measured(seconds, simulations, megabytes, particles, *parts, cpu)


def whole_fit(tree: Path, series: np.ndarray, features: str = "", **settings: Any) -> Measured:
    """With the package in that checkout, on one thread unless the settings say otherwise.

    numba compiles for those `features` of the processor, or else for all that it has.
    """
    environment = os.environ | {"PYTHONPATH": str(tree / "workflow/src")}
    environment |= {"NUMBA_CPU_FEATURES": features} if features else {}
    request = pickle.dumps((tree, series, {"threads": 1} | settings))
    answer = subprocess.check_output([sys.executable, __file__], input=request, env=environment)
    return Measured(*pickle.loads(answer))


if __name__ == "__main__":
    logging.disable()
    tree, series, settings = pickle.load(sys.stdin.buffer)
    if not Path(fhnabc.__file__).is_relative_to(tree):
        sys.exit(f"Error: Python found {fhnabc.__file__}, and not the package in {tree}.")
    pickle.dump(tuple(_measure(series, settings, tree != ROOT)), sys.stdout.buffer)
