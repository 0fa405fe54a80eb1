"""One recording's fit, its model check and its convergence, as `fhnabc fit` reports them."""

from dataclasses import replace
from pathlib import Path

from paper.job import Job, logger, script
from fhnabc import load_run
from fhnabc.assessment._assessor import outcome_of
from fhnabc.assessment.report import save_report
from paper.labels import stand_in_note


@script
def main(job: Job) -> None:
    run, recording = load_run(Path(job.input.run[0]).parent), job.settings
    description = stand_in_note([recording["stand_in"]]) or run.source.description
    command = f"snakemake --cores all {recording['target']}"
    source = replace(run.source, title=recording["label"], description=description, command=command)
    outcome = outcome_of(run := replace(run, source=source))
    save_report(run, Path(job.output.page).parent, outcome)
    logger.warning("%s, in %s:\n%s", recording["label"], job.output.page, outcome)
