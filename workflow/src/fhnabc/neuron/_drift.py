"""How well a cell agrees with itself. No model has a part in this."""

from collections.abc import Collection, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..runtime.arrays import Array
from ..series._sweep_lists import called
from ._protocols import RAMP, STEPS, Trial, by_protocol, repeats_in, series_in
from ._rule import COUNT, FEW_SPIKES, FITTED, RAMP_COUNT, SET_ASIDE, are_most, is_right
from ._stimulus import ramp_in

_STEADY = 0.83  # the least ratio between a ramp's spikes and those that the steps imply
_WANDERING, _SAME_HOLDING, _SHORTEST_REST = 5, 10, 10  # mV, pA and ms
Finding = tuple[str, list[Trial]]  # a sentence, and the sweeps whose misses it would explain
_FEWEST_COMPARED, _SIGN_TEST = 3, 2.6  # the latter in sds, which chance passes once in 100


class Comparison(NamedTuple):
    """Another series of the protocol that is fitted, beside the fitted series."""

    fitted: list[Trial]
    other: list[Trial]
    own: Array  # its counts
    expected: Array  # the fitted series' counts at the same currents

    @property
    def wrong(self) -> int:
        return sum(not is_right(*pair) for pair in zip(self.expected, self.own, strict=True))

    @property
    def disagrees(self) -> bool:
        """Whether a perfect model of the one would fail on the other, or the gaps lean one way."""
        signs = np.sign(self.own - self.expected)
        is_shifted = abs(signs.sum()) > _SIGN_TEST * np.sqrt(np.count_nonzero(signs))
        return bool(is_shifted or not are_most(len(self.own) - self.wrong, len(self.own)))


def _curve(series: Sequence[Trial]) -> tuple[list[float], list[float]]:
    groups = repeats_in(series)
    return [g[0].size for g in groups], [float(np.mean([t.evoked for t in g])) for g in groups]


def _fitted_series(protocol: Sequence[Trial], fitted: Collection[int]) -> list[Trial]:
    """Return the series with the most fitted sweeps that fire, or none."""
    counted = [
        (sum(t.number in fitted and t.evoked > 0 for t in series), k, series)
        for k, series in enumerate(series_in(protocol))
    ]
    return max(counted)[2] if max(counted)[0] else []


def comparisons(trials: Sequence[Trial], fitted: Collection[int]) -> Iterator[Comparison]:
    for protocol in by_protocol(trials):
        if not (reference := _fitted_series(protocol, fitted)):
            continue
        sizes, counts = _curve(reference)
        for other in (series for series in series_in(protocol) if series != reference):
            slack = 0.02 * np.ptp(sizes)
            within = (t for t in other if sizes[0] - slack <= t.size <= sizes[-1] + slack)
            pairs = [(t.evoked, round(np.interp(t.size, sizes, counts))) for t in within]
            if len(pairs := [pair for pair in pairs if any(pair)]) >= _FEWEST_COMPARED:
                yield Comparison(reference, other, *np.transpose(pairs))


def _listed(trials: Sequence[Trial]) -> str:
    return called([trial.number for trial in trials])


def _of_series(trials: Sequence[Trial], fitted: Collection[int]) -> Iterator[Finding]:
    for pair in comparisons(trials, fitted):
        if pair.disagrees:
            said = (
                f"The cell's series disagree: {_listed(pair.other)} have {pair.own.sum()} spikes, "
                f"where {_listed(pair.fitted)} have {pair.expected.sum()} at the same currents."
            )
            if pair.wrong:
                said += f" In {pair.wrong} of {len(pair.own)}, the gap is beyond the rule's limit."
            if any(trial.sweep.role == SET_ASIDE for trial in pair.other):
                said += " The former are set aside. To fit them, name some in `sweeps`."
            yield said, pair.other


