"""Say what was redrawn from the record, and what needs data that are not at hand."""

from pathlib import Path

from paper.job import Job, logger, script
from fhnabc.runtime.storage import write_text
from paper.labels import listed
from paper.provenance import record_note


@script
def main(job: Job) -> None:
    folder, absent = Path(job.output[0]).parent, job.settings["absent"]
    made = {Path(file).stem for file in job.input}
    numbered = [name for name in absent if name.startswith(("fig", "table"))]
    lines = [
        f"{record_note(job)} Nothing here was fitted on this machine.",
        f"{len(made & set(numbered))} of the paper's {len(numbered)} figures and tables are in "
        "figures/ and tables/, and the verdicts are in reproduction.md.",
    ]
    for name in sorted(set(numbered) - made):
        cause = f"it shows the data themselves, and so needs {listed(absent[name])}"
        lines += [
            f"Missing: {name}, as {cause if absent[name] else 'the record has no recording'}."
        ]
    if any(absent.values()):
        lines += ["Put those files in the data folder, as data/README.md says, and run this again."]
    write_text("\n\n".join(["# The published run, redrawn", *lines]) + "\n", job.output[0])
    logger.warning("\nIn %s:\n%s\n", folder, "\n".join(lines))  # this level is shown
