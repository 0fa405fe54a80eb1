"""What happens before the first job and after the last."""

import atexit
import os
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from fhnabc.runtime.locks import lock_at
from fhnabc.runtime.storage import write_text
from fhnabc.runtime.workers import THREADS_AT_ONCE

from ..job import SNAKEMAKE_PID
from ..mendeley import DATASET_PAGE
from .command_line import is_a_job, only_looks
from .doubts import doubts
from .plan import Plan
from .progress import show_progress

_held_locks: dict[Path, FileLock] = {}


def begin(plans: list[Plan], cores: int, is_a_module: bool) -> None:
    """The Snakefile calls this as it is read, since `onstart` is not run by every command."""
    plan = plans[0]
    os.environ[SNAKEMAKE_PID] = str(os.getpid())
    # So that a job knows if its times are worth anything. A cluster gives each its own cores.
    os.environ[THREADS_AT_ONCE] = "" if is_a_job() else str(cores)
    threading.Thread(target=_cancel_timers_at_exit, daemon=True).start()
    for doubt in [] if is_a_job() else doubts(plan.config):
        print(f"Warning: {doubt}", file=sys.stderr)
    if is_a_job() or only_looks():
        return
    _lock_results(plan)
    write_text(str(time.time()), plan.start_file)
    for log, _ in _failures(plan):
        log.unlink()
    threading.Thread(target=show_progress, args=[plans], daemon=True).start()
    if is_a_module:  # Snakemake runs none of its handlers
        atexit.register(lambda: print(_failed_downloads(plans), end="", file=sys.stderr))


def _cancel_timers_at_exit() -> None:
    """Python waits for Snakemake's timers before it exits, and profiles/default makes them long."""
    threading.main_thread().join()
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


def _lock_results(plan: Plan) -> None:
    """The system releases this lock when the process dies, so a kill needs no `--unlock`."""
    if (lock := lock_at(file := Path(plan.results, ".lock").resolve())) is None:
        warning = f"Warning: {plan.results} cannot be locked. Start no other Snakemake on it."
        print(warning, file=sys.stderr)
        return
    try:
        _held_locks.setdefault(file, lock).acquire(timeout=0)
    except Timeout:
        sys.exit(f"Error: another Snakemake is writing to {plan.results}. Wait for it, or stop it.")


def _failures(plan: Plan) -> Iterator[tuple[Path, str]]:
    """Yield the log of each download that failed, with the cause."""
    folders = (f"{own}logs/download/*.log" for own in ("", "published/", "refit/*/"))
    for log in (log for folder in folders for log in Path(plan.results).glob(folder)):
        *_, last = ["", *log.read_text(encoding="utf-8").splitlines()]
        if last.startswith("Failed: "):
            yield log, last.removeprefix("Failed: ")


def end_on_failed_downloads(plans: list[Plan]) -> None:
    """Exit with one message for all of them, even if every job ran: outputs then lack data."""
    if message := _failed_downloads(plans):
        sys.exit(message.rstrip())


def _failed_downloads(plans: list[Plan]) -> str:
    plan, notes = plans[0], [noted for own in plans for noted in own.missing.values()]
    causes = {file: cause for noted in notes for file, cause in noted.items()}
    if not (causes := causes | {log.stem: cause for log, cause in _failures(plan)}):
        return ""
    folder = Path(plan.config["data"]).resolve()
    lines = [f"\nCould not download {', '.join(sorted(causes))} ({causes[min(causes)]})."]
    if causes.pop("authors_observation.txt", None):
        url = plan.config["download"]["authors_url"]
        lines.append(f"Fetch {url} and put it in {folder}.")
    if causes:
        lines.append(
            f'Open {DATASET_PAGE}, choose "Download All", and put that archive, or just those '
            f"recordings, in {folder}."
        )
    return "\n".join([*lines, "Then run the same command. Finished work is kept.\n"])
