"""A cell's sweeps, sorted into protocols, series and repeats by their currents alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..results.stored_series import _StoredSweep
from ..runtime.arrays import Array
from ._spikes import Scale, spike_times
from ._stimulus import edges_of, is_steps, levels_of, ramp_in

STEPS, RAMP, OTHER = "steps", "ramp", "other"
FEWEST_IN_SERIES = 4
_SAME_TIME, _SAME_CURRENT = 3, 3  # ms and pA


@dataclass(frozen=True, eq=False)
class Trial:
    """A sweep, with what its stimulus was and when the cell fired. Times are in ms."""

    sweep: _StoredSweep
    kind: str
    edges: Array  # of the stretches between the current's jumps
    levels: Array  # the median current in each
    spikes: Array
    protocol: int = 0  # shared by sweeps whose currents differ only in size
    main: int = 0  # the stretch in which they differ

    @property
    def number(self) -> int:
        return self.sweep.number

    @property
    def current(self) -> Array:
        assert self.sweep.data.input is not None
        return self.sweep.data.input

    @property
    def window(self) -> tuple[float, float]:
        return self.edges[self.main], self.edges[self.main + 1]

    @property
    def size(self) -> float:
        """The step's current in pA, or the highest of another stimulus."""
        return float(self.levels[self.main] if self.kind == STEPS else self.current.max())

    @property
    def amplitude(self) -> float:
        """Its size above the holding current."""
        return self.size - float(self.levels[0])

    @property
    def evoked(self) -> int:
        return len(self.during(self.spikes))

    def voltage_in(self, stretch: int) -> float:
        """Return its median."""
        first, end = np.rint(self.edges[stretch : stretch + 2] / self.sweep.data.step).astype(int)
        return float(np.median(self.sweep.data.values[first:end]))

    def during(self, spikes: Array) -> Array:
        """Return those of the main stretch."""
        return spikes[(spikes >= self.window[0]) & (spikes < self.window[1])]


def _trial(sweep: _StoredSweep, scale: Scale) -> Trial:
    current, step = sweep.data.input, sweep.data.step
    assert current is not None
    kind = RAMP if ramp_in(current, step) else STEPS if is_steps(current, step) else OTHER
    edges, y = edges_of(current, step), sweep.data.values.astype(np.float32)
    spikes = step * spike_times(y, scale.rule)
    return Trial(sweep, kind, step * edges, levels_of(current, edges), spikes)


def _fits_into(trial: Trial, host: Trial) -> bool:
    gaps = np.abs(trial.edges[:, None] - host.edges).min(axis=1)
    is_as_long = abs(trial.edges[-1] - host.edges[-1]) <= _SAME_TIME
    return bool(trial.kind == host.kind and is_as_long and gaps.max() <= _SAME_TIME)


def _protocols(trials: list[Trial]) -> list[list[Trial]]:
    """The first of each has all its jumps. A step of 0 lacks some, and joins a larger group."""
    groups: list[list[Trial]] = []
    for trial in trials:
        alike = (g for g in groups if _fits_into(trial, g[0]) and _fits_into(g[0], trial))
        if (group := next(alike, None)) is None:
            groups.append(group := [])
        group.append(trial)
    joined: list[list[Trial]] = []
    for group in sorted(groups, key=lambda g: (-len(g), -len(g[0].edges))):
        if (host := next((g for g in joined if _fits_into(group[0], g[0])), None)) is None:
            joined.append(host := [])
        host += group
    return joined


def trials_of(sweeps: Sequence[_StoredSweep], scale: Scale) -> list[Trial]:
    trials = []
    for number, group in enumerate(_protocols([_trial(sweep, scale) for sweep in sweeps])):
        edges = group[0].edges
        levels = np.array(
            [levels_of(t.current, np.rint(edges / t.sweep.data.step).astype(int)) for t in group]
        )
        if (spreads := np.ptp(levels, axis=0)).max() <= _SAME_CURRENT:
            spreads = np.abs(levels[0] - group[0].current[0])
        main = int(np.argmax(spreads >= 0.9 * spreads.max()))
        trials += [
            replace(trial, edges=edges, levels=own, protocol=number, main=main)
            for trial, own in zip(group, levels, strict=True)
        ]
    return sorted(trials, key=lambda trial: trial.number)


def by_protocol(trials: Sequence[Trial]) -> list[list[Trial]]:
    numbers = dict.fromkeys(trial.protocol for trial in trials)
    return [[trial for trial in trials if trial.protocol == number] for number in numbers]


def series_in(protocol: Sequence[Trial]) -> list[list[Trial]]:
    """Split it where its sizes start again. Sizes in a random order are all one series."""
    changes = np.diff([trial.size for trial in protocol])
    signs = np.sign(changes) * (np.abs(changes) > _SAME_CURRENT)
    starts = 1 + np.flatnonzero(signs == (1 if signs.sum() < 0 else -1))
    parts = [[protocol[k] for k in part] for part in np.split(np.arange(len(protocol)), starts)]
    series = [part for part in parts if len(repeats_in(part)) >= FEWEST_IN_SERIES]
    return series if sum(map(len, series)) > 0.75 * len(protocol) else [list(protocol)]


def repeats_in(protocol: Sequence[Trial]) -> list[list[Trial]]:
    """Group its sweeps by their size, from the weakest to the strongest."""
    groups: list[list[Trial]] = []
    for trial in sorted(protocol, key=lambda trial: trial.size):
        if not groups or trial.size - groups[-1][0].size > _SAME_CURRENT:
            groups.append([])
        groups[-1].append(trial)
    return [sorted(group, key=lambda trial: trial.number) for group in groups]


def firing_in(series: Sequence[Trial]) -> list[list[Trial]]:
    """Return its sizes that fire, up to the highest rate. Beyond that lies a block."""
    groups = repeats_in([trial for trial in series if trial.evoked])
    counts = np.array([group[-1].evoked for group in groups])
    return groups[: np.flatnonzero(counts >= 0.9 * counts.max())[-1] + 1] if groups else []


def last_full_series(protocol: Sequence[Trial]) -> list[Trial]:
    """A cell has settled by its last series, unless that was broken off."""
    series = series_in(protocol)
    most = max(len(firing_in(one)) for one in series)
    return [one for one in series if 2 * len(firing_in(one)) >= most][-1]
