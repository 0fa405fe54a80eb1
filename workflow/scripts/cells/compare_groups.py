"""The estimates of all cells of the sheet, and the comparison of their groups."""

from pathlib import Path

from paper.job import Job, logger, script
from fhnabc.experiments._groups_report import save_summary


@script
def main(job: Job) -> None:
    lines = save_summary(out=Path(job.output.page).parent, **job.settings)
    logger.warning("%s\nSee %s.", "\n".join(lines), job.output.page)  # this level is shown
