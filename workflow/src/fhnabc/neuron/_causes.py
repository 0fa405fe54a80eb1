"""Why a prediction may have failed: things that the cell does and the model does not."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..runtime.arrays import Array
from ..series._sweep_lists import called
from ._drift import Finding
from ._prediction import Answer, Prediction
from ._protocols import STEPS
from ._rule import FITTED, SPIKE, WITHHELD, are_most

_PAUSE = 3  # times the interval that follows it
_REBOUND = 300  # ms after a negative step
_RELEASE = 5  # pA
_LONG_WAIT = 100  # ms


def _pauses(spikes: Array) -> int:
    """Count the pauses after which the firing is fast again. An adapting train has none."""
    intervals = np.diff(spikes)
    return int(np.sum(intervals[:-1] > _PAUSE * intervals[1:]))


def _bursts(answer: Answer) -> bool:
    trial = answer.trial
    own, model = (_pauses(trial.during(spikes)) for spikes in (trial.spikes, answer.spikes))
    return own >= 2 and own > 2 * model


def _rebounds(answer: Answer) -> bool:
    trial, levels = answer.trial, answer.trial.levels
    released = (levels[:-1] < levels[0] - _RELEASE) & (np.abs(levels[1:] - levels[0]) <= _RELEASE)
    ends = trial.edges[1:-1][released]

    def after(spikes: Array) -> int:
        return int(np.sum((spikes[:, None] >= ends) & (spikes[:, None] < ends + _REBOUND)))

    return not _fires_at_rest(answer) and after(trial.spikes) > 1.5 * after(answer.spikes)


def _fires_at_rest(answer: Answer) -> bool:
    """Whether the cell fires at the holding current, later than a rebound would, and more so."""
    trial = answer.trial

    def resting(spikes: Array) -> int:
        k = np.minimum(np.searchsorted(trial.edges, spikes, "right"), len(trial.levels)) - 1
        is_late = (k == 0) | (spikes - trial.edges[k] > _REBOUND)
        return int(np.sum(is_late & (np.abs(trial.levels[k] - trial.levels[0]) <= _RELEASE)))

    return trial.main > 0 and resting(trial.spikes) > 2 * resting(answer.spikes)


def _stops(answer: Answer) -> bool:
    trial, (start, end) = answer.trial, answer.trial.window
    own, model = trial.during(trial.spikes), trial.during(answer.spikes)
    if len(own) < 3:
        return False
    silence = end - own[-1]
    is_over = silence > max(_PAUSE * np.diff(own).max(), (end - start) / 5)
    return bool(is_over and np.sum(model > own[-1] + silence / 3) > 1)


def _waits(answer: Answer) -> bool:
    trial = answer.trial
    own, model = (trial.during(s) - trial.window[0] for s in (trial.spikes, answer.spikes))
    return bool(len(own) > 2 and len(model) and own[0] > max(_LONG_WAIT, 1.5 * model[0]))


_BEHAVIOURS: dict[str, Callable[[Answer], bool]] = {
    "The cell fires in bursts, with pauses between them, in {}. The model does not.": _bursts,
    "The cell answers the end of a negative step with a rebound of spikes, in {}. The model's is "
    "weaker, or absent.": _rebounds,
    "The cell stops firing before the step ends, as in a depolarisation block, in {}. The model "
    "goes on.": _stops,
    "The cell fires at its holding current in {}, and the model does so less or not at all.": (
        _fires_at_rest
    ),
    "The cell waits much longer than the model for its first spike, in {}.": _waits,
}


def listed(answers: Sequence[Answer]) -> str:
    return called([answer.trial.number for answer in answers])


def behaviours(prediction: Prediction) -> list[Finding]:
    """Return a sentence on each of them, with its sweeps. They may also occur in a good count."""
    answers = prediction.of_role(FITTED) + prediction.of_role(WITHHELD)
    steps = [answer for answer in answers if answer.trial.kind == STEPS]
    having = {said: list(filter(does, steps)) for said, does in _BEHAVIOURS.items()}
    return [
        (said.format(listed(own)), [a.trial for a in own]) for said, own in having.items() if own
    ]


def _of_the_spike(prediction: Prediction) -> str:
    times, cell, model = prediction.mean_spikes
    if np.isnan(model).any():
        return "The model does not fire in the sweep whose mean spike was fitted."
    worst = np.argmax(np.abs(gaps := model - cell))
    return (
        f"The fit misses the shape of this spike, and is {abs(gaps[worst]):.1f} mV too "
        f"{'high' if gaps[worst] > 0 else 'low'} at {times[worst]:.1f} ms from the rise. If "
        "another `seed` does so too, the model cannot take that shape."
    )


def other_causes(prediction: Prediction, unexplained: Sequence[Answer]) -> Iterator[str]:
    """Explain a failure that neither a behaviour nor a drift does."""
    if prediction.spike_miss > SPIKE:
        yield _of_the_spike(prediction)
    if not unexplained:
        return
    fitted = prediction.of_role(FITTED)
    sizes, missed = [a.trial.size for a in fitted], [a for a in fitted if not a.is_right]
    if beyond := [a for a in unexplained if not min(sizes) - 1 <= a.trial.size <= max(sizes) + 1]:
        yield (
            f"The current of {listed(beyond)} lies beyond those that were fitted. To include it, "
            "name the `sweeps`."
        )
    if not are_most(len(fitted) - len(missed), len(fitted)):
        yield (
            f"The model also misses the fitted {listed(missed)}. Either the fit has stalled, which "
            "another `seed` would show, or the model lacks a current that this cell has."
        )
    elif within := [answer for answer in unexplained if answer not in beyond]:
        yield (
            f"None is known for {listed(within)}, as the fitted sweeps are met. Look at the "
            "pictures, try another `seed`, or fit more `sweeps`."
        )
