"""The work of the rule `fit`."""

import json
import time
from pathlib import Path

from fhnabc import fit
from fhnabc.runtime.storage import write_text
from fhnabc.settings import dividing_step

from .job import Job, logger
from .origin import origin
from .own_model import model_of
from .series import read_series, read_source


def fit_scenario(job: Job) -> None:
    voltage, step = read_series(job.input.series)
    settings = job.settings | {"obs_step": step, "thin": 1}  # the observation is thinned already
    if "sim_step" in settings:
        settings["sim_step"] = dividing_step(step, settings["sim_step"])
    if "own_model" in settings["prior"]:
        settings["model"] = model_of(settings.pop("prior"))
    folder, source = Path(job.output.particles).parent, read_source(job.input.series)
    made = origin() | {"started": round(time.time(), 1), "basis": job.config["basis"]}
    # Whatever is in the folder now is outdated: at most, a killed Snakemake's job has left it.
    result = fit(
        voltage, source=source, out=folder, overwrite=True, threads=job.threads, **settings
    )
    write_text(json.dumps(made | {"finished": round(time.time(), 1)}), job.output.origin)
    logger.info("%s", result.summary())
    # Calibration draws theta from all over the prior, so its posteriors are meant to touch bounds.
    report = logger.info if job.wildcards.scenario.startswith("calibration_") else logger.warning
    for warning in result.warnings():
        report("Warning for %s: %s", job.wildcards.scenario, warning)
