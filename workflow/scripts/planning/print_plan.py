"""Print what each study and target costs on this machine."""

from typing import Any

import pandas as pd

from paper.job import Job, logger, script
from fhnabc.runtime.workers import available_cores
from paper.cost import Machine, duration, measure
from paper.tables import markdown_table

_MOST_THREADS = 4  # of the measurement, which may run on a shared login node


def row(jobs: dict[str, Any], fits: dict[str, Any], machine: Machine, cores: int) -> dict[str, str]:
    def sampling(names: list[str]) -> float:
        return machine.slowness * sum(fits[name][0] for name in names)

    longest = max((sampling([n]) / min(fits[n][1], cores) for n in jobs["left"]), default=0)
    shared = (sampling(jobs["left"]) + machine.start_up * jobs["start_ups"]) / cores
    seconds = max(longest, shared) + machine.start_up * jobs["serial"]
    return {
        "fits": str(len(jobs["fits"])),
        "done": str(len(jobs["fits"]) - len(jobs["left"])),
        "core-hours": f"{sampling(jobs['fits']) / 3600:,.3f}",
        "left": f"{sampling(jobs['left']) / 3600:,.3f}",
        "time left": duration(seconds) if seconds else "none",
    }


@script
def main(job: Job) -> None:
    cores, fits = job.settings["cores"] or available_cores(), job.settings["fits"]
    machine = measure(min(cores, available_cores(), _MOST_THREADS))
    studies = [
        {"study": name, **row(jobs, fits, machine, cores), "for": " ".join(jobs["for"])}
        for name, jobs in job.settings["studies"]
    ]
    targets = [
        {"target": name, **row(jobs, fits, machine, cores)}
        for name, jobs in job.settings["targets"]
    ]
    notes = [
        f"Each time is for that row alone, on {cores} core{'s' * (cores > 1)} like this machine's.",
        "Studies share fits, so a target costs less than its studies together.",
        "Core-hours count the sampling. Times add the other jobs, but no downloads or queues.",
    ]
    if cores > available_cores():
        notes.append(f"This machine has only {available_cores()}, so here it would take longer.")
    tables = [markdown_table(pd.DataFrame(rows)) for rows in (studies, targets)]
    text = "\n".join(["", *tables, *notes, ""])
    logger.info("%s\n%s", machine, text)
    print(text)
