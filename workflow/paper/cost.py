"""What a fit costs on a reference machine, and how this machine compares. See docs/clusters.md."""

import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import fhnabc

# Nanoseconds on one core of an AMD Zen 4. Only their ratios count, as `measure` scales them.
_PER_PATH, _PER_STEP, _PER_VALUE = 4600, 1.1, 18
_SUMMARIES = {"canonical": 0.5, "acf": 2, "structure_acf": 2.2, "wasserstein": 10}  # as factors
# The further a run has gone, the sooner it rejects a path, and the less it spends on summaries.
_EARLY_REJECTION = -0.4
_OVERSHOOT = 1.3  # of the budget, by the last iteration: the mean over the record's runs
_REFINEMENT = 30_000  # simulations


@dataclass(frozen=True)
class FitSize:
    values: float  # of a path
    steps: float
    budget: int
    particles: int
    pilot: int
    summaries: str = "structure"
    refine: bool = False

    @property
    def simulations(self) -> float:
        """As many as it is expected to take."""
        return max(_OVERSHOOT * self.budget, 2 * self.particles) + _REFINEMENT * self.refine

    def seconds(self, simulations: float | None = None) -> float:
        """Of one core, up to that many simulations or else to the end."""
        paths = self.pilot + (self.simulations if simulations is None else simulations)
        per_value = _PER_VALUE * _SUMMARIES.get(self.summaries, 1)
        per_value *= (paths / self.particles) ** _EARLY_REJECTION
        return 1e-9 * paths * (_PER_PATH + _PER_STEP * self.steps + per_value * self.values)


@dataclass(frozen=True)
class Machine:
    slowness: float  # of a core at fitting, against the reference
    start_up: float  # the seconds that Python takes to load the package


def measure(threads: int) -> Machine:
    """By a brief fit with all those threads at work, after a smaller one that compiles."""
    v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 200)
    fhnabc.fit(v, budget=200, particles=50, pilot=100, threads=threads)
    size = FitSize(len(v), len(v), 50_000 * threads, 200 * threads, 2000 * threads)
    began = time.perf_counter()
    run = fhnabc.fit(
        v, budget=size.budget, particles=size.particles, pilot=size.pilot, threads=threads
    )
    fitted = time.perf_counter()
    program = [sys.executable, "-c", "import paper.fitting"]
    subprocess.run(program, cwd=Path(__file__).parents[1], check=True)
    expected = size.seconds(run.iterations["simulations"].iloc[-1])
    return Machine(threads * (fitted - began) / expected, time.perf_counter() - fitted)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    for unit, length, most in (("min", 60, 100), ("h", 3600, 72)):
        if (count := seconds / length) < most:
            return f"{count:.{int(count < 10)}f} {unit}"
    return f"{seconds / 86_400:,.0f} days"
