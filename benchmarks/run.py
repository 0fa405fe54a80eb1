"""Measure this checkout beside a release, R and pyABC. Run it on an idle Linux machine.

A shared machine's speed drifts within minutes. So whatever is compared takes turns, and each
figure is the median over the rounds, followed by the least and the greatest.
"""

import argparse
import io
import operator
import os
import re
import subprocess
import tempfile
import timeit
import zipfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import start_up
from baselines import with_pyabc, yardstick
from free_units import PAPERS_THETA, simulated_recording
from llvmlite.binding import get_host_cpu_features
from whole_fit import ROOT, Measured, whole_fit

import fhnabc
from fhnabc.model.lanes import simulate_paths
from fhnabc.model.noise import LANES
from fhnabc.results.provenance import cpu_name
from fhnabc.runtime.arrays import Array
from fhnabc.summaries._density_bound import cuts_of, least_error
from fhnabc.summaries.density import bandwidth, density_at
from fhnabc.summaries.spectrum import area_gap, observe_spectrum, spectrum_errors

FIRST_RELEASE = "312d371"


def show(measure: str, values: Iterable[Any], form: str = "{:.2f}") -> None:
    least, median, most = (form.format(x) for x in np.quantile(list(values), [0, 0.5, 1]))
    print(f"| {measure} | {median}{f' ({least} to {most})' * (least != most)} |", flush=True)


def microseconds(fits: Iterable[Measured]) -> Array:
    """For each simulation."""
    return np.array([1e6 * fit.seconds / fit.simulations for fit in fits])


def show_gain(name: str, released: list[Measured], present: list[Measured]) -> None:
    for tree, fits in (("release", released), ("now", present)):
        show(f"{name}, {tree}", (fit.seconds for fit in fits), "{:.1f} s")
    show(f"{name}: times as fast as the release", microseconds(released) / microseconds(present))
    is_same = len({fit.particles for fit in (*released, *present)}) == 1
    print(f"| {name}: the release's particles, bit for bit | {'yes' if is_same else 'NO'} |")


@dataclass(frozen=True)
class Bench:
    series: Array
    recording: Array | None
    release: Path
    budget: int
    rounds: int

    def in_turn(self, *measures: Callable[[], Any], most: int | None = None) -> list[list[Any]]:
        """Each measure's results. Every other round runs backwards, so that a drift cancels."""
        results: list[list[Any]] = [[] for _ in measures]
        for number in range(min(self.rounds, most or self.rounds)):
            for measure, found in list(zip(measures, results, strict=True))[:: (-1) ** number]:
                found.append(measure())
        return results

    def both(self, series: Array, **settings: Any) -> list[Callable[[], Measured]]:
        return [partial(whole_fit, tree, series, **settings) for tree in (self.release, ROOT)]


def first_row(bench: Bench) -> None:
    one, two = (bench.both(bench.series, budget=bench.budget, threads=k) for k in (1, 2))

    def side_by_side() -> Measured:
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(lambda fit: fit(), [one[1]] * 2))

    r_seconds, old_two, old_one, new_one, new_two, apart = bench.in_turn(
        partial(yardstick, bench.series), two[0], *one, two[1], side_by_side
    )
    show_gain("First row, 1 thread", old_one, new_one)
    show_gain("First row, 2 threads", old_two, new_two)
    show("First row, 1 thread: for each simulation", microseconds(new_one), "{:.1f} µs")
    if all(r_seconds):
        show("R's spectrum and density: the yardstick", 1e6 * np.array(r_seconds), "{:,.0f} µs")
        ratios = 1e6 * np.array(r_seconds) / microseconds(new_one)
        show("First row: times as fast as the yardstick", ratios, "{:.0f}")
    show("2 threads against 1, release", microseconds(old_one) / microseconds(old_two))
    show("2 threads against 1, now", microseconds(new_one) / microseconds(new_two))
    show("The machine's limit: 2 separate fits", 2 * microseconds(new_one) / microseconds(apart))
    for stage in new_one[0].stages:
        show(f"Share of {stage}", (fit.stages[stage] / fit.seconds for fit in new_one), "{:.1%}")
    serial = (1 - sum(fit.stages.values()) / fit.seconds for fit in new_one)
    show("Share of all else, which is serial or holds the GIL", serial, "{:.2%}")
    show("First row: peak memory", (fit.megabytes for fit in new_two), "{:.0f} MB")


