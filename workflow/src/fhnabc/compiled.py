"""numba compilation, with a disk cache that many jobs can share."""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).parent
_NOT_ENGINE = {
    *("recordings", "cli.py", "__main__.py", "scaffold.py", "checks.py", "progress.py"),
    *("posterior.py", "likelihood.py", "run.py", "storage.py", "checkpoints.py", "__init__.py"),
}


def engine_sources() -> list[Path]:
    """The modules that decide a run's particles."""
    modules = sorted(PACKAGE.rglob("*.py"))
    return [path for path in modules if path.relative_to(PACKAGE).parts[0] not in _NOT_ENGINE]


@cache
def engine_hash() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in engine_sources())).hexdigest()


@cache
def _cache_lock() -> FileLock | None:
    """The lock of the first writable cache folder.

    numba misses edits to a callee in another file, so the folder is named after the sources.
    """
    root = Path(numba.config.CACHE_DIR or user_cache_path())  # type: ignore[attr-defined]
    for parent in (root, Path(tempfile.gettempdir())):
        try:
            private = parent / f"fhnabc-{getpass.getuser()}"
            private.mkdir(mode=0o700, parents=True, exist_ok=True)
            if hasattr(os, "getuid") and private.stat().st_uid != os.getuid():
                continue
            folder = private / engine_hash()[:16]
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, KeyError):  # KeyError: a container's user may have no name
            continue
        return FileLock(folder / "lock")
    return None


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy", **options)
    lock = _cache_lock()
    if lock is None:
        return dispatcher
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(Path(lock.lock_file).parent)
    dispatcher.enable_caching()
    config.CACHE_DIR = users_folder
    unlocked = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, lock:  # numba's own cache has no lock between processes
            return unlocked(signature)

    dispatcher.compile = compile_in_turn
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
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options |= {"error_model": "numpy", "fastmath": {"contract"}}
    return cast(Function, numba.njit(function, forceinline=True, **options))
