"""The verdict on a neuron: whether the fit predicts the sweeps that it has not seen."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..assessment.outcome import Outcome
from ..results._record import Record
from ._causes import behaviours, listed, other_causes
from ._choice import roles_in_words
from ._drift import Finding, drifts, repeats_table
from ._prediction import Answer, Prediction, counts_at_half_the_step, prediction_of
from ._rule import FITTED, SPIKE, VOLTAGE, WITHHELD, are_most

_MOST_LISTED = 12
_STEP_SHARE = 0.03  # of a count, which may also move by one spike


class Criterion(NamedTuple):
    holds: bool
    said: str
    missed: list[Answer]


@dataclass(frozen=True, eq=False, repr=False)
class NeuronOutcome(Outcome):
    is_predicted: bool = field(kw_only=True)
    repeats: pd.DataFrame = field(kw_only=True)
    roles: str = field(kw_only=True)

    @property
    def fits(self) -> bool:
        return self.is_predicted

    @property
    def misses_together(self) -> bool:
        return False

    def __str__(self) -> str:
        findings = (f"  {line}" for line in self.findings)
        return "\n".join([self.headline, *findings, *self.cautions, self.roles])

    __repr__ = __str__


def _gap(answer: Answer) -> int:
    return len(answer.spikes) - len(answer.trial.spikes)


def _timing(lateness: float) -> str:
    if not np.isfinite(lateness):
        return "missing"
    return f"{abs(lateness):.0%} {'late' if lateness > 0 else 'early'}"


def criteria(prediction: Prediction) -> dict[str, Criterion]:
    """Return those parts of the rule for which there are withheld sweeps."""
    withheld, found = prediction.of_role(WITHHELD), {}
    if firing := [a for a in withheld if not (a.is_silent or a.is_ramp)]:
        missed, worst = [a for a in firing if not a.is_right], max(abs(_gap(a)) for a in firing)
        right = len(firing) - len(missed)
        said = f"{right} of {len(firing)} spike counts are right, and the worst is off by {worst}"
        found["counts"] = Criterion(are_most(right, len(firing)), said, missed)
    if silent := [a for a in withheld if a.is_silent]:
        miss = float(np.median([a.voltage_miss for a in silent]))
        said = f"the median silent sweep is off by {miss:.1f} mV ({VOLTAGE} allowed)"
        found["voltage"] = Criterion(miss <= VOLTAGE, said, [a for a in silent if not a.is_right])
    if ramps := [a for a in withheld if a.is_ramp]:
        missed, gap = [a for a in ramps if not a.is_right], np.median([abs(_gap(a)) for a in ramps])
        said = (
            f"{len(ramps) - len(missed)} of {len(ramps)} ramps are right, with a median count off "
            f"by {gap:g} and a first spike {_timing(float(np.median([a.lateness for a in ramps])))}"
        )
        found["ramps"] = Criterion(2 * len(missed) < len(ramps), said, missed)
    miss = prediction.spike_miss
    said = f"the fitted mean spike is off by {miss:.1%} of its height ({SPIKE:.0%} allowed)"
    found["spike"] = Criterion(miss <= SPIKE, said if miss < np.inf else "it has no spike", [])
    return found


def _miss_in_words(answer: Answer) -> str:
    trial = answer.trial
    if answer.is_silent:
        said = f"is off by {answer.voltage_miss:.1f} mV"
    else:
        own = len(trial.spikes)
        said = f"has {own} spike{'s' * (own != 1)}, and the model {len(answer.spikes)}"
        if answer.is_ramp and len(answer.spikes):
            said += f", of which the first is {_timing(answer.lateness)}"
    which = "The fitted sweep" if trial.sweep.role == FITTED else "Sweep"
    return f"{which} {trial.number} ({trial.kind}, {trial.size:z.0f} pA) {said}."


def _causes(prediction: Prediction, parts: dict[str, Criterion], known: list[Finding]) -> list[str]:
    """Return what is known of the sweeps that fail the verdict, and then any other cause."""
    failed = [answer for part in parts.values() if not part.holds for answer in part.missed]
    causes = {said: own for said, own in known if any(answer.trial in own for answer in failed)}
    unexplained = [a for a in failed if not any(a.trial in own for own in causes.values())]
    return [*causes, *other_causes(prediction, unexplained)]


def _misses(prediction: Prediction) -> Iterator[str]:
    missed = [a for role in (WITHHELD, FITTED) for a in prediction.of_role(role) if not a.is_right]
    yield from map(_miss_in_words, missed[:_MOST_LISTED])
    if missed[_MOST_LISTED:]:
        yield f"It also misses {listed(missed[_MOST_LISTED:])}."


def is_moved(count: float, at_half_the_step: float) -> bool:
    return abs(at_half_the_step - count) > max(1, _STEP_SHARE * count)


def _on_the_fit(run: Record, prediction: Prediction) -> Iterator[str]:
    spent = [one.iterations["simulations"].iloc[-1] for one in run.populations]
    if max(spent) >= run.settings.budget:
        yield "The fit reached its `budget` before it had settled. Raise that, and run it again."
    strongest = max(prediction.of_role(FITTED), key=lambda answer: len(answer.spikes))
    if is_moved(*(counts := counts_at_half_the_step(run, strongest, prediction.scale))):
        yield (
            f"At half the simulation step, sweep {strongest.trial.number} has {counts[1]:g} spikes "
            f"instead of {counts[0]}. Set `sim_step` to {run.settings.sim_step / 2:.8g}."
        )


def outcome(run: Record, table: pd.DataFrame) -> NeuronOutcome:
    prediction = prediction_of(run, 1)
    parts, unseen = criteria(prediction), len(prediction.of_role(WITHHELD))
    is_tested = bool(parts.keys() & {"counts", "ramps"})
    holds = all(part.holds for part in parts.values())
    verdict = (
        f"The neuron is {'' if holds else 'not '}predicted on the "
        f"{f'{unseen} sweeps' if unseen > 1 else 'one sweep'} that the fit did not see"
        if is_tested
        else "The neuron is not tested, since no sweep that fires was withheld"
    )
    shown, drifting = behaviours(prediction), drifts(prediction.trials)
    causes = _causes(prediction, parts, shown + drifting)
    findings = [*(f"Cause: {said}" for said in causes), *_misses(prediction)]
    findings += [said for said, _ in shown if said not in causes]
    if "voltage" not in parts:
        findings += [
            "The voltage below threshold was not tested, since no withheld sweep is silent."
        ]
    sizes = (part.said + ", which fails" * (not part.holds) for part in parts.values())
    others = [said for said, _ in drifting if said not in causes]
    return NeuronOutcome(
        table,
        f"{verdict}: {'; '.join(sizes)}.",
        findings,
        [f"Warning: {said}" for said in (*others, *_on_the_fit(run, prediction))],
        is_predicted=is_tested and holds,
        repeats=repeats_table(prediction.trials),
        roles=roles_in_words(run._sweeps),
    )
