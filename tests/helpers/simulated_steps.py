"""Sweeps of the neuron model under known parameters, and a run whose posterior is those."""

from dataclasses import replace
from functools import cache

import numpy as np

import fhnabc
from fhnabc.neuron._equations import plain_path

TRUTH = {
    **{"rise": 0.35, "drag": 8, "gain": 9, "peak": 25, "knee": -45},
    **{"leak": 3, "rectifier": 20, "capacitance": 200, "bias": 150, "saturation": 2000},
    **{"diffusion": 0.03, "adapt": 50, "jump": 7000, "lift": 0.02},
    **{"lag": 100, "creep": 10, "sag": 0.3},
}
THETA, STEP = np.array(list(TRUTH.values()), float), 0.5
SIZES = range(-200, 800, 60)  # sweeps 1 to 6 are silent
PILOT = {"model": "neuron", "particles": 20, "pilot": 100, "budget": 1, "populations": 1}
QUICK = PILOT | {"particles": 32, "budget": 1500}


def pulse(size, duration=500):
    return np.repeat([0.0, size, 0.0], [200, round(duration / STEP), 500])


def ramp(top=700, duration=1200):
    return np.append(np.linspace(0, top, round(duration / STEP)), np.zeros(100))


def sweep(current, seed=0, **changes):
    theta = np.array(list((TRUTH | changes).values()), float)
    normals = np.random.default_rng(seed).standard_normal(len(current))
    return fhnabc.Sweep(plain_path(theta, current, STEP, 6, normals), current, STEP, "simulated")


@cache
def _steps(seed, changes):
    return [sweep(pulse(size), seed + k, **dict(changes)) for k, size in enumerate(SIZES)]


def steps(seed=0, **changes):
    return list(_steps(seed, tuple(changes.items())))


def with_truth(cell, changes=(), **options):
    """Return a run on these sweeps in which every particle is the truth, and no fit is needed."""
    run = fhnabc.fit(cell, **PILOT | options)
    metadata = run.metadata | {"settings": run.metadata["settings"] | {"budget": 10**6}}
    particles = run.particles.assign(**TRUTH | dict(changes))
    return replace(run, particles=particles, metadata=metadata)


def firing_at(like, times):
    """Return that sweep's stimulus with the first spike of a strong step at each of these ms."""
    strong = steps()[-1].voltage
    peak = 200 + np.argmax(strong[200:] > -20)
    shape, voltage = strong[peak - 3 : peak + 12], np.minimum(like.voltage, -50)
    for time in times:
        voltage[round(time / STEP) :][: len(shape)] = shape
    return replace(like, voltage=voltage)


def is_rise(voltage):
    return (voltage[..., 1:] > -20) & (voltage[..., :-1] <= -20)


def count(voltage):
    return np.sum(is_rise(voltage), axis=-1)


def write(sweeps, file):
    """As a table with a column for each sweep, which needs `currents` and `pulse`."""
    header = ",".join(["time (ms)", *(f"simulated {k} (mV)" for k in range(len(sweeps)))])
    table = np.column_stack([sweeps[0].times, *(one.voltage for one in sweeps)])
    np.savetxt(file, table, "%.3f", ",", header=header, comments="")
    return str(file)
