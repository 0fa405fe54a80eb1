"""Small fits, and how to compare and interrupt them."""

import pytest
from pandas.testing import assert_frame_equal
from plain import THETA

import fhnabc
from fhnabc.sampler.population import Population

SMALL = {"budget": 8000, "particles": 50, "pilot": 300}
FURTHER = ["log", "sis", "hybrid", "fullcondopt"]


def assert_same(one, other, but=()):
    assert_frame_equal(one.particles, other.particles, check_exact=True)
    columns = one.iterations.columns.drop(["seconds", *but])  # a release has fewer
    assert_frame_equal(one.iterations[columns], other.iterations[columns])


def fit_counting(series, out, stop_after=None, counted=(Population, "extended"), **settings):
    """The run (None if Ctrl-C came first), and the batches that it simulated."""
    usual, batches = getattr(*counted), []

    def counting(*arguments):
        if len(batches) == stop_after:
            raise KeyboardInterrupt
        batches.append(1)
        return usual(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(*counted, counting)
        try:
            return fhnabc.fit(series, out=out, batch_size=64, **SMALL | settings), len(batches)
        except KeyboardInterrupt:
            return None, len(batches)


def short_path():
    """A simulated path with a few spikes."""
    return fhnabc.simulate(THETA, duration=20, seed=3)
