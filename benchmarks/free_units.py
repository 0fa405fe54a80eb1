"""The measurements in docs/free_units.md and docs/judging.md. Time a study alone on the machine.

python benchmarks/free_units.py coverage [COUNT] | papers_theta | false_alarms | length
python benchmarks/free_units.py cells FOLDER | rats FOLDER
"""

import itertools
import logging
import resource
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

import fhnabc
from fhnabc.assessment.cautions import coarse_step, still_moving
from fhnabc.free_units._model import FREE_UNITS
from fhnabc.priors import prior_from
from fhnabc.runtime.arrays import Array
from fhnabc.series._checks import Origin

PAPERS_THETA = np.array([0.1, 1.5, 0.8, 0.3])
CELLS: dict[str, dict[str, Any]] = {
    "2019_07_24_0055_fsi.abf": {"sweep": 9, "start": 180, "duration": 460},
    "17o05027_ic_ramp.abf": {"sweep": 1},
    "spiking_from_beginning_to_end.txt": {"time_unit": "ms"},  # a simulator's, by its look
}
LENGTH = 5000


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def spiking_path(theta: Array, rng: np.random.Generator) -> tuple[Array, float] | None:
    """V and its step, with 10 to 25 samples in a spike, or None if it has under five spikes."""
    fine = min(theta[0], np.sqrt(theta[0] / theta[1])) / 20
    trial = fhnabc.simulate(theta, 200_000 * fine, fine, int(rng.integers(2**32)))[20_000:]
    if not (rises := np.sum(np.diff((trial > 0.3).astype(int)) == 1)):
        return None
    every = max(1, round(np.sum(trial > 0.3) / rises / rng.uniform(10, 25)))
    path = fhnabc.simulate(theta, 1.1 * LENGTH * every * fine, fine, int(rng.integers(2**32)))
    path = path[::every][-LENGTH:]
    return (path, every * fine) if np.sum(np.diff((path > 0.3).astype(int)) == 1) >= 5 else None


def simulated_recording(number: int, theta: Array | None) -> tuple[Array, float, Array]:
    """Values, their step in ms, and the seven true parameters. Theta is the prior's by default."""
    rng, prior, found = np.random.default_rng(number), prior_from("wide"), None
    while found is None:
        drawn = prior.quantiles(rng.random((1, 4)))[0] if theta is None else theta
        found = spiking_path(drawn, rng)
    path, step = found
    gain, time_scale = log_uniform(rng, 1e-3, 1e3), log_uniform(rng, 0.3, 300)
    noise = gain * path.std() * log_uniform(rng, 0.002, 0.3)
    values = gain * (path + rng.uniform(-3, 3)) + noise * rng.standard_normal(LENGTH)
    return values, step * time_scale, np.r_[drawn, gain, time_scale, noise]


def inside_own_prior(theta: Array | None) -> Iterator[tuple[int, Array, float, Array]]:
    """The prior is chosen from the data, and no interval can hold a truth that it leaves out.

    The defaults were chosen on the first 100 recordings, so this starts after those.
    """
    for number in itertools.count(101):
        values, step, truth = simulated_recording(number, theta)
        settings = FREE_UNITS.prepare(values, step, {"units": "free"}, Origin()).settings
        if FREE_UNITS.prior_for(settings).allows(truth[np.newaxis])[0]:
            yield number, values, step, truth
        else:
            print(number, "lies outside its prior", flush=True)


def coverage(count: str = "50", theta: Array | None = None) -> None:
    rows = []
    for number, values, step, truth in itertools.islice(inside_own_prior(theta), int(count)):
        run = fhnabc.fit(values, step, units="free", seed=number)
        summary, check = run.summary(), run.check()
        covered = (summary["q05"] <= truth) & (truth <= summary["q95"])
        facts = {
            "alarms": not check["fits"].all(),
            "still moving": bool(still_moving(run)),
            "coarse step": bool(coarse_step(run)),
            "low ESS": any("effective sample size" in line for line in run.warnings()),
        }
        rows.append(covered.to_dict() | facts)
        ranks = run.posterior["weight"] @ (run.posterior[summary.index] < truth)
        said = [name for name, is_said in facts.items() if is_said]
        sizes = run.iterations[["ess", "ess_uncapped"]].iloc[-1].round().tolist()
        print(number, "ranks", ranks.round(3).tolist(), "ESS", sizes, said, flush=True)
    print(pd.DataFrame(rows).sum().to_string())
    print("The central 95% of a binomial at 0.9:", *binom.interval(0.95, len(rows), 0.9))


def papers_theta() -> None:
    coverage(theta=PAPERS_THETA)


def false_alarms(count: int = 100) -> None:
    """In the paper's units, on paths made at a twentieth of the fit's step."""
    alone = together = alarms = 0
    for number in range(1, count + 1):
        values = fhnabc.simulate(PAPERS_THETA, 100, 0.001, number)[::20]
        run = fhnabc.fit(values, kernel="olcm", budget=100_000, seed=number)
        outcome = run.outcome()
        alone += not outcome.table["fits"].all()
        together += outcome.misses_together
        alarms += not outcome.fits
    print(f"{alarms} alarms in {count} fits: {alone} by one feature, {together} by all together")


def length() -> None:
    path = 40 * fhnabc.simulate(PAPERS_THETA, 8020, 0.02)[1000::2]
    fhnabc.fit(path[:1000], 0.1, units="free", budget=1).check()  # compiles
    for values in (path[:20_000], path[:200_000]):
        started = time.perf_counter()
        run = fhnabc.fit(values, 0.1, units="free", budget=100_000)
        run.check()
        seconds, spent = time.perf_counter() - started, run.iterations["simulations"].iloc[-1]
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        fitted = run.metadata["data_length"]
        print(f"{fitted} values: {spent} simulations, {seconds:.1f} s, {megabytes:.0f} MB")


def cells(folder: str) -> None:
    for name, options in CELLS.items():
        recording = fhnabc.read_recording(Path(folder, name), **options)
        for seed in range(1, 4):
            run = fhnabc.fit(recording.values, recording.step, units="free", seed=seed)
            check, seconds = run.check(), run.iterations["seconds"].iloc[-1]
            pairs = check[["observed", "median"]].head(4).round(2).to_numpy().tolist()
            missed = check["p"][check["p"] < 0.02].round(4).to_dict()
            print(f"{name}, seed {seed}: {seconds:.0f} s, {pairs}, {missed}", flush=True)


def rats(folder: str) -> None:
    """The model check that the workflow's table lacks: of recording 1551, and in free units."""
    papers: dict[str, Any] = {"center": True, "prior": "rat", "budget": 2_000_000}
    free: dict[str, Any] = {"units": "free", "thin": 1, "budget": 200_000}
    for name, method in (("1551.mat", papers), ("1551.mat", free), ("1554.mat", free)):
        recording = fhnabc.read_recording(Path(folder, name))
        print(name, method, fhnabc.fit(recording.values, **method).outcome(), sep="\n", flush=True)


STUDIES: list[Callable[..., None]] = [coverage, papers_theta, false_alarms, length, cells, rats]

if __name__ == "__main__":
    logging.disable()
    {study.__name__: study for study in STUDIES}[sys.argv[1]](*sys.argv[2:])
