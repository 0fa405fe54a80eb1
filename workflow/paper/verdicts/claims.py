"""How a claim in words gets its row in the report. shown.py and unshown.py hold the claims."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from fhnabc.runtime.arrays import Array

from .findings import Finding

Measure = Callable[[pd.DataFrame, Array], Finding]  # of a study's history, and the true theta


class LeftOut(Exception):
    """A run that a claim is about is missing, or the config leaves it out."""


class Claim(NamedTuple):
    study: str
    source: str
    words: str
    place: str  # where the paper says it
    measure: Measure
    of_their_path: bool = False  # it says nothing of another observation
    of_speed: bool = False  # it compares times, and so says as much of a program as of the method


@dataclass(frozen=True)
class Claims:
    source: str  # their section of the report
    all: list[Claim] = field(default_factory=list)

    def claim(
        self, study: str, words: str, place: str = "", **kind: bool
    ) -> Callable[[Measure], Measure]:
        def register(measure: Measure) -> Measure:
            self.all.append(Claim(study, self.source, words, place, measure, **kind))
            return measure

        return register

    @property
    def studies(self) -> list[str]:
        return list(dict.fromkeys(claim.study for claim in self.all))
