"""The one path from a run's check to its outcome, and on to its picture and page.

A model that is judged in its own way has a method `assessor`, which returns the parts for that.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import pandas as pd
from matplotlib.figure import Figure

from ..results._record import Record
from ._pictures import beside_the_model, of_the_posterior, traces
from ._templates import FOLDER
from .model_check import _usual_check
from .outcome import Outcome, _SeveralOutcomes, _usual_outcome
from .overview import _usual_overview


@dataclass(frozen=True)
class Assessor:
    """The first four functions and `traces` are given one of the run's `sections`."""

    check: Callable[[Record, int], pd.DataFrame] = _usual_check  # with a seed
    outcome: Callable[[Record, pd.DataFrame], Outcome] = _usual_outcome
    overview: Callable[[Record, Outcome], Figure] = _usual_overview
    tiles: Callable[[Record, Outcome], list[Any]] = beside_the_model
    template: Path = FOLDER / "page.html"
    content: Mapping[str, Any] = field(default_factory=dict)  # for both templates
    sections: Callable[[Record], list[Record]] = attrgetter("_by_observation")
    traces: Callable[[Record], Any] = traces
    of_the_fit: Callable[[Record], dict[str, Any]] = of_the_posterior
    notebook: Path = FOLDER / "notebook.html"


@runtime_checkable
class _HasAssessor(Protocol):
    def assessor(self) -> Assessor: ...


def assessor_of(run: Record) -> Assessor:
    return model.assessor() if isinstance(model := run.model, _HasAssessor) else Assessor()


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    numbered = dict(enumerate(tables, start=1))
    return pd.concat(numbered, names=["observation"]) if len(tables) > 1 else tables[0]


def model_check(run: Record, seed: int = 1) -> pd.DataFrame:
    assessor = assessor_of(run)
    return _joined([assessor.check(one, seed) for one in assessor.sections(run)])


def outcome_of(run: Record) -> Outcome:
    assessor = assessor_of(run)
    each = [assessor.outcome(one, assessor.check(one, 1)) for one in assessor.sections(run)]
    return _SeveralOutcomes.of(each, _joined([own.table for own in each])) if each[1:] else each[0]


def overview(run: Record, outcome: Outcome) -> Figure:
    """Of several observations, it shows the first."""
    assessor = assessor_of(run)
    return assessor.overview(assessor.sections(run)[0], outcome._first)
