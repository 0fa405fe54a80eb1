"""How the cautions on many cells or sweeps are collected, and told without repeating them."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from logging.handlers import BufferingHandler

from ..assessment.cautions import in_words

_MOST_NAMED = 8
_PLACES = r"(?i)^(in sweeps? [\d, ]+(and more, )?|in population \d+: )+"


@contextmanager
def noting_warnings(noted: list[str]) -> Iterator[None]:
    """Add to the list whatever the package warns of meanwhile."""
    handler, package = BufferingHandler(10**6), logging.getLogger("fhnabc")
    package.addHandler(handler)
    try:
        yield
    finally:
        package.removeHandler(handler)
        said = (record.getMessage() for record in handler.buffer)
        noted += [as_caution(line) for line in said if line.startswith("Warning: ")]


def as_caution(line: str) -> str:
    line = line.removeprefix("Warning: ")
    return line[:1].upper() + line[1:]


def topic_of(caution: str) -> str:
    """Return its first clause without numbers, which cautions that say the same have in common."""
    clause = re.split(r"[:;(]|\. ", re.sub(_PLACES, "", caution))[0]
    return re.sub(r"[\W\d]+", " ", clause).strip().lower()


def distinct(cautions: Iterable[str]) -> list[str]:
    firsts: dict[str, str] = {}
    for caution in cautions:
        firsts.setdefault(topic_of(caution), caution)
    return list(firsts.values())


def gathered(cautions: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Give each caution once, in the words of the first of those cells or sweeps that has it."""
    sharing = defaultdict(list)
    for name, lines in cautions.items():
        for line in distinct(lines):
            sharing[topic_of(line)].append((name, line))
    for (name, line), *others in sharing.values():
        names = [f"{len(others)} others"] if len(others) > _MOST_NAMED else [n for n, _ in others]
        yield f"{name}: {line}" + (f" Likewise {in_words(names)}." if others else "")
