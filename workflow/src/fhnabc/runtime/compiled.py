"""The ways in which functions are compiled by numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from ..errors import InputError
from .disk_cache import cache_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])
_INLINED: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_INLINED |= {"error_model": "numpy", "fastmath": {"contract"}, "forceinline": True}


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", **options)
    cache_on_disk(dispatcher)
    return dispatcher


def compiled(function: Function) -> Function:
    """Compile to machine code that runs without the GIL."""
    return cast(Function, _compile(function, fastmath={"contract"}))


def vectorised(function: Function) -> Function:
    """Like `compiled`, but sums may be reordered. Full `fastmath` would delete NaN checks.

    Unless it is inlined, a caller runs its own code just after compiling but a re-optimised copy
    when loaded from the cache, and the two may round differently.
    """
    fastmath = {"contract", "reassoc", "nsz"}
    return cast(Function, _compile(function, fastmath=fastmath, forceinline=True))


def inlined(function: Function) -> Function:
    """Compile a helper that is only called from compiled loops."""
    return cast(Function, numba.njit(function, **_INLINED))


def merged(function: Function) -> Function:
    """Compile only as a part of each caller. Every level of calls compiles all below it again."""
    return cast(Function, numba.njit(function, inline="always"))


def _compiled_only(function: Function) -> Function:
    """Like `compiled`, for code that needs LLVM or the machine's arithmetic, unlike Python's."""

    def refuse(*_: Any) -> Any:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but fits and summaries need compiled code. Unset it."
        )

    config: Any = numba.config
    return cast(Function, refuse) if config.DISABLE_JIT else compiled(function)
