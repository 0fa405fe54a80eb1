"""The model check and the cautions, in plain words."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from .._released import names_of
from ..results._record import Record
from .cautions import barely_narrowed, coarse_step, in_words, narrow_spikes, still_moving
from .model_check import _DIMENSIONS, LIMITS, MISFIT, _misses_together, beyond_limits

__getattr__ = names_of(__name__)

# What it means that the data's value is below the paths', and above them.
_MEANINGS = {
    "spike count": ("The {0} fires {1} often than the model", "less", "more"),
    "spike height": ("The {0}'s spikes are {1} than the model's", "lower", "taller"),
    "spike width": ("The {0}'s spikes are {1} than the model's", "narrower", "wider"),
    "spike regularity": ("The {0} fires {1} regularly than the model", "more", "less"),
    "median": ("The trace lies {1} than the model's", "lower", "higher"),
    "kurtosis": ("The trace has {1} tails than the model's", "lighter", "heavier"),
    "crossings": ("The trace crosses its mean {1} often than the model's", "less", "more"),
    "memory": ("The trace has a {1} memory than the model's", "shorter", "longer"),
    "sd": ("The trace varies {1} than the model's", "less", "more"),
    "skewness": ("The trace is {1} skewed upward than the model's", "less", "more"),
    "roughness": ("The trace is {1} than the model's", "smoother", "rougher"),
    "drift": ("The baseline {1} than the model's", "is steadier", "drifts or steps more"),
}
_NEAR_MISS, _OUTSIDE = 0.02, 0.1  # values of p
_FEW_SPIKES = 10  # under one for each of the stretches whose medians the drift compares
_BROKEN_ASSUMPTIONS = {
    "skewness": "The trace's large excursions point down",
    "roughness": "The trace is nearly white noise",
    "drift": "The baseline drifts or steps",
}


def number(value: float, digits: int = 3) -> str:
    """That many significant digits, without an exponent where a person would write none."""
    return f"{float(f'{value:.{digits}g}'):.{max(digits, 6)}g}" if np.isfinite(value) else "–"


def estimates(run: Record) -> pd.DataFrame:
    return as_text(run.summary())


def as_text(summary: pd.DataFrame) -> pd.DataFrame:
    """Medians and 90% intervals as text, with enough digits to tell the ends apart."""

    def written(row: pd.Series) -> pd.Series:
        size, width = row.abs().max(), row["q95"] - row["q05"]
        sharpness = size / max(width, 1e-9 * size) if size > 0 and width >= 0 else 1
        return row.map(lambda value: number(value, max(3, 2 + math.ceil(math.log10(sharpness)))))

    return summary[["median", "q05", "q95"]].apply(written, axis=1)


def unit_of(run: Record, name: str) -> str:
    """Return the unit of a parameter or a feature."""
    wording = run.model.wording
    if name in run.parameters:
        dimension = wording.dimensions.get(name, "")
        if dimension == "voltage" and abs(run.source.scale) != 1:
            return "after scaling"
    else:
        dimension = _DIMENSIONS.get(name, "")
    return {"": "", "time": wording.time_unit, "voltage": run.source.unit}[dimension]


def with_unit(run: Record, name: str) -> str:
    return f"{name} ({unit})" if (unit := unit_of(run, name)) else name


def _why_undefined(name: str) -> str:
    return "too few spikes" if name.startswith("spike") else "undefined"


def broken_limit(name: str, row: pd.Series) -> float | None:
    """The fixed limit, if that alone makes the feature a misfit."""
    return None if row["fits"] or row["p"] <= MISFIT else LIMITS[name][int(row["observed"] > 0)]


def _misfit(run: Record, name: str, row: pd.Series) -> str:
    if (limit := broken_limit(name, row)) is not None:
        return (
            f"{_BROKEN_ASSUMPTIONS[name]}: its {name} is {number(row['observed'])}, and the "
            f"method does not hold beyond {limit:g}."
        )
    sentence, *words = _MEANINGS[name]
    said = sentence.format(run.model.wording.subject, words[int(row["observed"] > row["median"])])
    shown = row[["observed", "q05", "q95"]]
    digits = next(
        (d for d in range(3, 12) if len({number(x, d) for x in shown}) == len(set(shown))), 3
    )
    value, low, high = (number(x, digits) for x in shown)
    observed = f"{value} {unit_of(run, name)}".strip()
    measure = " (the sd of the time between spikes, over its mean)" * (name == "spike regularity")
    return f"{said}: {observed} against {low} to {high}{measure}."


def near_misses(run: Record, table: pd.DataFrame) -> list[str]:
    near = table[table["fits"] & (table["p"] < _NEAR_MISS)].iterrows()
    found = [f"{_misfit(run, str(name), row)} That may yet be chance." for name, row in near]
    outside = [str(name) for name in table.index[table["p"] < _OUTSIDE]]
    is_many = len(outside) >= len(table) / 2
    if table["fits"].all() and outside and (is_many or _misses_together(table)):
        subject = "Many features lie" if is_many else "These lie"
        found += [f"{subject} outside the range of 90% of the paths: {in_words(outside)}."]
    return found


def _advice(run: Record, table: pd.DataFrame) -> list[str]:
    beyond, drift = beyond_limits(table, run.model.assumes), table.loc["drift"]
    drifts = "drift" in beyond or (not drift["fits"] and drift["observed"] > drift["median"])
    drifts = drifts and "drift" in run.model.assumes
    advice = {
        "The model assumes a constant input. Choose a stretch with no step or drift, with `start` "
        "and `duration`.": drifts,
        "With so few spikes, the slow rise between them can pass for a drift. If so, choose a "
        "longer stretch.": drifts and 0 < table["observed"].get("spike count", 0) < _FEW_SPIKES,
        "The model's spikes point up. If these point down, change the sign of `scale`.": (
            "skewness" in beyond and not drifts
        ),
        "White noise leaves no dynamics to fit. Check the `channel`.": "roughness" in beyond,
        run.model.wording.if_misfit: True,
    }
    return [sentence for sentence, applies in advice.items() if sentence and applies]


@dataclass(frozen=True, eq=False)
class Outcome:
    table: pd.DataFrame  # as `Run.check` gives it
    headline: str
    findings: list[str]  # misfits, advice on them, and near misses
    cautions: list[str]
    estimates_in_words: str = ""  # where the model has more to say than `Run.summary`
    _is_moving: bool = field(default=False, kw_only=True, repr=False)

    @property
    def fits(self) -> bool:
        return bool(self.table["fits"].all()) and not self.misses_together

    @property
    def misses_together(self) -> bool:
        """Whether the features, taken together, lie further out than 95% of the paths' do."""
        return bool(_misses_together(self.table))

    @property
    def _each(self) -> "list[Outcome]":
        """That of each observation."""
        return [self]

    @property
    def _first(self) -> "Outcome":
        return self

    def __str__(self) -> str:
        indented = [f"  {line}" for line in self.findings]
        return "\n".join([*self.cautions, self.headline, *indented])

    __repr__ = __str__


