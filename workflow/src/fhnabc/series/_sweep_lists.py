"""Lists of sweeps, as people type them."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from ..errors import InputError

_RANGE = re.compile(r"([0-9]{1,5})(?:-([0-9]{1,5}))?")


def sweeps_in(text: str, option: str = "sweeps") -> list[int] | None:
    """Return the sweeps of "5-13" or "5,7,9" in order, and None for "all"."""
    if text.strip().lower() == "all":
        return None
    sweeps: set[int] = set()
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–−]\s*", "-", text).strip(" ,;")):
        found = _RANGE.fullmatch(part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last:
            raise InputError(
                f"`{option}` is {text!r}. Give all, a range such as 5-13, or a list such as "
                "5,7,9. They count from 1."
            )
        sweeps.update(range(first, last + 1))
    return sorted(sweeps)


def chosen_sweeps(wanted: str, count: int) -> Sequence[int]:
    if (sweeps := sweeps_in(wanted)) and sweeps[-1] > count:
        raise InputError(f"It has no sweep {sweeps[-1]}. Choose `sweeps` up to {count}.")
    return sweeps or range(1, count + 1)


def in_ranges(numbers: Iterable[int]) -> str:
    """Return such a text as "1, 3, 5-13"."""
    grouped = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    runs = [[str(number) for _, number in run] for _, run in grouped]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def called(numbers: Collection[int]) -> str:
    return f"sweep{'s' * (len(numbers) > 1)} {in_ranges(numbers)}"
