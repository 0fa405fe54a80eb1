"""Write the reproduction report."""

from paper.job import Job, script
from fhnabc.runtime.storage import read_parquet, write_parquet, write_text
from paper.verdicts.report import as_markdown, gathered


@script
def main(job: Job) -> None:
    report = gathered(list(map(read_parquet, job.input)))
    write_parquet(report, job.output.parquet)
    write_text(as_markdown(report, job.settings["missing"]), job.output.md)
