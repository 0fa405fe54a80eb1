"""numba's disk cache, made safe against edits, damage and jobs that start together."""

import getpass
import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from platformdirs import user_cache_path

from .locks import lock_at
from .sources import fingerprint

logger = logging.getLogger(__name__)
_NUMBA: Any = numba.config


@cache
def _cache_lock() -> FileLock | None:
    """The lock of the first cache folder that is this user's, writable and lockable."""
    for parent in filter(None, (_NUMBA.CACHE_DIR, user_cache_path(), tempfile.gettempdir())):
        with suppress(OSError, KeyError):  # KeyError: a container's user may have no name
            folder = Path(parent, f"fhnabc-{getpass.getuser()}")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            is_ours = not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid()
            if is_ours and (lock := lock_at(folder / "lock")):
                return lock
    logger.warning(
        "Warning: no cache folder can be written and locked, so every run compiles afresh. "
        "Set NUMBA_CACHE_DIR to a folder on a local disk."
    )
    return None


@contextmanager
def _sound(folder: Path) -> Iterator[None]:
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


def cache_on_disk(dispatcher: Any) -> None:
    source = Path(inspect.getfile(dispatcher.py_func))
    if not source.is_file() or (lock := _cache_lock()) is None:
        return
    # numba misses edits to a callee in another file, so the folder is named after all that code.
    folder = Path(lock.lock_file).parent / fingerprint(source)[:16] / dispatcher.__name__
    users_folder, _NUMBA.CACHE_DIR = _NUMBA.CACHE_DIR, str(folder)
    dispatcher.enable_caching()
    _NUMBA.CACHE_DIR = users_folder
    unguarded = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, lock, _sound(Path(dispatcher.stats.cache_path)):
            return unguarded(signature)

    dispatcher.compile = compile_in_turn
