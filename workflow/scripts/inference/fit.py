"""Run one scenario."""

from pathlib import Path

from fhnabc import fit
from fhnabc.settings import dividing_step
from paper.job import Job, logger
from paper.series import read_series


def main(job: Job) -> None:
    voltage, step = read_series(job.input.series)
    steps = {"obs_step": step, "sim_step": dividing_step(step, job.settings["sim_step"])}
    folder = Path(job.output.particles).parent
    result = fit(voltage, out=folder, threads=job.threads, **job.settings | steps)
    logger.info("%s", result.summary())
    # Calibration draws theta from all over the prior, so its posteriors are meant to touch bounds.
    report = logger.info if job.wildcards.scenario.startswith("calibration_") else logger.warning
    for warning in result.warnings():
        report("Warning for %s: %s", job.wildcards.scenario, warning)
