"""The measurements in docs/neuron.md. FOLDER holds the recordings that CONTRIBUTING.md lists.

python benchmarks/neuron.py cells | terms | speed | length FOLDER OUT
    [--seed N] [--only NAME ...] [--threads N]

Each fit is stored in OUT, so a benchmark resumes, and `--only` runs a part of it. `cells` also
writes the reports there. Run `speed` and `length` alone on the machine, after `cells`.
"""

import argparse
import logging
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fhnabc
from fhnabc.neuron._outcome import is_moved
from fhnabc.neuron._prediction import counts_at_half_the_step, prediction_of

CORTEX = ["C060109A1", "C060109A3", "C060112A3", "C060112A4", "C060114A7", "C060116A5"]
CORTEX += ["C060114A4", "C061128A5"]  # which drift
CELLS = {
    "parvalbumin": "pfc_pvalb_aps_01.abf",
    "fast-spiking": "2019_07_24_0055_fsi.abf",
    "171116sh": "171116sh_0018.abf",
    **{name: f"cortex/{name}" for name in CORTEX},
}
NOTHING = [0, 1e-9]
WITHOUT = {
    "nothing": {},
    "rectifier, sag": {"leak": [1e9, 2e9]},
    "sag": {"sag": NOTHING},
    "creep": {"creep": NOTHING},
    "saturation": {"saturation": [1e9, 2e9]},
    "jump, lift": {"jump": [1e-9, 2e-9]},
    "lift": {"lift": NOTHING},
    "drag": {"drag": [1e-9, 2e-9]},
}


def fitted(given: argparse.Namespace, name: str, label: str = "", **settings: Any) -> fhnabc.Run:
    sweeps, out = fhnabc.read_sweeps(given.folder / CELLS[name]), folder_of(given, name, label)
    settings |= {"seed": given.seed, "out": out, "threads": given.threads}
    return fhnabc.fit(sweeps, model="neuron", **settings)


def folder_of(given: argparse.Namespace, name: str, label: str = "") -> Path:
    return given.out / f"{name}_{given.seed}{'_' * bool(label)}{label}"


def ending(run: fhnabc.Run) -> dict[str, float]:
    """Return the populations' mean distance, and what they cost together."""
    last = pd.DataFrame([one.iterations.iloc[-1] for one in run.populations])
    return {"distance": last["threshold"].mean(), **last[["seconds", "simulations"]].sum()}


def scores(run: fhnabc.Run) -> dict[str, Any]:
    prediction, table = prediction_of(run, 1), run.check()
    withheld = table[table["role"] == "withheld"]
    ramps, paired = (
        withheld[withheld["title"].str.contains(p)] for p in ("APThresh", "IDhyperpol")
    )
    steps = withheld.drop(ramps.index.union(paired.index))
    firing, silent = steps[steps["spikes"] > 0], steps[steps["spikes"] == 0]
    return {
        "predicted": run.outcome().fits,
        "counts": f"{firing['fits'].sum()} of {len(firing)}",
        "mV": silent["voltage_miss"].median(),
        "spike %": 100 * prediction.spike_miss,
        "ramps": ramps["fits"].sum(),
        "ramp count": f"{ramps['spikes'].median():g}, {ramps['model_spikes'].median():g}",
        "first": f"{ramps['first_spike'].median():.0f}, {ramps['model_first_spike'].median():.0f}",
        "IDhyperpol": " ".join(f"{row.spikes},{row.model_spikes}" for row in paired.itertuples()),
        **ending(run),
    }


def cells(given: argparse.Namespace) -> pd.DataFrame:
    """Also count the sweeps whose predicted count moves too far at half the step."""
    rows = {}
    for name in given.only or CELLS:
        (run := fitted(given, name)).write_report(folder_of(given, name))
        answers, scale = (prediction := prediction_of(run, 1)).answers, prediction.scale
        pairs = [counts_at_half_the_step(run, answer, scale) for answer in answers]
        moved = {"sweeps": len(pairs), "moved": [pair for pair in pairs if is_moved(*pair)]}
        rows[name] = scores(run) | moved
        print(name, run.outcome(), file=sys.stderr, flush=True)
    return pd.DataFrame(rows).T


def terms(given: argparse.Namespace) -> pd.DataFrame:
    """Fit without each term in turn, with one population."""
    rows = {
        (name, term): scores(fitted(given, name, f"without_{k}", prior=prior, populations=1))
        for name in given.only or ["171116sh", "C060109A1", "C060112A3", "C060116A5"]
        for k, (term, prior) in enumerate(WITHOUT.items())
    }
    return pd.DataFrame(rows).T.drop(columns="IDhyperpol")


def _timed(path: Path | None, seed: int, is_early: bool) -> tuple[float, float]:
    """Return the seconds and peak megabytes of one fit, which is the paper's without a `path`."""
    logging.disable()
    data = fhnabc.read_sweeps(path) if path else fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 200)
    options: dict[str, Any] = {"model": "neuron" if path else "paper", "seed": seed}
    fhnabc.fit(data, budget=1, pilot=200, particles=50, **options)  # compiles
    started = time.perf_counter()
    fhnabc.fit(data, early_rejection=is_early, **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - started, peak / (1e6 if sys.platform == "darwin" else 1e3)


def speed(given: argparse.Namespace) -> pd.DataFrame:
    """Time the cell whose stored fit took the median time, in a process of its own."""
    # A new process starts with its parent's peak of memory, so this one reads no recordings.
    stored = (fhnabc.load_run(folder_of(given, name)) for name in CELLS)
    took = dict(zip(CELLS, (ending(run)["seconds"] for run in stored), strict=True))
    median, rows = sorted(took, key=took.__getitem__)[len(took) // 2], {}
    path = given.folder / CELLS[median]
    jobs = {"the paper's": (None, True), median: (path, True), "no early rejection": (path, False)}
    for name, (data, is_early) in jobs.items():
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            rows[name] = pool.submit(_timed, data, given.seed, is_early).result()
    return pd.DataFrame(rows, index=["seconds", "MB"]).T


def length(given: argparse.Namespace) -> pd.DataFrame:
    """Fit a fitted neuron's own, simulated answers in sweeps of 0.4 s and of 4 s."""
    run, rows = fitted(given, "C060112A3"), {}
    for times in (1, 10):
        pulse = np.repeat([0.0, 1, 0], times * np.array([80, 1200, 320]))
        currents = [size * pulse for size in range(-200, 500, 50)]
        simulated = [fhnabc.Sweep(run.respond(i, 0.25, 1)[0], i, 0.25) for i in currents]
        own = fhnabc.fit(simulated, model="neuron", seed=given.seed, populations=1)
        rows[f"{0.4 * times:g} s"] = ending(own)
    return pd.DataFrame(rows).T


STUDIES: dict[str, Callable[[argparse.Namespace], pd.DataFrame]] = {
    study.__name__: study for study in (cells, terms, speed, length)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=CELLS)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    logging.disable()
    print(STUDIES[arguments.study](arguments).to_string(float_format="{:.3g}".format))
