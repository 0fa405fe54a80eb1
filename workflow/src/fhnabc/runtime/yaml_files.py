"""YAML from users, whose aliases can make a few lines stand for billions of values."""

import os
from pathlib import Path
from typing import Any

from ..errors import InputError

_DEEPEST, _MOST_VALUES, _MOST_BYTES = 20, 100_000, 10_000_000
_TOO_DEEP = f"It is nested more than {_DEEPEST} levels deep. Write it out plainly."
_TOO_MANY = f"With its aliases it has over {_MOST_VALUES:,} values. Write it out plainly."


def check_extent(value: Any) -> None:
    """For YAML that Snakemake has loaded. An alias may even hold itself."""
    level, count = [value], 0
    for _ in range(_DEEPEST + 1):
        holders = [item for item in level if isinstance(item, dict | list)]
        if (count := count + sum(map(len, holders))) > _MOST_VALUES:
            raise InputError(_TOO_MANY)
        level = [v for item in holders for v in (item.values() if isinstance(item, dict) else item)]
    if level:
        raise InputError(_TOO_DEEP)


def read_yaml(path: str | os.PathLike[str]) -> Any:
    """Count the values first, as loading expands merged aliases."""
    import yaml

    if Path(path).stat().st_size > _MOST_BYTES:
        raise InputError(f"It exceeds {_MOST_BYTES // 10**6} MB. Check the path.")
    text, count = Path(path).read_bytes(), 0
    opened: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    for event in yaml.parse(text, yaml.SafeLoader):
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        if len(opened) > _DEEPEST or count > _MOST_VALUES:
            raise InputError(_TOO_MANY if count > _MOST_VALUES else _TOO_DEEP)
    check_extent(value := yaml.safe_load(text))
    return value
