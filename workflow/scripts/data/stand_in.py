"""A simulated path that takes the place of a missing recording in the demo."""

from paper.job import Job, script
from fhnabc import simulate
from paper.series import write_observation


@script
def main(job: Job) -> None:
    recipe = job.settings["recipe"]
    voltage = simulate(recipe["theta"], recipe["duration"], recipe["obs_step"], recipe["seed"])
    write_observation(job, voltage)
