"""The names of the released versions, which programs and pickles still use.

Live code comes here only through `_released`, and only once an old name is asked for.
"""

import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from ._moved import MOVED as MOVED


def _places(module: str, name: str) -> Iterator[tuple[ModuleType, str]]:
    """Yield each module that may now hold a name of an old module, and what it would call it."""
    old = module.removeprefix("fhnabc.")
    for place in MOVED.get(f"{old}:{name}") or MOVED.get(old, []):
        home, _, renamed = place.partition(":")
        yield import_module(f"fhnabc.{home}"), renamed or name


def look_up(module: str, name: str) -> Any:
    """Return a name or a submodule that a module no longer has."""
    old = module.removeprefix("fhnabc.")
    if name == "__all__":
        homes = [sys.modules[module], *(home for home, _ in _places(module, ""))]
        renamed = [key.partition(":")[2] for key in MOVED if key.startswith(f"{old}:")]
        return renamed + [key for home in homes for key in vars(home) if key[0] != "_"]
    for home, key in () if name.startswith("__") else _places(module, name):
        if key in vars(home):
            return vars(home)[key]
    if f"{module}.{name}".removeprefix("fhnabc.") in MOVED:
        return import_module(f"{module}.{name}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _Loader:
    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        old = name.removeprefix("fhnabc.")
        vars(module)["__getattr__"] = partial(look_up, name)
        # Where it can, an old name gives the new module itself, so that patching it has effect.
        if len(MOVED[old]) == 1 and not any(key.startswith(f"{old}:") for key in MOVED):
            sys.modules[name] = import_module(f"fhnabc.{MOVED[old][0]}")
        for child in (key for key in MOVED if key.startswith(f"{old}.")):
            sys.modules[f"fhnabc.{child}"] = import_module(f"fhnabc.{MOVED[child][0]}")


def spec_of(name: str) -> ModuleSpec | None:
    """Return how to import a module that has no file of its own."""
    if name == "fhnabc._workflow":  # a wheel carries it, and a checkout has it beside src/
        spec, package = ModuleSpec(name, None, is_package=True), Path(__file__).parents[1]
        carried = package / "template/workflow/paper"
        folder = carried if carried.is_dir() else package.parents[1] / "paper"
        spec.submodule_search_locations = [str(folder)]
        return spec
    return ModuleSpec(name, cast(Any, _Loader())) if name.removeprefix("fhnabc.") in MOVED else None
