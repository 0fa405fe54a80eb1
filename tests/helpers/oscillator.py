"""A damped oscillator with noise, as a user would write it for `snakemake own_model`."""

import math

import scipy.stats

import fhnabc


def step(x, theta, dt, z):
    q, p = x
    p += (-theta[0] * q - theta[1] * p) * dt + theta[2] * math.sqrt(dt) * z[0]
    return q + p * dt, p


prior = {"stiffness": (1, 9), "damping": scipy.stats.lognorm(1), "sigma": 0.5}
model = fhnabc.Model(prior, step=step, start=(0.0, 0.0), noises=1)
truth = {"stiffness": 4, "damping": 0.6}
