"""Fresh numba copies of a user's functions, so that no earlier compilation stands in for them."""

import hashlib
import sys
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..runtime.compiled import inlined

_LIBRARIES = {"fhnabc", "numba", "numpy", "scipy", *sys.stdlib_module_names}


def plain_function(function: Any) -> Any:
    """Undo a user's own `numba.njit`."""
    return getattr(function, "py_func", function)


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


class Copier:
    """Copies functions with all that they refer to, and keeps a checksum of what it has seen.

    numba compiles a copy on its first use. It fixes the values of global names at that time.
    """

    def __init__(self) -> None:
        self.checksum = hashlib.sha256()
        self._copies: dict[Any, Any] = {}

    def copy(self, value: Any, names: tuple[str, ...] = ()) -> Any:
        """`names` are those that the function which refers to `value` uses."""
        function = plain_function(value)
        if isinstance(function, FunctionType) and not _is_library(function.__globals__):
            return self.function(function)
        if isinstance(value, ModuleType) and not _is_library(vars(value)):
            module = ModuleType(value.__name__)
            vars(module).update(self._used(vars(value), names, in_module=True))
            return module
        if isinstance(value, np.ndarray):
            self.checksum.update(value.tobytes())
            return value.copy()
        self.checksum.update(str(getattr(value, "__name__", None) or repr(value)).encode())
        return value

    def _used(
        self, space: dict[str, Any], names: tuple[str, ...], in_module: bool = False
    ) -> dict[str, Any]:
        others = tuple(name for name in names if name not in space) if in_module else names
        return {name: self.copy(space[name], others) for name in names if name in space}

    def function(self, function: FunctionType) -> Any:
        if function in self._copies:
            return self._copies[function]
        code, cells = function.__code__, function.__closure__ or ()
        names = tuple(dict.fromkeys(n for inner in _with_inner(code) for n in inner.co_names))
        for inner in _with_inner(code):
            constants = (c for c in inner.co_consts if not isinstance(c, CodeType))
            numbers = [c for c in constants if not isinstance(c, str)]  # and not the docstring
            self.checksum.update(inner.co_code + repr([inner.co_names, numbers]).encode())
        space = {"__name__": function.__module__}
        own_cells = tuple(CellType() for _ in cells)
        copy = FunctionType(
            code, space, function.__name__, self.copy(function.__defaults__), own_cells
        )
        self._copies[function] = inlined(copy)
        space |= self._used(function.__globals__, names)
        for own, cell in zip(own_cells, cells, strict=True):
            own.cell_contents = self.copy(cell.cell_contents, names)
        return self._copies[function]


def _is_library(space: dict[str, Any]) -> bool:
    """Whether these are the global names of a module that numba knows by itself."""
    name = str(space.get("__name__"))
    return (
        name.partition(".")[0] in _LIBRARIES
        and getattr(sys.modules.get(name), "__dict__", 0) is space
    )
