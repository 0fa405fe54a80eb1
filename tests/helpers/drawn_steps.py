"""Answers to steps that are drawn from closed forms, and come from no model."""

import numpy as np

import fhnabc
from fhnabc.neuron._spikes import Scale

SCALE, TIMES = Scale(-40, 80, 2), np.arange(0, 800, 0.1)


def charged(size, resistance=100, tau=20):
    return -70 - size * resistance / 1000 * np.expm1(-np.maximum(TIMES - 100, 0) / tau)


def triangles(onsets, threshold=-45, fall=3):
    """Each rises for 1 ms from a slow approach to its threshold, and falls back there."""
    shape = [(-2, threshold - 4), (0, threshold), (1, 35), (1 + fall, threshold)]
    corners = [(0, -70), *((onset + t, v) for onset in onsets for t, v in shape), (800, -70)]
    return np.interp(TIMES, *np.transpose(corners))


def drawn(size, voltage, holding=0):
    return fhnabc.Sweep(voltage, holding + size * ((TIMES >= 100) & (TIMES < 600)), 0.1)
