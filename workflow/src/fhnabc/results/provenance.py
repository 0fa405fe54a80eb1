"""What a run was made from, and on what."""

import platform
import re
import subprocess
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._version import __version__
from ..runtime.arrays import Array
from ..runtime.sources import PACKAGE, _digest, dependencies
from ..runtime.workers import is_oversubscribed
from ..settings import Settings
from ._record import FORMAT_VERSION, settings_in
from .stored_series import series_hash

# What a fit imports, but cannot change a particle. Anything new counts until it is listed here.
_BYSTANDERS = (
    *("_models.py", "_released.py", "_version.py", "checkpoints.py", "run.py", "results"),
    *("sampler/_batching.py", "sampler/progress.py"),
    *("neuron/_choice.py", "neuron/_rule.py"),  # a run is known by the sweeps that were chosen
    *(
        f"runtime/{name}.py"
        for name in ("disk_cache", "process", "storage", "workers", "yaml_files")
    ),
)
# What counts only for the fits that choose it.
_METROPOLIS = "sampler/_metropolis.py"
_REFINEMENT = ["refinement/_rounds.py", "free_units/_measurement.py"]
_OPTIONS = ("cells", "neuron", "free_units", "refinement", _METROPOLIS)


def _particle_sources(
    *entries: Path, roots: tuple[Path, ...] = (PACKAGE.parent,), without: tuple[Path, ...] = ()
) -> list[Path]:
    """Return what running the entries can import, and can change a particle."""
    without += tuple(PACKAGE / name for name in _BYSTANDERS + _OPTIONS)
    files = dependencies(*entries, roots=roots, without=without)
    return [file for file in files if file != PACKAGE / "__init__.py"]  # which only lists names


def _particle_hash(files: list[Path]) -> str:
    """Messages are left out, so that rewording one reruns nothing. A reader's texts are none."""
    readers = [file for file in files if file.is_relative_to(PACKAGE / "recordings")]
    return _digest(files, with_prose=False) + (_digest(readers) if readers else "")


def engine_sources(*options: str) -> list[Path]:
    """The modules that can change a particle, with the paper's method or with those `options`."""
    return _particle_sources(
        *(PACKAGE / name for name in ("fitting.py", *(options or ["model/_paper.py"])))
    )


@cache
def engine_hash(*options: str) -> str:
    return _particle_hash(engine_sources(*options))


def _options_of(model: object, sampler: str = "paper", refine: bool = False) -> list[str]:
    """Return the files of the model, and of what else a fit has chosen."""
    modules = (kind.__module__.split(".") for kind in type(model).__mro__)
    own = ["/".join(inner) + ".py" for package, *inner in modules if package == "fhnabc"]
    return own + [_METROPOLIS] * (sampler == "metropolis") + _REFINEMENT * refine


def cpu_name() -> str:
    if platform.system() == "Darwin":
        return subprocess.getoutput("sysctl -n machdep.cpu.brand_string")
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", info.read_text() if info.exists() else "")
    return found[1] if found else platform.processor() or platform.machine()


def describe_run(
    series: Array, settings: Settings, threads: int, model: object = None
) -> dict[str, Any]:
    """A refinement may be added to a finished run, so its code is named apart."""
    chosen = partial(_options_of, model, settings.sampler)
    refining = {"refinement_sha256": engine_hash(*chosen(refine=True))} if settings.refine else {}
    return refining | {
        "format_version": FORMAT_VERSION,
        "settings": settings.as_dict(),
        "seed": settings.seed,
        "data_sha256": series_hash(series),
        "data_length": len(series),
        "code_sha256": engine_hash(*chosen()),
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
        **{name: value for name, value in settings_in(metadata).items() if name not in stopping},
        "data": metadata.get("observations", metadata["data_sha256"]),
        "model": metadata.get("model", {"name": "paper"}),  # which formats 1 and 2 did not name
        "code": metadata["code_sha256"],
        # A release that changes none of that code gives the same particles.
        "versions": {name: v for name, v in metadata["versions"].items() if name != "fhnabc"},
    }
