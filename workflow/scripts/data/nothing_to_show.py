"""In place of a figure or table none of whose recordings can be had."""

import sys

from paper.job import Job, logger, script


@script
def main(job: Job) -> None:
    logger.info("None of its recordings is at hand.")  # the workflow ends with the cure
    sys.exit(1)
