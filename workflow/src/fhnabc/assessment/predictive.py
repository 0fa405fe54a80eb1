"""Paths under a run's posterior, from the simulator that the fit used."""

from collections.abc import Iterator

import numpy as np

from ..model._interface import Frame
from ..model._parts import rows_at_a_time
from ..results._record import Record
from ..results._statistics import resample
from ..runtime.arrays import Array, in_groups
from ..runtime.streams import proposal_keys
from ..settings import whole_number


def frame_of(run: Record) -> Frame:
    if run.fitted is None and not run.settings.center:
        return Frame()
    return run.model.frame(run.required_series(), run.settings)


def recorded(run: Record, values: Array) -> Array:
    """Convert values from the frame's units to the recording's."""
    return frame_of(run).recorded(values) / run.source.scale


def _posterior_draws(run: Record, count: int, seed: int) -> tuple[Array, Array]:
    """Return thetas from the posterior, and a key of noise for each."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]  # that of no iteration
    return resample(run.posterior, count, seed), proposal_keys(key, 0, count)


def posterior_paths(run: Record, count: int, seed: int) -> Iterator[Array]:
    """Yield paths in the frame's units, a few rows at a time. Each group overwrites the last."""
    count, seed = whole_number("count", count, 1, 10**7), whole_number("seed", seed, 0, 2**128)
    settings, frame, length = run.settings, frame_of(run), run.metadata["data_length"]
    model = run.model.driven_by(run._input)
    thetas, keys = _posterior_draws(run, count, seed)
    buffer = np.empty((min(count, rows_at_a_time(length)), length), np.float32)
    for group in in_groups(count, len(buffer)):
        paths = buffer[: len(keys[group])]
        model.fill_paths(paths, thetas[group], keys[group], settings, frame)
        yield paths


def predicted(run: Record, count: int, seed: int) -> Array:
    return np.concatenate([recorded(run, paths) for paths in posterior_paths(run, count, seed)])
