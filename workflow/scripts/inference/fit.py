"""Run one scenario."""

from pathlib import Path

from fhnabc import fit
from paper.job import Job, logger
from paper.series import read_series


def main(job: Job) -> None:
    voltage, _ = read_series(job.input.series)
    result = fit(
        voltage, out=Path(job.output.particles).parent, threads=job.threads, **job.settings
    )
    logger.info("%s", result.summary())
    # Calibration draws theta from all over the prior, so its posteriors are meant to touch bounds.
    report = logger.info if job.wildcards.scenario.startswith("calibration_") else logger.warning
    for warning in result.warnings():
        report("Warning for %s: %s", job.wildcards.scenario, warning)
