"""The params by which Snakemake learns that a job's settings or code have changed."""

import ast
import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from fhnabc.results.provenance import _particle_hash, _particle_sources
from fhnabc.runtime.sources import PACKAGE, fingerprint

SCRIPTS = Path(__file__).parents[2] / "scripts"
FIT_SCRIPT = "inference/fit.py"
ROOTS = (PACKAGE.parent, SCRIPTS.parent)  # where a job's imports are found


def as_json(settings: Any) -> str:
    """Snakemake notices a change of params reliably only in one string."""
    return json.dumps(settings, sort_keys=True)


@cache
def _digest(file: Path, _size: int, _changed: int) -> bytes:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").digest()


def contents_of(*files: Path) -> str:
    """A checksum. Snakemake misses that a file was replaced, if the new one has an older date."""
    whole = hashlib.sha256()
    for file in files:
        with suppress(OSError):  # which its job will tell
            whole.update(_digest(file, (stat := file.stat()).st_size, stat.st_ctime_ns))
    return whole.hexdigest()


def code_of(script: str) -> Callable[[Any], str]:
    """A fingerprint of all the code that a script imports, whose edits Snakemake does not see."""
    return lambda wildcards: fingerprint(SCRIPTS / script, roots=ROOTS)


@cache
def particle_code(script: str, *options: str) -> str:
    """Like `code_of`, for a job that a fit rests on: only what can change a particle counts.

    `options` are the package's files that its model and settings choose.
    """
    return _particle_hash(particle_sources(script, *options))


def particle_sources(script: str, *options: str) -> list[Path]:
    entries = [SCRIPTS / script, *(PACKAGE / name for name in options)]
    return _particle_sources(*entries, roots=ROOTS, without=(SCRIPTS.parent / "paper/origin.py",))


def caption(path: str) -> Callable[[Any, Any], str]:
    """A script's docstring. Snakemake compares no param that takes `output`, as this does."""
    return lambda wildcards, output: (
        ast.get_docstring(ast.parse((SCRIPTS / path).read_bytes())) or ""
    )


def untracked(value: Any) -> Callable[[Any, Any], Any]:
    """A param whose change reruns nothing, by the same means."""
    return lambda wildcards, output: value


def relative_if_inside(path: Path) -> str:
    """So that moving the project reruns nothing."""
    path = path.resolve()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
