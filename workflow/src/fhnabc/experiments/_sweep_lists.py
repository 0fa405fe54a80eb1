"""Lists of sweeps, as people type them."""

import re

from ..errors import InputError

_RANGE = re.compile(r"([0-9]{1,5})(?:-([0-9]{1,5}))?")


def sweeps_in(text: str) -> list[int] | None:
    """Return the sweeps of "5-13" or "5,7,9" in order, and None for "all"."""
    if text.strip().lower() == "all":
        return None
    sweeps: set[int] = set()
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–−]\s*", "-", text).strip(" ,;")):
        found = _RANGE.fullmatch(part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last:
            raise InputError(
                f"`sweeps` is {text!r}. Give all, a range such as 5-13, or a list such as 5,7,9. "
                "They count from 1."
            )
        sweeps.update(range(first, last + 1))
    return sorted(sweeps)