@dataclass(frozen=True, eq=False, repr=False)
class _SeveralOutcomes(Outcome):
    each: list[Outcome] = field(kw_only=True)

    @classmethod
    def of(cls, each: list[Outcome], table: pd.DataFrame) -> Self:
        missed = [k for k, own in enumerate(each, start=1) if not own.fits]
        headline = f"Model check: no misfit was found in any of the {len(each)} observations."
        if any(own._is_moving for own in each):
            headline = "Model check: inconclusive, since the posterior is unfinished."
        if missed:
            headline = (
                f"Model check: the fit misses {len(missed)} of the {len(each)} observations. Each "
                "is checked by itself, so about one in ten may fail by chance."
            )
        findings = [
            f"Observation {k}: {line.removeprefix('Model check: ')}"
            for k, own in enumerate(each, start=1)
            for line in [own.headline, *own.findings]
        ]
        cautions = list(dict.fromkeys(line for own in each for line in own.cautions))
        return cls(table, headline, findings, cautions, each[0].estimates_in_words, each=each)

    @property
    def fits(self) -> bool:
        return all(own.fits for own in self.each)

    @property
    def misses_together(self) -> bool:
        return any(own.misses_together for own in self.each)

    @property
    def _each(self) -> list[Outcome]:
        return self.each

    @property
    def _first(self) -> Outcome:
        return replace(self.each[0], headline=f"{self.headline}\nThis shows the first.")


def _headline(table: pd.DataFrame, is_moving: bool) -> str:
    compared = f"{table['p'].count()} features of the data"
    if missed := (~table["fits"]).sum():
        verdict = (
            f"the fit misses {missed} of {compared}. The ranges hold 90% of the model's paths."
        )
    elif _misses_together(table):
        verdict = (
            f"the fit misses {compared} taken together (p = {table['p_together'].iloc[0]:.2g}), "
            "though none alone."
        )
    elif is_moving:
        verdict = (
            f"inconclusive. No misfit was found in {compared}, but an unfinished posterior is "
            "vague, and passes easily."
        )
    else:
        verdict = f"no misfit was found in {compared}. That is no proof that the model is true."
    spikes = (
        "" if table["observed"].get("spike count", True) else " No spikes were found in the data."
    )
    return f"Model check: {verdict}{spikes}"


def _usual_outcome(run: Record, table: pd.DataFrame) -> Outcome:
    moving = still_moving(run)
    misfits = [_misfit(run, str(name), row) for name, row in table[~table["fits"]].iterrows()]
    advice = _advice(run, table) if misfits or _misses_together(table) else []
    findings = misfits + near_misses(run, table) + advice
    narrow = narrow_spikes(run, table["observed"].get("spike width", np.nan))
    cautions = filter(None, (moving, barely_narrowed(run), coarse_step(run), narrow))
    headline = _headline(table, bool(moving))
    return Outcome(table, headline, findings, list(cautions), _is_moving=bool(moving))
