"""What the command, Snakemake or a job may set up for its whole process. It loads no NumPy."""

import atexit
import gc
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError

logger = logging.getLogger(__name__)


@contextmanager
def messages(*handlers: logging.Handler) -> Iterator[None]:
    """Log to `handlers`, and turn each expected failure into one message and an exit code."""
    package = logging.getLogger("fhnabc")
    package.handlers, package.propagate = list(handlers), False
    package.setLevel(logging.INFO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a wall-time limit: checkpoint
    try:
        yield
    except InputError as error:
        logger.error("Error: %s", error)
        sys.exit(2)
    except OSError as error:
        logger.error("Error: %s. Mend that, then run the same command to resume.", error)
        sys.exit(1)
    except KeyboardInterrupt:
        logger.error("Interrupted. Run the same command to resume.")
        sys.exit(130)


def collect_garbage_rarely() -> None:
    """Walking the imported libraries' objects, on import and at exit, costs about a second."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def limit_blas_threads() -> None:
    """For child processes, and for this one if NumPy is not yet loaded."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
