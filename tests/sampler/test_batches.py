"""How proposals are grouped changes what a fit costs, and never what it gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy import states, toy_distance

from fhnabc import Observation
from fhnabc.model._interface import BaseModel, ModelSimulator
from fhnabc.model._paper import PAPER
from fhnabc.priors import prior_from
from fhnabc.runtime.streams import proposal_keys
from fhnabc.runtime.workers import Workers
from fhnabc.sampler._batching import BatchPlanner
from fhnabc.settings import Settings


@pytest.mark.parametrize("given", [{}, {"center": True, "obs_step": 0.06, "burn_in": 1.0}])
def test_one_call_gives_the_distances_of_the_separate_steps(series, given):
    prior, keys = prior_from("uniform"), proposal_keys(np.uint64(1), 0, 101)
    thetas = prior.draw(keys).thetas
    with Workers(1) as workers:
        settings = Settings(**given)
        simulator = ModelSimulator(PAPER, Observation(series, settings.obs_step), settings, workers)
    distance = PAPER.distance(simulator)
    exact = BaseModel.distance(PAPER, simulator)(thetas, keys, np.inf)
    assert np.array_equal(distance(thetas, keys, np.inf), exact)
    threshold = np.median(exact)
    bounded, near = distance(thetas, keys, threshold), exact < threshold
    assert np.array_equal(bounded[near], exact[near])
    assert (bounded[~near] >= threshold).all() and (bounded[~near] < exact[~near]).any()


@given(st.integers(0, 5000), st.integers(0, 50_000), st.integers(1, 5000), st.integers(1, 48))
def test_batches_hold_each_proposal_once(first, count, largest, threads):
    planner, end = BatchPlanner(100, 30.0, first, 0), first
    for batch in planner.batches(first + count, largest, threads):
        assert batch.start == end < batch.stop <= end + largest
        end = batch.stop
        planner.note(np.arange(batch.start, end) % 400 == 0)
    assert end == first + count


def test_batches_are_large_and_yet_little_is_simulated_in_vain():
    sizes = []

    def counted(thetas, keys, threshold):
        sizes.append(len(keys))
        return toy_distance(thetas, keys, threshold)

    *_, state = states(counted, budget=1_000_000, particles=1000, pilot=200)
    assert state.simulations <= sum(sizes) < 1.005 * state.simulations
    assert np.mean(sizes) > 2000
