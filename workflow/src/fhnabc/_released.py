"""The one gate to `_compat`, which it imports only when a program asks for an old name."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

_COMPAT = "fhnabc._compat"


def names_of(module: str) -> Callable[[str], Any]:
    """Return the `__getattr__` of a module whose contents or submodules have moved."""

    def look_up(name: str) -> Any:
        if name.startswith("_") and name != "__all__":
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return import_module(_COMPAT).look_up(module, name)

    return look_up


def retired_attribute(name: str) -> Any:
    """Return a property that keeps a released attribute, from its function in `_retired`."""
    return property(lambda self: getattr(import_module(f"{_COMPAT}._retired"), name)(self))


def successors(module: str) -> list[str]:
    """Return the modules that hold what an old one did."""
    homes = import_module(_COMPAT).MOVED.get(module.removeprefix("fhnabc."), [])
    return [f"fhnabc.{home}" for home in homes]


class _Finder:
    def find_spec(self, name: str, path: Any, _target: Any = None) -> ModuleSpec | None:
        if not name.startswith("fhnabc."):
            return None
        # A `__pycache__` that an upgrade has left behind passes for a package, but has no origin.
        found = PathFinder.find_spec(name, path)
        return None if found and found.origin else import_module(_COMPAT).spec_of(name)


def install() -> None:
    sys.meta_path.insert(0, _Finder())
