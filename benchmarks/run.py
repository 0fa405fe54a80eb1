"""Measure fhnabc beside R and pyABC. Run it on an idle machine."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median_high

import numpy as np
from baselines import with_pyabc, yardstick
from whole_fit import Measured, whole_fit

import fhnabc
from fhnabc.results.provenance import cpu_name
from fhnabc.runtime.arrays import Array
from fhnabc.summaries.density import density_error
from fhnabc.summaries.spectrum import area_gap, observe_spectrum, spectrum_errors

THETA = (0.1, 1.5, 0.8, 0.3)


def show(measure: str, result: str) -> None:
    print(f"| {measure} | {result} |", flush=True)


def show_baseline(name: str, seconds: float | None) -> None:
    show(name, f"{seconds * 1e6:,.0f} µs per simulation" if seconds else "not installed")


def show_fit(name: str, fit: Measured, r_seconds: float | None = None) -> None:
    ratio = (
        f", {r_seconds / fit.per_simulation:.1f} times the yardstick's speed" if r_seconds else ""
    )
    show(
        f"{name}, {fit.threads} thread(s)",
        f"{fit.per_simulation * 1e6:.1f} µs per simulation and core{ratio}; {fit.simulations:,} in "
        f"{fit.seconds:.1f} s; {fit.megabytes:.0f} MB; means {np.round(fit.means, 3)}",
    )


def show_first_row(series: Array, budget: int, rounds: int) -> None:
    """Medians of interleaved rounds, as the speed of a shared machine drifts within minutes."""

    def fit(threads: int) -> Measured:
        return whole_fit(series, threads, budget=budget)

    with ThreadPoolExecutor(2) as pool:
        measured = [
            (yardstick(series) or 0, fit(1), fit(2), max(pool.map(fit, (1, 1))))
            for _ in range(rounds)
        ]
    r_seconds, one, two, side_by_side = map(median_high, zip(*measured, strict=True))
    show_baseline("R's spectrum and density: the yardstick", r_seconds)
    show_fit("First row", one, r_seconds)
    show_fit("First row", two, r_seconds)
    show("2 threads against 1", f"{one.seconds / two.seconds:.2f} times")
    limit = 2 * one.seconds / side_by_side.seconds
    show("The machine's limit: 2 separate fits at once against 1", f"{limit:.2f} times")
    rest = {"all else, which is serial or holds the GIL": one.seconds - sum(one.stages.values())}
    for stage, seconds in (one.stages | rest).items():
        show(f"Share of the time: {stage}", f"{seconds / one.seconds:.1%}")


def show_summary_stages(series: Array) -> None:
    paths, errors = np.tile(series.astype(np.float32), (64, 1)), np.zeros(64)
    spectrum, density = observe_spectrum(series, 60), fhnabc.invariant_density(series)
    stages: dict[str, Callable[[], object]] = {
        "area bound": lambda: [area_gap(path, spectrum) for path in paths],
        "density": lambda: [density_error(path, density) for path in paths],
        "spectrum": lambda: spectrum_errors(paths, np.ones(64, bool), spectrum, errors),
    }
    for name, stage in stages.items():
        seconds = np.median(timeit.repeat(stage, number=1, repeat=51)) / len(paths)
        show(f"Stage, for a path that reaches it: {name}", f"{seconds * 1e6:.1f} µs")


def show_longer_series() -> None:
    usual, longer = (whole_fit(fhnabc.simulate(THETA, time), 1, budget=1) for time in (200, 2000))
    cost = f"{longer.seconds / usual.seconds:.1f} times the time, {longer.megabytes:.0f} MB"
    show("Pilot and first iteration for ten times the length", cost)


def show_start_up(series: Array) -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/series.npy", series)
        command = [sys.executable, "-m", "fhnabc", "fit", "series.npy", "--file-step=0.02"]
        command += ["--budget=1", "--pilot=100", "--particles=20", "--out"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        for cache in ("cold", "warm"):
            start = time.perf_counter()
            subprocess.run(
                [*command, cache], cwd=folder, env=environment, check=True, capture_output=True
            )
            show(f"A whole job of the least size, {cache}", f"{time.perf_counter() - start:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observation", type=Path, help="the authors' path (a simulated one)")
    parser.add_argument("--recording", type=Path, help="such as 1551.mat (none)")
    parser.add_argument("--budget", type=float, default=1e6, help="of Table 1's first row (1e6)")
    parser.add_argument("--rounds", type=int, default=5, help="of that row, for medians (5)")
    arguments = parser.parse_args()
    budget, file = int(arguments.budget), arguments.observation
    series = np.loadtxt(file) if file else fhnabc.simulate(THETA)

    show("Measure", f"On {cpu_name()}")
    show("---", "---")
    show_first_row(series, budget, arguments.rounds)
    show_summary_stages(series)
    show_fit("Canonical summaries", whole_fit(series, 1, budget=budget // 5, summaries="canonical"))
    if arguments.recording:
        recording = fhnabc.read_recording(arguments.recording, obs_step=0.02).values
        show_baseline("The yardstick on the recording", r_seconds := yardstick(recording))
        fit = whole_fit(recording, 2, budget=2 * budget, prior="rat", center=True)
        show_fit("The recording", fit, r_seconds)
    for factor in (1, 10):
        fit = whole_fit(series[:251], 2, budget=factor * budget)
        show(f"Memory for 251 values, {fit.simulations:,} simulations", f"{fit.megabytes:.0f} MB")
    show_longer_series()
    show_start_up(series)
    show_baseline("pyABC on the plain model", with_pyabc(series, max(1, budget // 200)))


if __name__ == "__main__":
    main()
