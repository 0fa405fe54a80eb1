"""Six samplers under the canonical summaries. (a) to (d): their final medians and 90%
intervals. (e): the cost of each threshold, where a run moves from right to left. (f): the median
and the middle half of the effective size over the iterations, from the weights alone and from the
Monte Carlo error of the means.
"""

from paper.job import Job, script
from paper.drawing.samplers import save_samplers


@script
def main(job: Job) -> None:
    save_samplers(job)