def on_one_core(fits: list[Callable[[], Measured]]) -> list[Measured]:
    """At the same time, so that they take turns within milliseconds. Their times are CPU times."""
    core = {min(os.sched_getaffinity(0))}
    with ThreadPoolExecutor(len(fits), "", os.sched_setaffinity, (0, core)) as pool:
        return [fit._replace(seconds=fit.cpu_seconds) for fit in pool.map(operator.call, fits)]


def instruction_sets(bench: Bench) -> None:
    """A processor with AVX-512 also runs the code for AVX2 alone, but not the other way round."""
    host, fits = get_host_cpu_features(), {}
    for name, needed, features in (
        ("AVX2", "avx2", re.sub(r"\+(?=avx512|avx10|evex)", "-", host.flatten())),
        ("AVX-512", "avx512f", host.flatten()),
    ):
        if host.get(needed):
            fits[name] = bench.both(bench.series, features=features, budget=bench.budget)
        else:
            print(f"| First row, {name} | not measured, as this processor lacks it |")
    results = bench.in_turn(*(partial(on_one_core, pair) for pair in fits.values()))
    for name, rounds in zip(fits, results, strict=True):
        released, present = map(list, zip(*rounds, strict=True))
        show_gain(f"First row, {name}", released, present)
        show(f"First row, {name}: for each simulation", microseconds(present), "{:.1f} µs")


def recording(bench: Bench) -> None:
    if bench.recording is not None:
        fits = bench.both(bench.recording, budget=2 * bench.budget, prior="rat", center=True)
        released, present = bench.in_turn(*fits, most=3)
        show_gain("The recording, 1 thread", released, present)
        show("The recording: for each simulation", microseconds(present), "{:.1f} µs")


def stages(bench: Bench) -> None:
    series, thetas = bench.series, np.tile(PAPERS_THETA, (LANES, 1))
    paths, errors = np.empty((LANES, len(series)), np.float32), np.zeros(LANES)
    spectrum, density = observe_spectrum(series, 60), fhnabc.invariant_density(series)
    keys, bw, cuts = np.arange(LANES, dtype=np.uint64), bandwidth(series), cuts_of(density)
    calls: dict[str, Callable[[], object]] = {
        "simulating": lambda: simulate_paths(thetas, keys, 0.02, 1, paths),
        "area": lambda: [area_gap(path, spectrum) for path in paths],
        "histogram": lambda: [least_error(path, cuts, 0.0, np.inf) for path in paths],
        "bandwidth": lambda: [bandwidth(path) for path in paths],
        "density": lambda: [density_at(path, bw) for path in paths],
        "spectrum": lambda: spectrum_errors(paths, np.ones(LANES, bool), spectrum, errors),
    }
    for name, call in calls.items():
        seconds = np.median(timeit.repeat(call, number=1, repeat=2001)) / LANES
        show(f"For a path that reaches it: {name}", [1e6 * seconds], "{:.1f} µs")


