"""The measurements in docs/cells.md. FOLDER holds the recordings that CONTRIBUTING.md lists.

python benchmarks/cells.py cells | sweeps | steadiness | terms | coverage | speed | length FOLDER

Run `speed` and `length` alone on the machine.
"""

import logging
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fhnabc
from fhnabc.cells._estimates import with_derived
from fhnabc.model._interface import Frame
from fhnabc.runtime.arrays import Array

FAST_SPIKING = {"path": "2019_07_24_0055_fsi.abf", "start": 180, "duration": 460}
PARVALBUMIN = {"path": "pfc_pvalb_aps_01.abf", "start": 300, "duration": 440}
SENSORY = {"path": "2021_07_20_0010.abf", "start": 40, "duration": 87}
FIVE: dict[str, dict[str, Any]] = {
    "fast-spiking": FAST_SPIKING | {"sweep": 9},
    "parvalbumin": PARVALBUMIN | {"sweep": 9},
    "sensory": SENSORY | {"sweep": 17},
    "ramp": {"path": "17o05027_ic_ramp.abf", "sweep": 1},
    "Allen": {"path": "allen_566517779_sweep46.csv", "start": 400, "duration": 800},
}
BEYOND: dict[str, dict[str, Any]] = {
    "bursting": {"path": "supp_mat_1_dat.mat", "file_step": 0.1, "start": 1200, "duration": 3800},
    "heart": {"path": "19114001.abf", "start": 10_000, "duration": 8000},
}
OTHER_SWEEPS: dict[str, dict[str, Any]] = {
    **{f"fast-spiking {k}": FAST_SPIKING | {"sweep": k} for k in (5, 6, 7, 8, *range(10, 18))},
    **{f"parvalbumin {k}": PARVALBUMIN | {"sweep": k} for k in (5, 6, 7, 8, 10, 11, 12, 13)},
    "sensory 14": SENSORY | {"sweep": 14, "duration": 31},
    "sensory 15": SENSORY | {"sweep": 15},
    "sensory 16": SENSORY | {"sweep": 16, "duration": 48},
    "sensory 18": SENSORY | {"sweep": 18},
    "ramp 2": FIVE["ramp"] | {"sweep": 2},
}
SHOWN = ["spike count", "spike height", "spike width", "spike regularity", "spike shape"]
SHOWN += ["fastest rise", "fastest fall", "time to trough"]
WITHOUT = {"fast": [1e9, 2e9], "drag": [1e-9, 2e-9], "boost": [-1e-9, 1e-9]}


def read(folder: Path, cell: dict[str, Any]) -> tuple[Array, float]:
    recording = fhnabc.read_recording(**cell | {"path": folder / cell["path"]})
    return recording.values, recording.step


def fitted(folder: Path, cell: dict[str, Any], **settings: Any) -> fhnabc.Run:
    return fhnabc.fit(*read(folder, cell), model="cell", **settings)


def gaps(run: fhnabc.Run) -> dict[str, Any]:
    outcome = run.outcome()
    return {"reproduced": outcome.reproduced, **(100 * outcome.table["gap"][SHOWN]).round(1)}


def show(rows: dict[Any, Any]) -> pd.DataFrame:
    print((table := pd.DataFrame.from_dict(rows, orient="index")).round(2).to_string(), flush=True)
    return table


def cells(folder: Path) -> None:
    show({name: gaps(fitted(folder, cell)) for name, cell in (FIVE | BEYOND).items()})


def sweeps(folder: Path) -> None:
    show({name: gaps(fitted(folder, cell)) for name, cell in OTHER_SWEEPS.items()})


def terms(folder: Path) -> None:
    """Leave each added term out, by a prior in which it vanishes."""
    for term, ends in WITHOUT.items():
        print(f"Without {term}")
        show({name: gaps(fitted(folder, cell, prior={term: ends})) for name, cell in FIVE.items()})


