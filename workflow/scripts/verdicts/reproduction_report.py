"""Write the reproduction report."""

from paper.job import Job, script
from fhnabc.runtime.storage import read_parquet, write_parquet, write_text
from paper.provenance import metadata_of, of_inputs, record_note
from paper.verdicts.report import as_markdown, gathered
from paper.verdicts.sources import sources_section


@script
def main(job: Job) -> None:
    report = gathered(list(map(read_parquet, job.input)))
    write_parquet(report, job.output.parquet, metadata_of(job))
    text = as_markdown(report, job.settings["missing"], record_note(job))
    sources = sources_section(of_inputs(job), job.settings["from_record"])
    write_text(f"{text}\n{sources}", job.output.md)
