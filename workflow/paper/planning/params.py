"""The params by which Snakemake learns that a job's settings or code have changed."""

import ast
import json
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fhnabc.runtime.sources import PACKAGE, fingerprint

from ..job import SCRIPTS

STUB = SCRIPTS / "run_job.py"
ROOTS = (PACKAGE.parent, SCRIPTS.parent, SCRIPTS)  # where a job's imports are found
_LONG_AGO = 10**9  # seconds since 1970


def as_json(settings: Any) -> str:
    """Snakemake notices a change of params reliably only in one string."""
    return json.dumps(settings, sort_keys=True)


def script_and_code(path: str) -> Callable[[Any], str]:
    """The script that a rule runs, with a fingerprint of all the code that it imports."""
    return lambda wildcards: as_json(
        {"path": path, "code": fingerprint(STUB, SCRIPTS / path, roots=ROOTS)}
    )


def backdate_stub() -> None:
    """Snakemake reruns jobs that are older than their `script:`, even for a comment or a copy.

    The stub's code is part of every fingerprint, so its date need say nothing.
    """
    with suppress(OSError):  # a read-only project does not change
        os.utime(STUB, (_LONG_AGO, _LONG_AGO))


def caption(path: str) -> Callable[[Any, Any], str]:
    """A script's docstring. Snakemake compares no param that takes `output`, as this does."""
    return lambda wildcards, output: (
        ast.get_docstring(ast.parse((SCRIPTS / path).read_bytes())) or ""
    )
