"""The path that the paper used, which the simulation study can thin and cut in place of ours."""

from pathlib import Path

import numpy as np

from paper.job import Job, script
from fhnabc import InputError
from paper.download import sha256_of
from paper.series import write_series


@script
def main(job: Job) -> None:
    source = job.input.source
    if sha256_of(Path(source)) != job.settings["sha256"]:
        raise InputError(f"{source} is not the authors' file: its checksum differs. Fetch it anew.")
    write_series(np.loadtxt(source), job.settings["step"], job.output[0])
