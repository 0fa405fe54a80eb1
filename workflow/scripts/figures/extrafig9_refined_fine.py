"""The coverage of refinement at one θ, over paths made at a far finer step than the fit simulates.
A bias from the simulation step would tilt the rank histograms (top).
"""

from paper.job import Job, script
from paper.drawing.coverage import save_refined_coverage


@script
def main(job: Job) -> None:
    theta = ", ".join(f"{value:g}" for value in job.settings["theta"])
    save_refined_coverage(job, f"made at step {job.settings['step']:g} with θ = ({theta})")
