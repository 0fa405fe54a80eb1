"""Kill fits at random moments, and start many on a cold cache. Exits with 1 if a result differs.

Usage: python tests/stress/crashes.py
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fhnabc

KILLS, JOBS = 20, 8


def start(folder, out, **environment):
    command = [sys.executable, "-m", "fhnabc", "fit", "v.npy", "--file-step=0.02", "--threads=1"]
    command += ["--budget=50000", "--particles=100", "--pilot=500", "--out", out]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, env=os.environ | environment, **quiet)


def ends_as_expected(job, run, expected):
    job.communicate()
    return job.returncode == 0 and fhnabc.load_run(run).particles.equals(expected)


def main(folder):
    v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 20)
    np.save(folder / "v.npy", v)
    run = fhnabc.fit(v, budget=50_000, particles=100, pilot=500, threads=1)
    moments, killed, resumed = random.Random(1), 0, 0
    while killed < KILLS:
        out = tempfile.mkdtemp(dir=folder)
        with start(folder, out) as job:
            job.stderr.readline()  # the first iteration's line
            time.sleep(moments.uniform(0, 1.2 * run.iterations.seconds.iloc[-1]))
            job.kill()
        if job.returncode:
            killed += 1
            resumed += ends_as_expected(start(folder, out), out, run.particles)
    print(f"{resumed} of {KILLS} killed fits resumed to the same particles.")

    cache = str(folder / "cache")
    jobs = {folder / str(k): start(folder, str(k), NUMBA_CACHE_DIR=cache) for k in range(JOBS)}
    agreed = sum(ends_as_expected(job, out, run.particles) for out, job in jobs.items())
    print(f"{agreed} of {JOBS} fits that shared a cold cache gave the same particles.")
    return (resumed, agreed) != (KILLS, JOBS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        sys.exit(main(Path(name)))
