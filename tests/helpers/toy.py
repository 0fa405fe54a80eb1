"""A toy model: log theta has a normal prior, and is seen with normal noise."""

import numpy as np
from scipy import special

from fhnabc.priors import LogNormal
from fhnabc.runtime.streams import uniforms
from fhnabc.runtime.workers import Workers
from fhnabc.sampler.population import State
from fhnabc.sampler.smc import Sampler
from fhnabc.settings import Settings

PRIOR_SD, NOISE_SD, SEEN = 0.3, 0.3, np.array([0.5, -0.3])
PRIOR = LogNormal(np.array([[0, 0], [PRIOR_SD, PRIOR_SD]]), constraint=(1.0, 1.0))


def toy_gaps(thetas, keys):
    noise = special.ndtri(uniforms(keys, 10**7, 2))  # far past what choosing theta uses
    return np.log(thetas) + NOISE_SD * noise - SEEN


def toy_distance(thetas, keys, threshold):
    return np.linalg.norm(toy_gaps(thetas, keys), axis=1)


def states(distance=toy_distance, start=None, **settings):
    settings = Settings(**{"budget": 20_000, "particles": 100, "pilot": 200} | settings)
    with Workers(1) as workers:
        yield from Sampler(PRIOR, distance, settings, workers, guide=toy_gaps).run(start or State())
