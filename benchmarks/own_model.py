"""What a model costs when it is written through the public `step`. Run it on an idle machine."""

import math
import os
import runpy
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from run import show

import fhnabc
from fhnabc.model._interface import BaseModel, Frame
from fhnabc.model._paper import PAPER
from fhnabc.model.noise import LANES
from fhnabc.results.provenance import cpu_name
from fhnabc.runtime.arrays import Array
from fhnabc.settings import Settings

JANSEN_RIT = runpy.run_path(str(Path(__file__).parents[1] / "workflow/examples/jansen_rit.py"))
THETA, LENGTH, ROUNDS = (0.1, 1.5, 0.8, 0.3), 10_001, 5
V = fhnabc.simulate(THETA)


def constants(theta: tuple, dt: float) -> tuple:
    epsilon, gamma, beta, sigma = theta
    linear = fhnabc.exact_transition(((0, -1 / epsilon), (gamma, -1)), (0, sigma), dt)
    return linear, math.exp(-dt / epsilon), beta * dt / 2


def half_step(x: tuple, decay: float, drift: float) -> tuple:
    v, u = x
    return v / math.sqrt(decay + v**2 * (1 - decay)), u + drift


def step(x: tuple, c: tuple, dt: float, z: tuple) -> tuple:
    """The paper's Algorithm 2, line by line and with no care for speed."""
    linear, decay, drift = c
    return half_step(fhnabc.exact_step(linear, half_step(x, decay, drift), z), decay, drift)


def papers_scheme() -> fhnabc.Model:
    prior = {"epsilon": (0.01, 0.5), "gamma": (0.125, 6), "beta": (0.01, 6), "sigma": (0.01, 1)}
    return fhnabc.Model(prior, step=step, start=(0, 0), noises=2, constants=constants)


@numba.njit(fastmath={"contract"}, error_model="numpy")
def scalar_jansen_rit(mu: float, c: float, flows: Array, n: int, dt: float, rng: Any) -> Array:
    """The same scheme as a careful numba loop, which works out each pull once and not twice."""
    q, p, pull, y = np.array([0.08, 18, 15]), np.zeros(3), np.zeros(3), np.empty(n)
    for i in range(n):
        pull[0] = 325 * 5 / (1 + math.exp(0.56 * (6 - q[1] + q[2])))
        pull[1] = 325 * (mu + 0.8 * c * 5 / (1 + math.exp(0.56 * (6 - c * q[0]))))
        pull[2] = 1100 * 0.25 * c * 5 / (1 + math.exp(0.56 * (6 - 0.25 * c * q[0])))
        y[i] = q[1] - q[2]
        for k in range(3):
            f, z1, z2 = flows[k], rng.standard_normal(), rng.standard_normal()
            a, b = q[k], p[k] + pull[k] * (dt if i else dt / 2)
            q[k], p[k] = (
                f[0] * a + f[1] * b + f[4] * z1,
                f[2] * a + f[3] * b + f[5] * z1 + f[6] * z2,
            )
    return y


def a_path(model: BaseModel, theta: Any, dt: float) -> Callable[[], float]:
    paths, keys = np.empty((2 * LANES, LENGTH), np.float32), np.arange(2 * LANES, dtype=np.uint64)
    thetas, settings = np.tile(np.array(theta, float), (len(keys), 1)), Settings(dt, dt)
    fill = partial(model.fill_paths, paths, thetas, keys, settings, Frame())
    return partial(microseconds, fill, len(keys))


def microseconds(call: Callable[[], Any], count: int = 1) -> float:
    return 1e6 * timeit.timeit(call, number=1) / count


def in_turns(*measures: Callable[[], float]) -> Array:
    """A shared machine's speed changes within a second, so they alternate within milliseconds."""
    return np.median([[measure() for measure in measures] for _ in range(301)], axis=0)


def fits_on_one_core(models: list[Any], budget: int) -> list[float]:
    """At the same time, for the same reason. It gives the CPU time of each simulation."""

    def timed(model: Any) -> float:
        began, run = time.thread_time(), fhnabc.fit(V, 0.02, model=model, budget=budget, threads=1)
        simulations = run.iterations["simulations"].iloc[-1] + run.settings.pilot
        return float(1e6 * (time.thread_time() - began) / simulations)

    core = {min(os.sched_getaffinity(0))}
    with ThreadPoolExecutor(len(models), "", os.sched_setaffinity, (0, core)) as pool:
        return list(pool.map(timed, models))


def compare(name: str, against: str, measure: Callable[[], Any]) -> None:
    times = np.array([measure() for _ in range(1 + ROUNDS)])[1:]  # the first round compiles
    show(f"{name}, through `step`", times[:, 0], "{:.1f} µs")
    show(f"{name}, {against}", times[:, 1], "{:.1f} µs")
    show(f"{name}: the ratio", times[:, 0] / times[:, 1])


def main() -> None:
    print(f"| For each simulation of {LENGTH:,} values | On {cpu_name()} |\n|---|---|")
    both = [papers_scheme(), PAPER]
    compare(
        "The paper's path", "built in", partial(in_turns, *(a_path(m, THETA, 0.02) for m in both))
    )
    compare("The paper's fit", "built in", partial(fits_on_one_core, both, 200_000))

    truth, dt = tuple(JANSEN_RIT["truth"].values()), 0.002
    mu, c, *flows = JANSEN_RIT["constants"](truth, dt)
    loop = partial(scalar_jansen_rit, mu, c, np.array(flows), LENGTH, dt, np.random.default_rng(1))
    measures = a_path(JANSEN_RIT["model"], truth, dt), partial(microseconds, loop)
    compare("A Jansen–Rit path", "as a scalar numba loop", partial(in_turns, *measures))


if __name__ == "__main__":
    main()
