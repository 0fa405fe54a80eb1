"""Calibration over datasets simulated from the prior. Exact posteriors would give flat rank
histograms (top) and nominal coverage (bottom), within the grey bands.
"""

from paper.job import Job, script
from paper.drawing.coverage import coverage_figure
from paper.drawing.style import save
from paper.fitted import last_iterations


@script
def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    first = runs.iloc[0]
    note = (
        f"{len(runs)} simulated datasets of duration {first.duration:g}, budget {first.budget:,}, "
        f"{first.particles} particles."
    )
    if redraws := runs.redraws.sum():
        note += f" {redraws} more could not be fitted, and were drawn again."
    save(job, coverage_figure(runs), note)
