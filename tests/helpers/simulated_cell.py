"""A simulated recording in mV, whose seven parameters are known."""

import numpy as np
from plain import THETA

import fhnabc

GAIN, TIME_SCALE, NOISE, OFFSET = 40, 5, 1, -30
TRUTH = np.array([*THETA, GAIN, TIME_SCALE, NOISE])
STEP = 0.06 * TIME_SCALE
CLEAN = OFFSET + GAIN * fhnabc.simulate(THETA, 160, 0.005, seed=1)[::12][-2500:]
VALUES = CLEAN + NOISE * np.random.default_rng(1).standard_normal(len(CLEAN))
QUICK = {"units": "free", "budget": 3000, "particles": 100, "pilot": 500}
FAIR = {"units": "free", "budget": 100_000, "particles": 400, "pilot": 2000}
