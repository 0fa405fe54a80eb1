"""What counts once in a test: a cell, a pair or an animal."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ..assessment.cautions import in_words

FEWEST = 3  # of them in each group


class Samples(NamedTuple):
    """A group's rows and the reference's. Rows with the same `unit_id` count once."""

    own: pd.DataFrame
    base: pd.DataFrame
    is_paired: bool
    units: str  # "cells", "pairs" or "animals"


def with_units(cells: pd.DataFrame) -> pd.DataFrame:
    """Add each row's `pair_id` and `unit_id`. Different animals may give their pairs one label."""
    animal, pair = (cells[column].str.casefold() for column in ("animal", "pair"))
    known = animal.mask(animal == "").groupby(pair)
    is_implied = (pair != "") & (known.transform("nunique") == 1)
    animal = animal.mask(is_implied, known.transform("first"))
    pair_id = (animal + "\t" + pair).where(pair != "", "\n" + cells["name"])
    return cells.assign(
        animal_id=animal, pair_id=pair_id, unit_id=animal.mask(animal == "", pair_id)
    )


def _shared(own: pd.Series, base: pd.Series) -> set[str]:
    """Return the labels that are in both, if those are most of the smaller group's."""
    both = set(own) & set(base)
    return both if 2 * len(both) > min(own.nunique(), base.nunique()) else set()


def samples_of(own: pd.DataFrame, base: pd.DataFrame) -> Samples:
    """If only a few units are in both groups, to ignore that errs on the safe side."""
    for column in ("pair_id", "unit_id"):
        if both := _shared(own[column], base[column]):
            own, base = own[own[column].isin(both)], base[base[column].isin(both)]
    has = {k: any([*own[k], *base[k]]) for k in ("animal", "pair")}
    is_of_pairs = has["pair"] and (
        bool(both) or not (own["unit_id"].is_unique and base["unit_id"].is_unique)
    )
    return Samples(
        own, base, bool(both), "animals" if has["animal"] else "pairs" if is_of_pairs else "cells"
    )


def doubts(cells: pd.DataFrame, reference: str) -> Iterator[str]:
    """Name the rows, from `with_units`, that do not enter the design as their writer may expect."""
    groups = dict(list(cells.groupby("group", sort=False)))
    if (base := groups.pop(reference, None)) is None or not groups:
        return
    if 0 < len(unknown := cells["name"][cells["animal_id"] == ""]) < len(cells):
        yield (
            f"No `animal` is given for {in_words(list(unknown))}, so each counts as an animal of "
            "its own. If it is not, a difference may be false. Fill in that column."
        )
    for group, own in groups.items():
        used = samples_of(own, base)
        if lone := [
            n
            for n in [*base["name"], *own["name"]]
            if n not in {*used.own["name"], *used.base["name"]}
        ]:
            yield f"{group} against {reference} leaves out {in_words(lone)}, for want of a partner."
        if any(own["pair"]) and not _shared(own["pair_id"], base["pair_id"]):
            yield (
                f"{group} and {reference} have few or no pairs in common, so `pair` is not used to "
                "match them. Give both rows of a pair the same `pair` and the same `animal`."
            )
    for _, rows in cells.groupby("signal"):
        if rows["unit_id"].nunique() > 1:
            yield (
                f"{in_words(list(rows['name']))} are read from one channel of one file, but count "
                "as independent. If they are one cell, give them the same `pair`."
            )
