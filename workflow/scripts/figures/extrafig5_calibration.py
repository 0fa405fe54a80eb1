"""Calibration over datasets simulated from the prior. Exact posteriors would give flat rank
histograms (top) and nominal coverage (bottom), within the grey bands.
"""

from paper.job import Job, script
from paper.drawing.coverage import coverage_figure
from paper.drawing.style import save
from paper.fitted import read_fitted


@script
def main(job: Job) -> None:
    fits, thetas = read_fitted(job, every_repeat=True), job.table("thetas")
    first = fits[0].last
    note = (
        f"{len(fits)} simulated datasets of duration {first.duration:g}, budget {first.budget:,}, "
        f"{first.particles} particles. {thetas.redraws.sum()} more could not be fitted, "
        "and were drawn again."
    )
    save(job, coverage_figure(fits, thetas), note)
