"""What happens before the first job and after the last."""

import os
import sys
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fhnabc.recordings.mendeley import DATASET_PAGE
from fhnabc.runtime.locks import lock_at
from fhnabc.runtime.workers import THREADS_AT_ONCE

from .plan import Plan

_held_locks: list[FileLock] = []
_SNAKEMAKES_RATE_LIMIT = (100, 1)  # jobs, seconds


def lock_results(plan: Plan) -> None:
    """The system releases this lock when the process dies, so a kill needs no `--unlock`."""
    if (lock := lock_at(Path(plan.results, ".lock"))) is None:
        warning = f"Warning: {plan.results} cannot be locked. Start no other Snakemake on it."
        print(warning, file=sys.stderr)
        return
    _held_locks.append(lock)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        sys.exit(f"Error: another Snakemake is writing to {plan.results}. Wait for it, or stop it.")


def announce_threads(workflow: Any) -> None:
    """So that a job knows if its times are worth anything. A cluster gives each its own cores."""
    if workflow.local_exec:
        os.environ[THREADS_AT_ONCE] = str(workflow.cores)


def stop_polling(workflow: Any) -> None:
    """For its limit on jobs per second, Snakemake starts an endless timer after each job.

    They take processor time from the fits. A cluster keeps the limit, as does a user who set one.
    """
    limit = getattr(workflow.scheduler, "job_rate_limiter", None)
    if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == _SNAKEMAKES_RATE_LIMIT:
        workflow.scheduler.job_rate_limiter = None


def failed_downloads(plan: Plan, dag: Any) -> str:
    """The one message for all of them, or none."""
    causes = {file: cause for noted in plan.missing.values() for file, cause in noted.items()}
    for job in dag.needrun_jobs():
        if job.rule.name in ("download", "list_dataset") and (log := Path(job.log[0])).exists():
            *_, last = ["", *log.read_text(encoding="utf-8").splitlines()]
            if last.startswith("Failed: "):
                causes[Path(job.output[0]).name] = last.removeprefix("Failed: ")
    if not causes:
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
    return "\n".join([*lines, "Then run the same command. Finished work is kept."])


def end_on_failed_downloads(plan: Plan, dag: Any) -> None:
    """Even if every job ran: the outputs then lack recordings."""
    if message := failed_downloads(plan, dag):
        sys.exit(message)
