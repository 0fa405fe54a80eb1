"""numba's disk cache, made safe against edits, damage and jobs that start together."""

import getpass
import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import llvmlite
import numba
import numpy as np
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from platformdirs import user_cache_path

from .locks import lock_at
from .sources import fingerprint

logger = logging.getLogger(__name__)
_NUMBA: Any = numba.config
# numba drops the machine code of another version, and does not notice another LLVM or NumPy.
_LIBRARIES = "-".join(f"{lib.__name__}{lib.__version__}" for lib in (numba, llvmlite, np))


@cache
def _cache_folder() -> Path | None:
    """Return the first folder that is this user's, and can be written and locked."""
    for parent in filter(None, (_NUMBA.CACHE_DIR, user_cache_path(), tempfile.gettempdir())):
        with suppress(OSError, KeyError):  # KeyError: a container's user may have no name
            folder = Path(parent, f"fhnabc-{getpass.getuser()}")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            is_ours = not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid()
            if is_ours and lock_at(folder / "lock"):
                return folder
    logger.warning(
        "Warning: no cache folder can be written and locked, so every run compiles afresh. "
        "Set NUMBA_CACHE_DIR to a folder on a local disk."
    )
    return None


@contextmanager
def _without_damaged_files(folder: Path) -> Iterator[None]:
    """Drop files that are not as numba left them: damaged machine code can crash the process."""

    def checksum() -> bytes:
        files = sorted(folder.glob("*.nb[ic]"))
        return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()

    folder.mkdir(parents=True, exist_ok=True)  # a cleaner may have removed it since the import
    seal = folder / "checksum"
    sealed = seal.read_bytes() if seal.exists() else None
    if sealed != checksum():
        for file in folder.glob("*.nb[ic]"):
            file.unlink()
    yield
    if sealed != (present := checksum()):
        seal.write_bytes(present)


@dataclass(frozen=True)
class _Locator:
    """Tells numba where a function's machine code lies, which depends on code and libraries alone.

    numba's own choice misses edits to a callee in another file, and compiles a moved file again.
    """

    folder: Path

    @classmethod
    def from_function(cls, function: Any, source: str) -> Self:
        name = f"{function.__module__}.{function.__name__}"
        return cls(Path(str(_cache_folder()), _LIBRARIES, fingerprint(Path(source))[:16], name))

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self.folder)

    def get_source_stamp(self) -> str:
        return self.folder.parent.name

    def get_disambiguator(self) -> str:
        return ""


@cache
def _lock_of(process: int) -> FileLock:
    """A forked process may not use its parent's."""
    return FileLock(Path(str(_cache_folder()), "lock"))


def cache_on_disk(dispatcher: Any) -> None:
    if _NUMBA.DISABLE_JIT:  # numba has then returned the plain function
        return
    if not Path(inspect.getfile(dispatcher.py_func)).is_file() or _cache_folder() is None:
        return
    users, _NUMBA.CACHE_LOCATOR_CLASSES = _NUMBA.CACHE_LOCATOR_CLASSES, f"{__name__}._Locator"
    dispatcher.enable_caching()
    _NUMBA.CACHE_LOCATOR_CLASSES = users
    unguarded = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        folder = Path(dispatcher.stats.cache_path)
        with global_compiler_lock, _lock_of(os.getpid()), _without_damaged_files(folder):
            return unguarded(signature)

    dispatcher.compile = compile_in_turn
