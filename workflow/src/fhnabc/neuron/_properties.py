"""What the fitted models do: the cell's properties, measured on their answers to its steps."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ..assessment.predictive import _posterior_draws
from ..errors import InputError
from ..results._record import Record
from ..runtime.arrays import Array
from ..settings import whole_number
from ._family import PROPERTIES, RHEOBASE, THRESHOLD, WIDTH, Family, response_to
from ._protocols import Trial, trials_of
from ._response import responses_under, stored_sweeps
from ._rule import SAME_SHARE, SAME_THRESHOLD, SET_ASIDE
from ._settings import scale_in

DRAWS, PATHS = 128, 5  # the median of a draw's paths has about half the noise of one
_HALVINGS = 10


@lru_cache(1)
def family_of(run: Record) -> Family:
    kept = [sweep for sweep in stored_sweeps(run) if sweep.role != SET_ASIDE]
    return Family.among(trials_of(kept, scale_in(run.observations)))


class Probe:
    """Models that answer the steps of a run's cell, each under a theta and a key of noise."""

    def __init__(self, run: Record, thetas: Array, keys: Array) -> None:
        self.run, self.thetas, self.keys = run, thetas, keys
        self.family, self.scale = family_of(run), scale_in(run.observations)

    def _answers(
        self, trial: Trial, measure: str, amplitude: float, rows: Array | slice = slice(None)
    ) -> Array:
        """A spike's shape depends on the sampling, so it is taken at the recording's own."""
        is_shape = measure in (PROPERTIES[THRESHOLD].measure, PROPERTIES[WIDTH].measure)
        step = trial.sweep.measures["step"] if is_shape else trial.sweep.data.step
        first, end = (round(time / step) for time in trial.window)
        current = trial.levels[0] + amplitude * (np.arange(end) >= first)
        keys = self.keys[rows] + np.uint64(trial.number)
        groups = responses_under(self.run, self.thetas[rows], keys, current, step)
        responses = (response_to(trial, y, step, self.scale) for paths in groups for y in paths)
        return np.array([getattr(response, measure)() for response in responses])

    def _rheobase(self) -> Array:
        """Halve a range of steps, which are as long as the cell's. NaN means that none fires."""
        trial, top = self.family.firing[0][0], self.family.firing[-1][0].amplitude
        low, span = np.zeros(len(self.keys)), 2 * max(top, 1)
        for width in span / 2 ** np.arange(1, _HALVINGS + 1):
            for start in np.unique(low):  # paths with the same current are simulated together
                rows = np.flatnonzero(low == start)
                low[rows] += width * (self._answers(trial, "rate", start + width, rows) == 0)
        return np.where(low + 1.5 * width < span, low + width / 2, np.nan)

    def value(self, name: str) -> Array:
        if name == RHEOBASE and self.family.firing:
            return self._rheobase()
        found = self.family.value(name, lambda t, measure: self._answers(t, measure, t.amplitude))
        return np.broadcast_to(found, len(self.keys))


def _agrees(name: str, low: float, high: float, paths: pd.Series) -> bool:
    """Whether the cell, whose value lies from low to high, could be one more of these paths."""
    margin = SAME_THRESHOLD if name == THRESHOLD else SAME_SHARE * abs(high)
    return bool(paths.quantile(0.01) - margin <= high and low <= paths.quantile(0.99) + margin)


@lru_cache(1)
def properties_of(run: Record, seed: int) -> pd.DataFrame:
    if not run.model.takes_sweeps:
        raise InputError('`properties` needs a run of model="neuron". For this one, use `summary`.')
    thetas, keys = _posterior_draws(run, DRAWS * PATHS, whole_number("seed", seed, 0, 2**128))
    probe, rows = Probe(run, thetas[:DRAWS].repeat(PATHS, axis=0), keys), {}
    for name, own in probe.family.of_the_cell().items():
        paths = pd.Series(probe.value(name))
        draws = paths.groupby(paths.index // PATHS).median()
        low = probe.family.bracket[0] if name == RHEOBASE and probe.family.firing else own
        rows[name] = {
            **dict(zip(("median", "q05", "q95"), draws.quantile([0.5, 0.05, 0.95]), strict=True)),
            **{"unit": PROPERTIES[name].unit, "cell": own},
            "agrees": pd.NA if np.isnan(own) else _agrees(name, low, own, paths),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("property")
    if len(run.populations) == 1:  # which may have settled on a part of the posterior
        table[["q05", "q95"]] = np.nan
    return table.astype({"agrees": "boolean"})
