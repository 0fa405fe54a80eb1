"""Locks between processes, which the system releases when their holder dies."""

import sys
import tempfile
from pathlib import Path

from filelock import FileLock


def lock_at(path: Path) -> FileLock | None:
    """None where the file system has no `flock`, as on many clusters.

    There, filelock would fail, or fall back on a marker file that outlives a killed holder.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=path.parent) as probe:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return None
    return FileLock(path)
