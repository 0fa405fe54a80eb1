"""Which of a cell's sweeps are fitted, and which are withheld to test the fit."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from ..errors import InputError
from ..recordings._cell_sweeps import Sweep
from ..results.stored_series import _StoredSweep, series_hash
from ..series._observation import Observation
from ..series._sweep_lists import called, in_ranges, sweeps_in
from ..settings import whole_number
from ._drift import comparisons
from ._family import measures_of
from ._protocols import (
    STEPS,
    Trial,
    by_protocol,
    firing_in,
    last_full_series,
    repeats_in,
    series_in,
    trials_of,
)
from ._rule import FITTED, SET_ASIDE, WITHHELD
from ._spikes import Scale, scale_of

logger = logging.getLogger(__name__)
USE_CELL = "Or fit one sweep that fires with `model` cell, which needs no current."
_VALUES_PER_WIDTH, _FEWEST_FIRING, _MOST_VALUES = 4, 3, 1_000_000
# The places of the fitted sweeps among so many or more, from the weakest to the strongest. The
# rate changes fastest just above the rheobase.
_OF_FIRING = {8: (0, 0.13, 0.5, 1), 5: (0, 0.5, 1), 0: (0, 1)}
_OF_SILENT = {5: (0, 0.5, 1), 3: (0, 1), 0: (0,)}


def _numbered(cell: Any) -> dict[int, Sweep]:
    listed = [cell] if isinstance(cell, Sweep) else cell if isinstance(cell, list | tuple) else []
    numbered = dict(cell if isinstance(cell, Mapping) else enumerate(listed, start=1))
    if not (numbered and all(isinstance(sweep, Sweep) for sweep in numbered.values())):
        raise InputError(
            "The neuron model is fitted to a list of fhnabc.Sweep, with their currents, as "
            f"fhnabc.read_sweeps gives it. {USE_CELL}"
        )
    return numbered


def _numbers(named: Any, option: str, sweeps: dict[int, Sweep]) -> list[int]:
    """Return the numbers of the named sweeps. A `Sweep` that is not yet in `sweeps` is added."""
    if named is None:
        return []
    if isinstance(named, str):
        named = sweeps_in(named, option) or list(sweeps)
    numbers, known = [], {series_hash(sweeps[k].voltage): k for k in reversed(sweeps)}
    for one in named if isinstance(named, Iterable) else [named]:
        if isinstance(one, Sweep):
            number = known.setdefault(series_hash(one.voltage), max(sweeps) + 1)
            sweeps.setdefault(number, one)
        elif not (isinstance(one, Integral) and (number := int(one)) in sweeps):
            raise InputError(
                f"There is no sweep {one}. Choose `{option}` from {in_ranges(sweeps)}."
            )
        numbers.append(number)
    return sorted(set(numbers))


def _with_currents(sweeps: dict[int, Sweep], named: list[int]) -> dict[int, Sweep]:
    """Leave out those without a current, and a second copy, which would not be unseen."""
    lacking = [number for number, sweep in sweeps.items() if sweep.current is None]
    if needed := (lacking if len(lacking) == len(sweeps) else sorted({*lacking} & {*named})):
        raise InputError(
            f"The neuron model needs the injected current, and that of {called(needed)} is "
            f"unknown. Give `currents` and `pulse`, or `current_files`. {USE_CELL}"
        )
    if lacking:
        logger.warning("Warning: with no current, %s cannot be used.", called(lacking))
    firsts: dict[str, int] = {}
    for number in sorted(set(sweeps) - set(lacking), key=lambda k: (k not in named, k)):
        firsts.setdefault(series_hash(sweeps[number].voltage), number)
    usable = {number: sweeps[number] for number in sorted(firsts.values())}
    if copies := set(sweeps) - set(lacking) - set(usable):
        logger.warning("Warning: as a copy of another, %s cannot be used.", called(copies))
    return usable


def scale_for(sweeps: Iterable[tuple[Any, float]], which: str) -> Scale:
    if (scale := scale_of(sweeps)) is None:
        raise InputError(
            f"The neuron model needs spikes, and {which} have none. Check the `channel` and its "
            "unit, and give sweeps that fire."
        )
    return scale


def _thinned(number: int, sweep: Sweep, scale: Scale, thin: int | None) -> _StoredSweep:
    thin = thin or max(1, int(scale.width / _VALUES_PER_WIDTH / sweep.step + 0.3))
    assert sweep.current is not None
    data = Observation(sweep.voltage[::thin], thin * sweep.step, sweep.current[::thin])
    if not 2 <= len(data.values) <= _MOST_VALUES:
        raise InputError(
            f"Sweep {number} has {len(data.values):,} values after thinning, and the neuron model "
            f"takes 2 to {_MOST_VALUES:,}. Read it with another `duration`."
        )
    return _StoredSweep(number, sweep.title, WITHHELD, data, sweep.warnings)


def _spread(groups: list[list[Trial]], places: Mapping[int, Sequence[float]]) -> list[Trial]:
    """Of a size that was repeated, the last sweep is taken."""
    shares = next(shares for least, shares in places.items() if len(groups) >= least)
    return [groups[round(share * (len(groups) - 1))][-1] for share in shares if groups]


def _chosen(trials: Sequence[Trial]) -> list[Trial]:
    """Choose from the fullest protocol of steps, and from its last series, once it has settled."""
    candidates, silent = [], []
    for protocol in by_protocol(trials):
        last = last_full_series(protocol)
        if len(firing_in(last)) >= _FEWEST_FIRING:
            candidates.append(last)
        usable = (one for one in series_in(protocol) if one == last or not firing_in(one))
        silent += [trial for one in usable for trial in one if not trial.evoked]
    if not candidates:
        firing = sum(len(trial.spikes) > 0 for trial in trials)
        raise InputError(
            f"There are too few sweeps for the neuron model: {firing} of the {len(trials)} that "
            f"may be fitted fire. It needs one protocol that fires at {_FEWEST_FIRING} sizes of "
            f"the current, with a rising rate. Give more sweeps. {USE_CELL}"
        )
    best = max(candidates, key=lambda one: (one[0].kind == STEPS, len(firing_in(one))))
    silent = [trial for trial in silent if trial.kind in (STEPS, best[0].kind)]
    return _spread(repeats_in(silent), _OF_SILENT) + _spread(firing_in(best), _OF_FIRING)


def with_roles(cell: Any, fitted: Any, withheld: Any, thin: Any) -> tuple[_StoredSweep, ...]:
    """Return the sweeps, thinned, each with its role. The user may name those of either role."""
    sweeps, thin = _numbered(cell), None if thin is None else whole_number("thin", thin, 1, 10**6)
    to_fit, to_test = _numbers(fitted, "sweeps", sweeps), _numbers(withheld, "withhold", sweeps)
    if both := set(to_fit) & set(to_test):
        raise InputError(f"`sweeps` and `withhold` both name {called(both)}. Name it only once.")
    if not (usable := _with_currents(sweeps, to_fit + to_test)).keys() - to_test:
        raise InputError("`withhold` leaves no sweep to fit. Name fewer.")

    def scale_in(numbers: Iterable[int], which: str) -> Scale:
        return scale_for(((sweeps[k].voltage, sweeps[k].step) for k in numbers), which)

    def thinned_for(scale: Scale) -> list[Trial]:
        return trials_of([_thinned(k, sweep, scale, thin) for k, sweep in usable.items()], scale)

    if not to_fit:
        trials = thinned_for(scale_in(usable.keys() - to_test, "the sweeps that may be fitted"))
        to_fit = sorted({t.number for t in _chosen([t for t in trials if t.number not in to_test])})
    # From here on, no withheld sweep has a part in what is fitted.
    trials = thinned_for(scale := scale_in(to_fit, "those of `sweeps`"))
    others = [pair.other for pair in comparisons(trials, to_fit) if pair.disagrees]
    aside = {trial.number for other in others for trial in other} - set(to_test)
    roles = dict.fromkeys(aside, SET_ASIDE) | dict.fromkeys(to_fit, FITTED)
    measures = measures_of(usable, scale)  # since thinning blurs a spike's threshold
    return tuple(
        t.sweep._replace(role=roles.get(t.number, WITHHELD), measures=measures[t.number])
        for t in trials
    )


def roles_in_words(sweeps: Sequence[_StoredSweep]) -> str:
    said = {
        FITTED: "Fitted",
        WITHHELD: "Withheld, to test the fit",
        SET_ASIDE: "Set aside, since they disagree with the series that is fitted",
    }
    having = {role: [sweep.number for sweep in sweeps if sweep.role == role] for role in said}
    return " ".join(f"{said[role]}: {called(own)}." for role, own in having.items() if own)
