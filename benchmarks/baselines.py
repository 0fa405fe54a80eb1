"""What others pay per simulation, in seconds. None where the tool is not installed."""

import logging
import shutil
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numba
import numpy as np

from fhnabc.model._paper import PAPER
from fhnabc.priors import PARAMETERS, PRIORS
from fhnabc.runtime.arrays import Array
from fhnabc.settings import Settings

HERE = Path(__file__).parent


def yardstick(series: Array) -> float | None:
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(file := f"{folder}/series.txt", series)
        command = [
            "Rscript",
            str(HERE / "yardstick.R"),
            file,
            str(PAPER.span(len(series), Settings())),
        ]
        return float(subprocess.check_output(command))


def with_pyabc(series: Array, budget: int) -> float | None:
    """pyABC on one core, driving the tests' plain model with its inner loop compiled."""
    if not find_spec("pyabc"):
        return None
    sys.path.append(str(HERE.parent / "tests/helpers"))
    pyabc, plain = import_module("pyabc"), import_module("plain")
    logging.getLogger("ABC").setLevel(logging.ERROR)
    distance = plain.structure_distance(series, PAPER.span(len(series), Settings()))
    split, random, calls = numba.njit(plain.split), np.random.default_rng(1), []

    def model(theta: Any) -> dict[str, float]:
        calls.append(1)
        normals = random.standard_normal((len(series) - 1, 2))
        path = plain.simulate(
            [theta[name] for name in PARAMETERS], Settings.sim_step, normals, split
        )
        return {"distance": distance(path)}

    model(dict(zip(PARAMETERS, plain.THETA, strict=True)))  # compiles
    bounds = {name: PRIORS["uniform"][name] for name in PARAMETERS}
    prior = pyabc.Distribution(**{n: pyabc.RV("uniform", a, b - a) for n, (a, b) in bounds.items()})
    sampler = pyabc.ABCSMC(
        model, prior, lambda x, _: x["distance"], 1000, sampler=pyabc.SingleCoreSampler()
    )
    with tempfile.TemporaryDirectory() as folder:
        sampler.new(f"sqlite:///{folder}/run.db", {"distance": 0.0})
        start = time.perf_counter()
        sampler.run(max_total_nr_simulations=budget)
        return (time.perf_counter() - start) / len(calls)
