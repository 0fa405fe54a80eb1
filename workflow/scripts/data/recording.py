"""A recording to fit: read, thinned and checked."""

import json

from paper.job import Job, logger, script
from fhnabc._models import model_for
from fhnabc._preflight import accept
from fhnabc.errors import Cures, InputError
from fhnabc.recordings.reading import Recording, log_warnings
from paper.series import write_series


def show(recording: Recording) -> None:
    logger.warning("%s", recording.description)  # at this level it reaches the terminal
    log_warnings(recording)


def advice(cures: Cures) -> str:
    dropped = [name for name, value in cures.items() if value is None]
    keys = [f"{name}: {json.dumps(value)}" for name, value in cures.items() if value is not None]
    steps = [f"remove {' and '.join(dropped)}"] * bool(dropped)
    steps += [f"set {{{', '.join(keys)}}}"] * bool(keys)
    return f" To go on, in its entry of `recordings`, {', and '.join(steps)}" if steps else ""


def check_mean(recording: Recording, published: float, tolerance: float) -> None:
    """Only a warning: it is all that the paper tells of its files."""
    if not abs((mean := recording.values.mean()) - published) <= tolerance:
        logger.warning(
            "Warning: this recording's mean is %.5f, and the paper's is %.5f, so it is not the "
            "paper's file. Delete it and fetch it anew. Until then its fit gets no verdict.",
            *(mean, published),
        )


@script
def main(job: Job) -> None:
    given = job.settings["recipe"] | job.settings["check"]
    try:
        recording, settings, note = accept(
            job.input.source, given, show, job.settings["usual_step"]
        )
    except InputError as error:
        raise InputError(error.cause + advice(error.cures)) from None
    if "published_mean" in job.settings:
        check_mean(recording, *job.settings["published_mean"])
    if (model := model_for(settings.units)).estimated_units:  # its fit prints the other choices
        note = f"In {model.wording.units} it is fitted at step {recording.step:g} ms: see `thin`."
    if note:
        logger.warning("%s", note)
    write_series(recording.values, recording.step, job.output[0], recording.source)
