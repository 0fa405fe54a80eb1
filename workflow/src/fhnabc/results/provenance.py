"""What a run was made from, and on what."""

import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._version import __version__
from ..runtime.arrays import Array
from ..runtime.sources import PACKAGE, dependencies, fingerprint
from ..runtime.workers import is_oversubscribed
from ..settings import Settings
from ._record import FORMAT_VERSION
from .stored_series import series_hash

_ENGINE = PACKAGE / "fitting.py"


def engine_sources() -> list[Path]:
    """The modules that a fit runs."""
    return dependencies(_ENGINE)


def engine_hash() -> str:
    return fingerprint(_ENGINE)


def cpu_name() -> str:
    if platform.system() == "Darwin":
        return subprocess.getoutput("sysctl -n machdep.cpu.brand_string")
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", info.read_text() if info.exists() else "")
    return found[1] if found else platform.processor() or platform.machine()


def describe_run(series: Array, settings: Settings, threads: int) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "settings": settings.as_dict(),
        "seed": settings.seed,
        "data_sha256": series_hash(series),
        "data_length": len(series),
        "code_sha256": engine_hash(),
        "versions": {"fhnabc": __version__} | {p: version(p) for p in ("numpy", "scipy", "numba")},
        "threads": threads,
        "oversubscribed": is_oversubscribed(threads),
        "cpu": cpu_name(),
        "stopped": None,
    }


def identity(metadata: dict[str, Any]) -> dict[str, Any]:
    """What two runs must share for one to continue the other. When they stop may differ."""
    stopping = ("budget", "max_overshoot", "refine")
    return {
        **{name: value for name, value in metadata["settings"].items() if name not in stopping},
        "data": metadata["data_sha256"],
        "model": metadata.get("model", {"name": "paper"}),  # which formats 1 and 2 did not name
        "code": metadata["code_sha256"],
        "versions": metadata["versions"],
    }
