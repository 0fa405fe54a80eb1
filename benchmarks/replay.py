"""How long would the default workflow take on many cores? A replay of measured job times.

python benchmarks/replay.py FOLDER

It runs the workflow in FOLDER with one repeat and one further path, which needs an idle machine and
resumes if it is stopped. Simulated stand-ins take the place of the recordings. Then it gives the
jobs of the whole workflow those times, and starts them as Snakemake's greedy scheduler does.
"""

import json
import re
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import yaml

from fhnabc.cli.scaffold import lay_out

MEASURING_CORES = 2
ONCE = ("--config", "repeats=1", "paths=1")
SERIAL = 0.02  # of a fit's sampling: over twice what run.py measures


@dataclass(frozen=True)
class Job:
    log: str
    inputs: frozenset[str]
    outputs: frozenset[str]
    threads: int = 1
    priority: int = 0
    alone: float = 0  # seconds that more threads do not shorten
    sampling: float = 0  # core-seconds

    @property
    def kind(self) -> str:
        """Repeats, other budgets, and the fits to further paths are of one kind."""
        return re.sub(r"(repeat|paths_|-)\d+", r"\1", self.log)

    @property
    def budget(self) -> int:
        return int(found[1]) if (found := re.search(r"-(\d+)/repeat", self.log)) else 1

    @property
    def seconds(self) -> float:
        return self.alone + self.sampling * (SERIAL + (1 - SERIAL) / self.threads)


def snakemake(folder: Path, *arguments: str) -> str:
    command = [sys.executable, "-m", "snakemake", "--configfile", "stand_ins.yaml", *arguments]
    return subprocess.check_output(command, cwd=folder, text=True)


def planned(folder: Path, cores: int, *settings: str) -> list[Job]:
    """Every job, from a dry run."""
    printed = snakemake(folder, "--dry-run", "--forceall", f"--cores={cores}", *settings)
    jobs = []
    for lines in re.findall(r"^(?:local)?rule \w+:\n((?: .*\n)+)", printed, re.MULTILINE):
        said = dict(re.findall(r"^ +(\w+): (.*)", lines, re.MULTILINE))
        if "output" in said:
            files = (frozenset(said.get(key, "").split(", ")) for key in ("input", "output"))
            numbers = int(said.get("threads", 1)), int(said.get("priority", 0))
            jobs.append(Job(said["log"], next(files), next(files), *numbers))
    return jobs


def measured(folder: Path) -> list[Job]:
    """Snakemake notes when the job behind each file began and ended."""
    snakemake(folder, f"--cores={MEASURING_CORES}", "--quiet=all", *ONCE)
    files = filter(Path.is_file, (folder / ".snakemake/metadata").rglob("*"))
    notes = (json.loads(file.read_bytes()) for file in files)
    walls = {note["log"][0]: note["endtime"] - note["starttime"] for note in notes}
    jobs = []
    for job in planned(folder, MEASURING_CORES, *ONCE):
        tables = [folder / file for file in job.outputs if file.endswith("/iterations.parquet")]
        sampling = sum(pd.read_parquet(table).seconds.iloc[-1] for table in tables)
        jobs.append(replace(job, alone=walls[job.log] - sampling, sampling=sampling * job.threads))
    return jobs


def timed(job: Job, known: list[Job]) -> Job:
    """As the most similar known job, in proportion to its budget and to the number of its files."""
    similar = (other for other in known if other.kind == job.kind)
    like = min(similar, key=lambda other: (other.log != job.log, abs(other.budget - job.budget)))
    files = len(job.inputs | job.outputs) / len(like.inputs | like.outputs)
    return replace(job, alone=like.alone * files, sampling=like.sampling * job.budget / like.budget)


def schedule(jobs: list[Job], cores: int) -> dict[Job, float]:
    """When each job ends. Free cores go to the most urgent ready jobs that fit into them."""
    waiting, now = sorted(jobs, key=lambda job: -job.priority), 0.0
    ends: dict[Job, float] = {}
    while waiting:
        running = [job for job, end in ends.items() if end > now]
        unmade = {file for job in (*waiting, *running) for file in job.outputs}
        free = cores - sum(job.threads for job in running)
        for job in list(waiting):
            if job.threads <= free and unmade.isdisjoint(job.inputs):
                waiting.remove(job)
                ends[job], free = now + job.seconds, free - job.threads
        now = min(end for end in ends.values() if end > now)
    return ends


def show(name: str, jobs: list[Job], cores: int) -> None:
    ends, fits = schedule(jobs, cores), [job for job in jobs if job.sampling]
    last_fit, longest = max(ends[job] for job in fits), max(job.seconds for job in fits)
    busy = sum(
        job.threads * max(0, min(job.seconds, last_fit - end + job.seconds))
        for job, end in ends.items()
    )
    minutes = " | ".join(f"{x / 60:.1f}" for x in (max(ends.values()), last_fit, longest))
    print(f"| {name} | {len(jobs)} | {minutes} | {busy / (cores * last_fit):.0%} |")


def main(folder: Path) -> None:
    if not (overlay := folder / "stand_ins.yaml").exists():
        lay_out(str(folder))
        demo = yaml.safe_load((folder / "workflow/presets/demo.yaml").read_bytes())["demo"]
        overlay.write_text(yaml.safe_dump({"demo": demo}))
    once = measured(folder)
    print(
        "| Replay | Jobs | Minutes | The last fit ends | The longest fit | Cores in use till then |"
    )
    print("|---" * 6 + "|")
    show("The measured run, 2 cores", once, MEASURING_CORES)
    for cores in (2, 8, 48):
        jobs = [timed(job, once) for job in planned(folder, cores)]
        show(f"{cores} cores", jobs, cores)
    show("48 cores, if every fit had 1 thread", [replace(job, threads=1) for job in jobs], 48)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