def options(bench: Bench) -> None:
    """Neither free units nor refinement was in the release."""
    fit, (values, step, _) = partial(whole_fit, ROOT), simulated_recording(301, PAPERS_THETA)
    free: dict[str, Any] = {"units": "free", "budget": bench.budget // 5}
    usual, cell, fine, refined, canonical = bench.in_turn(
        partial(fit, bench.series, budget=bench.budget),
        partial(fit, values, obs_step=step, **free),
        partial(fit, bench.series, thin=1, sim_step=0.02, **free),
        partial(fit, bench.series, budget=bench.budget // 10, kernel="olcm", refine=True),
        partial(fit, bench.series, budget=bench.budget // 5, summaries="canonical"),
        most=3,
    )
    per_step = 1e-6 * microseconds(usual) / (len(bench.series) - 1)
    show("For each simulated step: the first row", 1e9 * per_step, "{:.2f} ns")
    for name, fits in (("a simulated cell", cell), ("one step for each value", fine)):
        costs = [fit.seconds / fit.other_steps for fit in fits]
        show(f"Free units, {name}: times that", costs / per_step)
    show("Refinement: times that", [fit.refining / fit.other_steps for fit in refined] / per_step)
    show("Canonical summaries: for each simulation", microseconds(canonical), "{:.1f} µs")


def length(bench: Bench) -> None:
    usual, longer = (fhnabc.simulate(PAPERS_THETA, duration) for duration in (200, 2000))
    for name, budget, most in (("pilot and first iteration", 1, 5), ("whole", 50_000, 3)):
        pairs = zip(*(bench.both(v, budget=budget) for v in (usual, longer)), strict=True)
        fits = bench.in_turn(*(fit for pair in pairs for fit in pair), most=most)
        for tree, (short, long) in (("release", fits[:2]), ("now", fits[2:])):
            ratios = microseconds(long) / microseconds(short)
            show(f"Ten times the length, {name}, {tree}: times the cost", ratios, "{:.1f}")
    for name, series, budget in (("100,001", longer, 1), ("251", usual[:251], 10 * bench.budget)):
        fit = whole_fit(ROOT, series, budget=budget, threads=2)
        what = f"Peak memory for {name} values and {fit.simulations:,} simulations"
        show(what, [fit.megabytes], "{:.0f} MB")


def demo(bench: Bench) -> None:
    trees = (bench.release, ROOT)
    released, present = map(
        np.array, bench.in_turn(*(partial(start_up.demo, tree) for tree in trees), most=2)
    )
    least = start_up.least_fit(ROOT, bench.series)
    for k, cache in enumerate(("empty cache", "compiled before")):
        (old_cpu, _), (cpu, wall) = released[:, k].T, present[:, k].T
        show(f"Demo, {cache}: CPU time, release", old_cpu, "{:.0f} s")
        show(f"Demo, {cache}: CPU time, now", cpu, "{:.0f} s")
        show(f"Demo, {cache}: share of the release's CPU time", cpu / old_cpu, "{:.0%}")
        show(f"Demo, {cache}: time on 2 cores", wall, "{:.0f} s")
        show(f"`fhnabc fit` at the least size, {cache}", [least[k].wall], "{:.1f} s")


def pyabc(bench: Bench) -> None:
    if seconds := with_pyabc(bench.series, max(1, bench.budget // 200)):
        show("pyABC on the plain model: for each simulation", [1e6 * seconds], "{:,.0f} µs")


_PARTS = first_row, instruction_sets, recording, stages, options, length, demo, pyabc
PARTS = {part.__name__: part for part in _PARTS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--observation", type=Path, help="the authors' path (a simulated one)")
    parser.add_argument("--recording", type=Path, help="such as 1554.mat (none)")
    parser.add_argument("--budget", type=float, default=1e6, help="of Table 1's first row (1e6)")
    parser.add_argument("--rounds", type=int, default=5, help="at most (5)")
    parser.add_argument("--release", default=FIRST_RELEASE, help="a commit (the first release)")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts (all)")
    arguments = parser.parse_args()
    file, rat = arguments.observation, arguments.recording
    series = np.loadtxt(file) if file else fhnabc.simulate(PAPERS_THETA)
    values = fhnabc.read_recording(rat, obs_step=0.02).values if rat else None
    archive = subprocess.run(
        ["git", "archive", "--format=zip", arguments.release], cwd=ROOT, stdout=subprocess.PIPE
    )
    if archive.returncode:
        parser.error(f"this needs a clone whose history reaches {arguments.release}.")

    print(f"| Measure | On {cpu_name()} |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(release := Path(folder).resolve())
        bench = Bench(series, values, release, int(arguments.budget), arguments.rounds)
        for name in arguments.only:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
