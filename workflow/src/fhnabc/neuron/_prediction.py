"""The model's answer to each of the cell's sweeps, and by how much it misses."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ..results._record import Record
from ..runtime.arrays import Array
from ..settings import whole_number
from ._distance import mean_voltages, ruler_for
from ._protocols import RAMP, Trial, trials_of
from ._response import responses, stored_sweeps
from ._rule import FEW_SPIKES, RAMP_COUNT, RAMP_LATENCY, VOLTAGE, is_right
from ._settings import scale_in, with_the_spike
from ._spikes import Scale, mean_spike, offsets_of, spike_times
from ._stimulus import cropped, kept_part, ramp_in

PATHS = 63  # odd, so that the median count is that of a path


@dataclass(frozen=True, eq=False)
class Answer:
    """The medians over the posterior's paths, for one sweep. Times are in ms."""

    trial: Trial
    path: Array  # one with the median count
    spikes: Array  # of that path
    evoked: float  # the count in the main stretch
    first: float  # the first spike's time, or infinity
    plateaus: tuple[float, float]  # the cell's and the model's voltage late in the main stretch
    voltage_miss: float

    @property
    def is_silent(self) -> bool:
        return not len(self.trial.spikes) and len(self.spikes) <= FEW_SPIKES

    @property
    def is_ramp(self) -> bool:
        """Whether it is judged as one, for which the cell must fire."""
        return self.trial.kind == RAMP and len(self.trial.spikes) > 0

    @property
    def lateness(self) -> float:
        """That of the first spike in a ramp, as a share of the cell's time since it began."""
        step = self.trial.sweep.data.step
        rising, own = ramp_in(self.trial.current, step), self.trial.spikes[0]
        began = step * rising.start if rising and step * rising.start < own else 0
        return float((self.first - own) / (own - began))

    @property
    def is_right(self) -> bool:
        counts = len(self.spikes), len(self.trial.spikes)
        if self.is_ramp:
            return is_right(*counts, RAMP_COUNT) and abs(self.lateness) <= RAMP_LATENCY
        return self.voltage_miss <= VOLTAGE if self.is_silent else is_right(*counts)


@dataclass(frozen=True, eq=False)
class Prediction:
    answers: list[Answer]
    scale: Scale
    mean_spikes: Array  # rows of times, the cell's mean spike and the model's

    @property
    def trials(self) -> list[Trial]:
        return [answer.trial for answer in self.answers]

    @property
    def spike_miss(self) -> float:
        """As a share of its height. It is infinite if the model does not fire."""
        _, cell, model = self.mean_spikes
        return float(
            np.nan_to_num(np.sqrt(np.mean((model - cell) ** 2)) / self.scale.height, nan=np.inf)
        )

    def of_role(self, role: str) -> list[Answer]:
        return [answer for answer in self.answers if answer.trial.sweep.role == role]


def _answer(run: Record, trial: Trial, scale: Scale, seed: int) -> Answer:
    sweep = trial.sweep.data
    paths = np.concatenate(list(responses(run, trial.current, sweep.step, PATHS, seed)))
    spikes = [sweep.step * spike_times(path, scale.rule) for path in paths]
    typical = np.argsort(list(map(len, spikes)), kind="stable")[PATHS // 2]
    part, ruler = kept_part(trial.current, sweep.step), ruler_for(cropped(sweep), scale)
    start, end = np.array(trial.window) / sweep.step
    late = ruler._replace(pieces=np.array([int((start + end) / 2), round(end)]))
    rows = [sweep.values.astype(np.float32), *paths]
    cell, *model = (np.append(mean_voltages(y[part], ruler), mean_voltages(y, late)) for y in rows)
    median = np.median(model, axis=0)
    return Answer(
        trial,
        paths[typical].copy(),
        spikes[typical],
        float(np.median([len(trial.during(times)) for times in spikes])),
        float(np.median([times[0] if len(times) else np.inf for times in spikes])),
        (cell[-1], median[-1]),
        float(np.sqrt(np.mean((median - cell)[:-1] ** 2))),
    )


def _mean_spikes(run: Record, scale: Scale, seed: int) -> Array:
    sweep = with_the_spike(run.observations, scale)
    assert sweep.input is not None
    offsets = offsets_of(scale, sweep.step)
    groups = responses(run, sweep.input, sweep.step, PATHS, seed)
    rows = [sweep.values.astype(np.float32), *np.concatenate(list(groups))]
    cell, *model = (mean_spike(y, spike_times(y, scale.rule), offsets) for y in rows)
    return np.array([sweep.step * offsets, cell, pd.DataFrame(model).median()])


@lru_cache(1)  # the check, the outcome and the pictures all ask for it
def prediction_of(run: Record, seed: int) -> Prediction:
    sweeps = stored_sweeps(run)
    scale, seed = scale_in(run.observations), whole_number("seed", seed, 0, 2**128)
    answers = [_answer(run, trial, scale, seed) for trial in trials_of(sweeps, scale)]
    return Prediction(answers, scale, _mean_spikes(run, scale, seed))


def counts_at_half_the_step(run: Record, answer: Answer, scale: Scale) -> tuple[int, float]:
    """Return the predicted count, and the same with both steps of the scheme halved."""
    groups = responses(run, answer.trial.current, answer.trial.sweep.data.step, PATHS, 1, finer=2)
    counts = [len(spike_times(path, scale.rule)) for paths in groups for path in paths]
    return len(answer.spikes), float(np.median(counts))


def check(run: Record, seed: int) -> pd.DataFrame:
    rows = {
        answer.trial.number: {
            "title": answer.trial.sweep.title,
            "role": answer.trial.sweep.role,
            "stimulus": answer.trial.kind,
            "current": answer.trial.size,
            "spikes": len(answer.trial.spikes),
            "model_spikes": len(answer.spikes),
            "first_spike": next(iter(answer.trial.spikes), np.nan),
            "model_first_spike": answer.first if np.isfinite(answer.first) else np.nan,
            "voltage_miss": answer.voltage_miss,
            "fits": answer.is_right,
        }
        for answer in prediction_of(run, seed).answers
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("sweep")
