"""The one path that the simulation study thins and cuts: ours, or the authors'."""

from pathlib import Path

import numpy as np

from fhnabc import InputError, simulate
from fhnabc.recordings.download import sha256_of
from paper.job import Job
from paper.series import write_series


def main(job: Job) -> None:
    source = job.input.get("source")
    if source and sha256_of(Path(source)) != job.settings["sha256"]:
        raise InputError(f"{source} is not the authors' file: its checksum differs. Fetch it anew.")
    voltage = np.loadtxt(source) if source else simulate(**job.settings)
    write_series(voltage, job.settings["step"], job.output[0])
