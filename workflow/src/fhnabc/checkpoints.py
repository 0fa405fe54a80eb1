"""A run's folder while the run is under way: where to resume, and what must not be overwritten."""

import hashlib
import io
import json
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np
from filelock import Timeout

from .errors import InputError
from .results._record import RUN_FILES
from .results._tables import from_columns, to_columns
from .results.provenance import identity
from .results.report_files import remove_report
from .run import Run, load_run
from .runtime.locks import lock_at
from .runtime.sources import PACKAGE, _digest
from .runtime.storage import StrPath, atomic, read_metadata
from .sampler.population import State
from .settings import Settings

logger = logging.getLogger(__name__)
SECONDS_BETWEEN_CHECKPOINTS = 120.0
_FORMAT = [PACKAGE / "checkpoints.py", PACKAGE / "results/_tables.py"]  # the code that writes one
_FILES = threading.RLock()  # for fits in two threads, where their folder cannot be locked


def within_budget(state: State, settings: Settings) -> State:
    """Return the part of `state` that a fresh run with these settings would pass through."""
    used = 0
    for r, population in enumerate(state.populations):
        if used >= settings.budget or used + population.simulations > settings.most_simulations:
            return State(state.populations[:r])
        used += population.simulations
    return state


class RunFolder:
    def __init__(
        self, path: StrPath, metadata: dict[str, Any], settings: Settings, overwrite: bool
    ) -> None:
        self.path, self.settings, self.overwrite = Path(path), settings, overwrite
        self.identity = identity(metadata)
        # Named after its run, so that it neither serves nor replaces another run's checkpoint.
        known_by = json.dumps([self.identity, _digest(_FORMAT, with_prose=False)])
        self.fingerprint = hashlib.sha256(known_by.encode()).digest()
        self.checkpoint = self.path / f"checkpoint-{self.fingerprint.hex()[:16]}.bin"
        self._stem, self._refining = self.checkpoint.stem, metadata.get("refinement_sha256", "")
        self.saved_at = time.monotonic()
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{path} is a file. Give a folder as `out`.")
        self.path.mkdir(parents=True, exist_ok=True)

    def _of_population(self, number: int) -> "RunFolder":
        """Return this folder with that population's own checkpoint."""
        own = copy(self)
        own.checkpoint = self.checkpoint.with_stem(self._stem + f"-{number}" * (number > 1))
        return own

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Let one fit at a time work here. The system frees the lock if that fit is killed."""
        try:
            lock = lock_at(file := self.path / ".fhnabc.lock")
        except OSError:  # a folder that cannot be written may still hold the finished run
            lock = None
        if lock is None:
            yield
            return
        try:
            lock.acquire(timeout=0)
        except Timeout:
            logger.warning("Another fit is running in %s. Waiting for it to end.", self.path)
            lock.acquire()
        try:
            yield
        finally:
            with suppress(OSError):
                file.unlink()
            lock.release()

    def finished_run(self) -> Run | None:
        """Return the stored run that this one repeats or continues. Any other is an error."""
        try:
            with _FILES:
                stored = [self.path / name for name in RUN_FILES if (self.path / name).exists()]
                changes = next(filter(None, map(self._changes, stored)), "")
                run = load_run(self.path) if len(stored) == len(RUN_FILES) and not changes else None
        except (OSError, ValueError, KeyError):
            if self._read_checkpoint().populations:  # killed between writing the two files
                return None
            return self._conflict("files that are damaged or of another run")
        if changes:
            return self._conflict(f"a finished run that differs in {changes}")
        for one in run.populations if run else []:
            if len(self._state_of(one).populations) < len(one.unrefined.iterations):
                return self._conflict("a finished run with a larger budget")
        if run and run.refinement and not self.settings.refine:
            return self._conflict("a finished run with `refine`")
        if run and run.refinement and run.metadata.get("refinement_sha256") != self._refining:
            return self._conflict("a finished run that differs in the refinement's code")
        return run

    def _changes(self, file: Path) -> str:
        theirs, changes = identity(read_metadata(file)), []
        for key, ours in self.identity.items():
            if theirs.get(key) != ours:
                is_short = key in vars(self.settings) and not isinstance(ours, dict)
                changes += [f"`{key}` ({theirs.get(key)} there, {ours} here)" if is_short else key]
        return ", ".join(changes)

    def _conflict(self, holding: str) -> Any:
        if not self.overwrite:
            raise InputError(f"{self.path} holds {holding}. Choose another `out`, or `overwrite`.")

    def _state_of(self, run: Run) -> State:
        populations = from_columns(run.unrefined.particles, run.unrefined.iterations)
        return within_budget(State(tuple(populations)), self.settings)

    def resume(self, finished: Run | None) -> State:
        state = within_budget(self._read_checkpoint(), self.settings)
        if finished and len(finished.unrefined.iterations) > len(state.populations):
            state = self._state_of(finished)
        if state.populations or state.unfinished is not None:
            logger.info("Resuming after iteration %d.", len(state.populations + state.rounds))
        elif set(self.path.glob("checkpoint-*.bin")) - set(self.path.glob(f"{self._stem}*")):
            logger.info("Starting afresh: the checkpoint is of other settings, data or code.")
        return state

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self.fingerprint + content).digest() + content

    def _read_checkpoint(self) -> State:
        try:
            sealed = self.checkpoint.read_bytes()
        except FileNotFoundError:
            return State()
        content = sealed[len(self._seal(b"")) :]
        if self._seal(content) != sealed:
            logger.warning("Ignoring the damaged checkpoint %s.", self.checkpoint)
            return State()
        file = io.BytesIO(content)
        *populations, last = from_columns(np.load(file), np.load(file))
        if rounds := int(np.load(file)):
            complete, is_current = (*populations, last), np.load(file) == self._refining
            return State(complete[:-rounds], rounds=complete[-rounds:] if is_current else ())
        return State((*populations, last)) if len(last.weights) else State(tuple(populations), last)

    def save(self, state: State) -> None:
        unfinished = () if state.unfinished is None else (state.unfinished,)
        populations = state.populations + unfinished + state.rounds
        if not populations or state.verdict is not None:  # with a verdict, the run itself follows
            return
        content = io.BytesIO()
        names = [f"theta{k}" for k in range(populations[0].thetas.shape[1])]
        for columns in to_columns(populations, names):
            fields = [(name, column.dtype) for name, column in columns.items()]
            np.save(content, np.rec.fromarrays(list(columns.values()), fields))
        np.save(content, len(state.rounds))
        np.save(content, self._refining)
        with _FILES, atomic(self.checkpoint) as partial:
            partial.write_bytes(self._seal(content.getvalue()))
        self.saved_at = time.monotonic()

    def save_if_due(self, state: State) -> None:
        overdue = time.monotonic() - self.saved_at > SECONDS_BETWEEN_CHECKPOINTS
        if state.unfinished is None or overdue:
            self.save(state)

    def finish(self, run: Run) -> None:
        with _FILES:
            self.finished_run()  # another fit may have written here meanwhile
            remove_report(self.path)  # it would show the run that this one replaces
            run.save(self.path)
            for leftover in self.path.glob(f"*{self._stem}*"):  # with any partial files
                leftover.unlink(missing_ok=True)
