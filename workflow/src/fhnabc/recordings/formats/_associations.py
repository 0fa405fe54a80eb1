"""Which of a file's clocks and fields belong to which of its arrays, by their names."""

import re
from typing import Any

from .._metadata import meaning
from ..names import kinship, words
from .trees import Leaves

Rank = tuple[int, int]


def scope(name: str) -> str:
    """The struct that holds it, with its dot."""
    return name[: name.rfind(".") + 1]


def own(name: str) -> str:
    return name.removeprefix(scope(name))


def _nearness(name: str, other: str, signals: list[str]) -> int | None:
    """It belongs to the innermost struct that holds a signal. The smaller that is, the nearer."""
    around = scope(other)
    while around and not any(f"{signal}.".startswith(around) for signal in (name, *signals)):
        around = scope(around[:-1])
    return 2 * len(around) - (around != scope(other)) if f"{name}.".startswith(around) else None


def _is_anothers(name: str, other: str, signals: list[str]) -> bool:
    """As t_stim is the stimulus's, and fs1 is v1's."""
    beside = (signal for signal in signals if scope(signal) == scope(other))
    return any(kinship(own(other), own(s)) > kinship(own(other), own(name)) for s in beside)


def _rank(name: str, other: str, signals: list[str]) -> Rank | None:
    if (nearness := _nearness(name, other, signals)) is None or _is_anothers(name, other, signals):
        return None
    return nearness, kinship(own(other), own(name))


def clocks_of(name: str, clocks: list[str], signals: list[str]) -> list[str]:
    """The nearest, and of those the ones that are named most like it."""
    ranks = {clock: rank for clock in clocks if (rank := _rank(name, clock, signals))}
    return [clock for clock, rank in ranks.items() if rank == max(ranks.values())]


def _without_name(key: str, name: str) -> str:
    """The fs of fs_lfp and lfp_fs."""
    if meaning(key):
        return key
    mine = {own(name).lower(), *words(own(name))}
    return "_".join(part for part in key.split("_") if re.sub(r"\d", "", part).lower() not in mine)


def fields_of(name: str, leaves: Leaves, signals: list[str]) -> dict[str, Any]:
    """For each kind of statement, the nearest. A unit must be this array's alone."""
    best: dict[str, tuple[Rank, dict[str, Any]]] = {}
    for other in (other for other in leaves if other not in signals):
        key = _without_name(own(other), name)
        kind = (meaning(key) or key).replace("rate", "step")
        says_something = meaning(key) or meaning(re.sub("_units?$", "", key))
        if not says_something or not (rank := _rank(name, other, signals)):
            continue
        if kind == "unit" and any(s != name and _rank(s, other, signals) for s in signals):
            continue
        if kind not in best or rank > best[kind][0]:
            best[kind] = rank, {}
        if rank == best[kind][0]:
            best[kind][1][key] = leaves[other]
    return {key: value for _, fields in best.values() for key, value in fields.items()}
