"""The measurements in docs/refinement.md that no rule makes. Time `authors` alone on the machine.

python benchmarks/refinement.py authors FILE | fine_paths | spoiled | free_units | recordings FOLDER
"""

import logging
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from free_units import CELLS, PAPERS_THETA, simulated_recording
from scipy import signal

import fhnabc
from fhnabc.priors import PARAMETERS
from fhnabc.results._statistics import quantiles, summarise
from fhnabc.runtime.arrays import Array
from paper.exact_posterior import likelihood_posterior

REFINED: dict[str, Any] = {"budget": 100_000, "kernel": "olcm", "refine": True}
Spoiler = Callable[[Array, int], Array]


def timed(v: Array, step: float, **settings: Any) -> tuple[fhnabc.Run, float]:
    started = time.perf_counter()
    return fhnabc.fit(v, step, **settings), time.perf_counter() - started


def authors(file: str) -> None:
    """Beside the exact likelihood, and in alternation with Table 1's first row."""
    v = np.loadtxt(file).ravel()
    exact = summarise(likelihood_posterior(v, 0.02))
    fhnabc.fit(v, budget=1, refine=True)  # compiles
    for seed in range(1, 6):
        (run, seconds), (_, usual) = timed(v, 0.02, seed=seed, **REFINED), timed(v, 0.02, seed=seed)
        ours = run.summary()
        print(f"Seed {seed}: {run}, refined: {run.is_refined}, {seconds:.1f} s of {usual:.1f}")
        print("  sd over the exact:", (ours["sd"] / exact["sd"]).round(2).tolist())
        shifts = (ours["mean"] - exact["mean"]) / exact["sd"]
        print("  mean from the exact, in sds:", shifts.round(2).tolist())
        coarse = fhnabc.fit(v[::4], 0.08, seed=seed, **REFINED)
        low, high = quantiles(coarse.posterior, [0.025, 0.975])
        print(f"  at 0.08: {coarse}, refined: {coarse.is_refined}, 95% intervals hold the truth:")
        print("   ", (low < PAPERS_THETA) & (high > PAPERS_THETA), coarse.summary()["sd"].tolist())


def fine_paths(count: int = 200) -> None:
    """Further paths made at step 0.0001, to tell the simulation step's bias from chance."""
    ranks: dict[str, list[Array]] = {"refined": [], "exact": []}
    for seed in range(1001, 1001 + count):
        v = fhnabc.simulate(PAPERS_THETA, 200, 1e-4, seed)[::200]
        run = fhnabc.fit(v, seed=seed, **REFINED | {"budget": 5000, "pilot": 1000})
        posteriors = {"exact": likelihood_posterior(v, 0.02, draws=500)}
        posteriors |= {"refined": run.posterior} if run.is_refined else {}
        for name, table in posteriors.items():
            below = table[list(PARAMETERS)].to_numpy() < PAPERS_THETA
            ranks[name].append(table["weight"].to_numpy() @ below)
    for name, rows in ranks.items():
        off_centre = np.abs(np.array(rows) - 0.5)
        print(f"{name}, {len(rows)} paths. Mean ranks of the truth:", np.mean(rows, 0).round(2))
        print("  50% and 90% cover:", *((off_centre < x).mean(0).round(2) for x in (0.25, 0.45)))


def tally(title: str, fits: Iterable[tuple[fhnabc.Run, Array]]) -> None:
    """Of runs and their truths."""
    reasons, covered, by_answers, widths = Counter[str](), [], [], []
    for run, truth in fits:
        (low, high), before = (quantiles(r.posterior, [0.05, 0.95]) for r in (run, run.unrefined))
        covered.append((low < truth) & (truth < high))
        if run.is_refined:
            by_answers.append(covered[-1])
            widths.append(np.log(high / low) / np.log(before[1] / before[0]))
        elif run.refinement:
            reasons[run.refinement.declined[:64].split(" by ")[0]] += 1
    print(f"{title}: {len(covered)} fits. Declined: {dict(reasons)}")
    print("  90% intervals that cover:", np.sum(covered, axis=0))
    if widths:
        print(f"  among the {len(widths)} refined:", np.sum(by_answers, axis=0))
        print("  their median width, over the unrefined:", np.median(widths, axis=0).round(2))


def noisy(sd: float) -> Spoiler:
    return lambda v, seed: v + sd * np.random.default_rng([seed, 1]).standard_normal(len(v))


def filtered(cutoff: float) -> Spoiler:
    """As an amplifier does. The cutoff is a share of the Nyquist frequency."""
    return lambda v, _: signal.sosfilt(signal.bessel(4, cutoff, output="sos", norm="mag"), v)


def spoiled(count: int = 40) -> None:
    """Short paths, on which a flaw is hardest to notice, and then long ones that are thinned."""
    cases: dict[str, Spoiler] = {f"noise {sd}": noisy(sd) for sd in (0.01, 0.001, 0.0005)}
    cases |= {f"filter at {cutoff}": filtered(cutoff) for cutoff in (0.5, 0.9, 0.97)}
    cases |= {"gain 0.95": lambda v, _: 0.95 * v, "gain 0.98": lambda v, _: 0.98 * v}

    def fitted(spoil: Spoiler, seed: int, duration: int, thin: int) -> tuple[fhnabc.Run, Array]:
        v = spoil(fhnabc.simulate(PAPERS_THETA, duration, seed=seed), seed)
        return fhnabc.fit(v, thin=thin, seed=seed, **REFINED | {"budget": 20_000}), PAPERS_THETA

    seeds = range(101, 101 + count)  # the tests for flaws were chosen on lower ones
    for title, spoil in cases.items():
        tally(title, (fitted(spoil, seed, 25, 1) for seed in seeds))
    tally("noise 0.01, at step 0.08", (fitted(noisy(0.01), seed, 200, 4) for seed in seeds))


def free_units() -> None:
    """The method was chosen on recordings 201 to 260, so this takes others."""

    def fitted(number: int, theta: Array | None) -> tuple[fhnabc.Run, Array]:
        values, step, truth = simulated_recording(number, theta)
        return fhnabc.fit(values, step, units="free", seed=number, **REFINED), truth

    tally("The paper's theta", (fitted(number, PAPERS_THETA) for number in range(301, 341)))
    tally("Theta from the prior", (fitted(number, None) for number in range(341, 381)))


def recordings(folder: str) -> None:
    cases: list[tuple[str, dict[str, Any]]] = [("1554.mat", {"center": True, "prior": "rat"})]
    for name, method in cases + [(name, {"units": "free"}) for name in ("1554.mat", *CELLS)]:
        recording = fhnabc.read_recording(Path(folder, name), **CELLS.get(name, {}))
        run = fhnabc.fit(recording.values, recording.step, **method, **REFINED)
        print(name, method, run.refinement)


STUDIES: list[Callable[..., None]] = [authors, fine_paths, spoiled, free_units, recordings]

if __name__ == "__main__":
    logging.disable()
    {study.__name__: study for study in STUDIES}[sys.argv[1]](*sys.argv[2:])