def implied_count(ramp: Trial, steps: Sequence[Trial]) -> tuple[int, float] | None:
    """Return the ramp's spikes, and the integral of the steps' rate over its current."""
    (sizes, counts), step = _curve(steps), ramp.sweep.data.step
    rising = ramp_in(ramp.current, step)
    if rising is None or ramp.current[rising].max() > sizes[-1]:
        return None
    rates = np.interp(ramp.current[rising], sizes, counts, left=0) / np.ptp(steps[0].window)
    is_during = (ramp.spikes >= step * rising.start) & (ramp.spikes < step * rising.stop)
    return int(is_during.sum()), float(step * rates.sum())


def _of_ramps(trials: Sequence[Trial], fitted: Collection[int]) -> Iterator[Finding]:
    """A gap counts only if every repeat of the ramp has it."""
    protocols = by_protocol(trials)
    of_steps = [_fitted_series(p, fitted) for p in protocols if p[0].kind == STEPS]
    if not (steps := max(of_steps, key=len, default=[])):
        return
    for ramps in (group for p in protocols if p[0].kind == RAMP for group in repeats_in(p)):
        pairs = [pair for ramp in ramps if (pair := implied_count(ramp, steps))]
        if pairs and all(min(p) < _STEADY * max(p) and np.ptp(p) > FEW_SPIKES for p in pairs):
            own, implied = np.median(pairs, axis=0)
            said = (
                "The cell drifts, or answers ramps in its own way: its own steps miss its ramps. "
                f"The rates of {_listed(steps)} add up to {implied:.1f} spikes over the ramp of "
                f"{_listed(ramps)}, which has {own:g}. A model of those steps is not expected to "
                "meet that ramp."
            )
            yield said, ramps


def _of_rest(trials: Sequence[Trial]) -> Iterator[Finding]:
    rests = [t for t in trials if t.kind == STEPS and t.main and t.edges[1] >= _SHORTEST_REST]
    holdings = np.array([trial.levels[0] for trial in rests] or [0])
    is_usual = np.abs(holdings - np.sort(holdings)[len(holdings) // 2]) <= _SAME_HOLDING
    if np.ptp(holdings) > max(2 * _SAME_HOLDING, 0.05 * np.ptp([t.size for t in trials])):
        said = (
            f"The holding current goes from {holdings.min():z.0f} to {holdings.max():z.0f} pA "
            "between sweeps. If it was adjusted to keep the voltage, then the cell drifts."
        )
        yield said, list(compress(rests, ~is_usual))
    rests = list(compress(rests, is_usual))
    voltages = np.array([trial.voltage_in(0) for trial in rests])
    if len(voltages) > 1 and np.ptp(np.quantile(voltages, [0.1, 0.9])) > _WANDERING:
        said = (
            f"The cell's voltage before the step wanders from {min(voltages):.0f} to "
            f"{max(voltages):.0f} mV between sweeps. The model starts every sweep in one state."
        )
        is_far = np.abs(voltages - np.median(voltages)) > _WANDERING / 2
        yield said, list(compress(rests, is_far))


def drifts(trials: Sequence[Trial], series: Sequence[Trial] = ()) -> list[Finding]:
    """Other sweeps are held against the `series`, which by default is the fitted one."""
    fitted = [trial.number for trial in trials if trial.sweep.role == FITTED or trial in series]
    return [*_of_series(trials, fitted), *_of_ramps(trials, fitted), *_of_rest(trials)]


def repeats_table(trials: Sequence[Trial]) -> pd.DataFrame:
    """Return a row for each stimulus that was repeated. Its last sweep stands for a prediction."""
    rows = []
    for group in (g for p in by_protocol(trials) for g in repeats_in(p) if len(g) > 1):
        counts = [len(trial.spikes) for trial in group]
        share = RAMP_COUNT if group[0].kind == RAMP else COUNT
        rows.append(
            {
                "sweeps": ", ".join(str(trial.number) for trial in group),
                "stimulus": group[0].kind,
                "current": group[0].size,
                "spikes": counts,
                "first": [t.spikes[0] if len(t.spikes) else np.nan for t in group],
                "voltage": [t.voltage_in(t.main) for t in group],
                "agrees": all(is_right(counts[-1], count, share) for count in counts),
            }
        )
    return pd.DataFrame(rows)
