"""Simulated cells with Hodgkin-Huxley currents, which share no equation with the neuron model.

Sodium and potassium follow Pospischil et al. (2008). The other currents are simplified. Units are
mV, ms, pA, nS and pF.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

import fhnabc

STEP, _SUBSTEPS = 0.1, 10


class Channels(NamedTuple):
    capacitance: float = 100.0
    leak: float = 5.0
    reversal: float = -70.0
    sodium: float = 5000.0
    potassium: float = 600.0
    m_current: float = 10.0  # adaptation
    inward_rectifier: float = 0.0
    d_current: float = 0.0  # slowly inactivating, so that it delays the first spike
    h_current: float = 0.0


KINDS = {
    "delayed": Channels(leak=2, reversal=-80, m_current=0, inward_rectifier=20, d_current=40),
    "sagging": Channels(leak=3, reversal=-75, h_current=14),
}


@numba.njit
def _sigmoid(x):
    return 1 / (1 + math.exp(-x))


@numba.njit
def _linear(x, k):
    return x / math.expm1(x / k) if abs(x) > 1e-6 else k


@numba.njit
def _voltage(g, current, noise):
    v, m, h, n, p, d, q = g.reversal, 0.0, 1.0, 0.0, 0.0, 1.0, 0.1
    dt, path = STEP / _SUBSTEPS, np.empty(len(current))
    for i in range(len(current)):
        path[i] = v
        for _ in range(_SUBSTEPS):
            w = v + 56
            m += dt * (0.32 * _linear(13 - w, 4) * (1 - m) - 0.28 * _linear(w - 40, 5) * m)
            h += dt * (0.128 * math.exp((17 - w) / 18) * (1 - h) - 4 * _sigmoid((w - 40) / 5) * h)
            n += dt * (0.032 * _linear(15 - w, 5) * (1 - n) - 0.5 * math.exp((10 - w) / 40) * n)
            rate = 3.3 * math.exp((v + 35) / 20) + math.exp(-(v + 35) / 20)
            p += dt * (_sigmoid((v + 35) / 10) - p) * rate / 800
            d += dt * (_sigmoid(-(v + 70) / 7) - d) / 400
            q += dt * (_sigmoid(-(v + 82) / 7) - q) / 120
            outward = g.potassium * n**4 + g.m_current * p
            outward += g.inward_rectifier * _sigmoid(-(v + 85) / 10)
            outward += g.d_current * _sigmoid((v + 45) / 10) * d
            inward = g.sodium * m**3 * h * (50 - v) + g.h_current * q * (-35 - v)
            total = current[i] + noise[i] + inward + g.leak * (g.reversal - v) - outward * (v + 90)
            v += dt * total / g.capacitance
    return path


def sweep(kind, current, seed=1):
    """Return a simulated sweep, after a second in which the cell settles."""
    whole = np.concatenate([np.full(10_000, current[0]), current])
    noise = 30 * np.random.default_rng(seed).standard_normal(len(whole))
    channels = Channels(*map(float, KINDS[kind]))
    voltage = _voltage(channels, whole, noise)[10_000:]
    return fhnabc.Sweep(voltage, current, STEP, f"simulated {kind} cell")


def steps(kind, amplitudes, duration=600):
    pulse = np.repeat([0.0, 1, 0], np.rint(np.array([100, duration, 300]) / STEP).astype(int))
    return [sweep(kind, size * pulse + 0.0, seed) for seed, size in enumerate(amplitudes)]
