"""Figure 14. The simulations and time spent to reach each threshold with either kernel, and that
iteration's acceptance rate and effective sample size. A run moves from right to left.
"""

from paper.job import Job, script
from paper.drawing.budgets import costs
from paper.drawing.panels import numbered_styles
from paper.drawing.style import legend, page, save
from paper.fitted import histories, read_fitted
from paper.labels import machine_note


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, (row,) = page(1, 4, row_height=1.9)
    costs(row, fits, numbered_styles([fit.last.kernel for fit in fits]))
    legend(figure)
    save(job, figure, machine_note(histories(fits)))
