"""The code and the machine that a job runs on."""

import hashlib
import platform
import subprocess
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba.core.config

from fhnabc import __version__
from fhnabc.results.provenance import cpu_name

LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "rocket-fft")  # those that round a fit


def _commit() -> str | None:
    """None outside a clone, where the commit of an enclosing repository would mislead."""
    project = Path(__file__).parents[2]

    def git(*words: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(project), *words]
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()

    with suppress(OSError, subprocess.CalledProcessError):
        if (project / ".git").exists():
            is_edited = git("status", "--porcelain", "--", "Snakefile", "workflow")
            return git("rev-parse", "--short=7", "HEAD") + " with changes" * bool(is_edited)
    return None


def _compiled_for() -> dict[str, str]:
    chosen = vars(numba.core.config)  # by NUMBA_CPU_NAME and NUMBA_CPU_FEATURES
    if (features := chosen["CPU_FEATURES"]) is None:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    widest = "AVX-512" if "+avx512f" in features else "AVX2" if "+avx2" in features else ""
    return {
        "cpu_model": chosen["CPU_NAME"] or llvmlite.binding.get_host_cpu_name(),
        "instruction_set": f"{platform.machine()} {widest}".strip(),
    }


def origin() -> dict[str, Any]:
    """`machine` tells machines apart without naming them."""
    versions = {"fhnabc": __version__, "python": platform.python_version()}
    processor = {"cpu": cpu_name(), **_compiled_for()}
    machine = hashlib.sha256(f"{platform.node()} {processor}".encode()).hexdigest()[:8]
    return {
        "commit": _commit(),
        "versions": versions | {library: version(library) for library in LIBRARIES},
        **processor,
        "machine": machine,
    }