def steadiness(folder: Path) -> None:
    """How far another seed, or half the step, moves each median, as a share of its interval."""
    rows = {}
    for name, cell in FIVE.items():
        run = fitted(folder, cell)
        first = run.outcome().estimates
        for change in {"seed": 2}, {"sim_step": run.settings.sim_step / 2}:
            medians = fitted(folder, cell, **change).outcome().estimates["median"]
            rows[name, *change] = (medians - first["median"]) / (first["q95"] - first["q05"])
    print(show(rows).abs().max(axis=1).groupby(level=1).max())


def simulated(run: fhnabc.Run, theta: Array, length: int, key: int) -> Array:
    """A path at a quarter of the run's simulation step."""
    path, finer = np.empty((1, length), np.float32), run.settings.sim_step / 4
    settings = replace(run.settings, sim_step=finer)
    run.model.fill_paths(path, theta[None], np.array([key], np.uint64), settings, Frame())
    return path[0].astype(float)


def _covered(values: Array, step: float, truth: pd.DataFrame, seed: int) -> pd.Series:
    logging.disable()
    run = fhnabc.fit(values, step, model="cell", seed=seed, threads=1)
    low, high = with_derived(run.posterior).quantile([0.05, 0.95]).to_numpy()
    return with_derived(truth).iloc[0].between(low, high)


def _in_the_prior(values: Array, step: float, truth: pd.DataFrame) -> bool:
    run = fhnabc.fit(values, step, model="cell", budget=1, pilot=100, particles=20, threads=1)
    return bool(run.model.prior_for(run.settings).allows(truth.to_numpy())[0])


def coverage(folder: Path) -> None:
    """Fit 100 paths under particles of the five cells' fits, which lie inside their own prior.

    These cells were recorded with very little noise. So every other path gets that of a noisier
    laboratory, from 0.3% to 3% of the spikes' height.
    """
    runs, rng = [fitted(folder, cell) for cell in FIVE.values()], np.random.default_rng(1)
    jobs: list[tuple[Array, float, pd.DataFrame, int]] = []
    while len(jobs) < 100:
        run = runs[len(jobs) % 5]
        truth = run.posterior[run.parameters].sample(random_state=rng)
        if len(jobs) % 2:
            truth["noise"] = np.ptp(run.required_series()) * 0.003 * 10 ** rng.random()
        values = simulated(run, truth.to_numpy()[0], len(run.required_series()), len(jobs))
        if _in_the_prior(values, run.step, truth):
            jobs += [(values, run.step, truth, len(jobs))]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        covered = pd.DataFrame(list(pool.map(_covered, *zip(*jobs, strict=True))))
    parts = {"all": covered, "clean": covered[::2], "noisy": covered[1::2]}
    show({name: 100 * part.mean() for name, part in parts.items()})


def _timed(values: Array, step: float) -> dict[str, float]:
    started = time.perf_counter()
    run = fhnabc.fit(values, step, model="cell")
    return {
        "seconds": time.perf_counter() - started,
        "simulations": run.iterations["simulations"].iloc[-1],
        "MB so far": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def speed(folder: Path) -> None:
    fitted(folder, FIVE["sensory"], budget=20_000)  # compiles
    table = show({name: _timed(*read(folder, cell)) for name, cell in FIVE.items()})
    print(f"The median is {table['seconds'].median():.1f} s.")


def length(folder: Path) -> None:
    """Fit simulated paths of about 20 and 200 spikes, under a particle of the sensory cell."""
    run = fitted(folder, FIVE["sensory"])
    theta, size = run.posterior[run.parameters].to_numpy()[0], len(run.required_series())
    table = show({n: _timed(simulated(run, theta, n, 1), run.step) for n in (size, 10 * size)})
    print(
        f"The longer took {table['seconds'].iloc[1] / table['seconds'].iloc[0]:.1f} times as long."
    )


STUDIES: list[Callable[[Path], None]] = [cells, sweeps, steadiness, terms, coverage, speed, length]

if __name__ == "__main__":
    by_name = {study.__name__: study for study in STUDIES}
    if len(sys.argv) != 3 or sys.argv[1] not in by_name:
        sys.exit(__doc__)
    logging.disable()
    by_name[sys.argv[1]](Path(sys.argv[2]))
