"""Run one scenario."""

from pathlib import Path

from fhnabc import fit
from fhnabc.settings import dividing_step
from paper.job import Job, logger
from paper.series import read_series, read_source


def main(job: Job) -> None:
    voltage, step = read_series(job.input.series)
    settings = job.settings | {"obs_step": step, "thin": 1}  # the observation is thinned already
    if settings.get("units") != "free":
        settings["sim_step"] = dividing_step(step, settings["sim_step"])
    folder, source = Path(job.output.particles).parent, read_source(job.input.series)
    result = fit(voltage, source=source, out=folder, threads=job.threads, **settings)
    logger.info("%s", result.summary())
    # Calibration draws theta from all over the prior, so its posteriors are meant to touch bounds.
    report = logger.info if job.wildcards.scenario.startswith("calibration_") else logger.warning
    for warning in result.warnings():
        report("Warning for %s: %s", job.wildcards.scenario, warning)
