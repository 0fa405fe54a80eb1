"""What the jobs on one row of a sheet share."""

from pathlib import Path

from .job import Job

COMMAND = "snakemake cells --cores all --config cells=SHEET"


def withdraw_summary(job: Job) -> None:
    """If the workflow then stops early, no summary is left that contradicts this job's result."""
    for file in job.config["summary"]:
        Path(file).unlink(missing_ok=True)
