"""The model check of each recording: features of the data beside those of paths simulated from its
posterior. This table is not in the paper.
"""

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc.assessment.model_check import MISFIT
from fhnabc.assessment.outcome import number
from paper.labels import stand_in_note
from paper.tables import save


@script
def main(job: Job) -> None:
    numbers = job.table("checks")
    first = numbers.feature == numbers.feature.iloc[0]
    shown = {
        "data": numbers.label.where(first, ""),
        "units": numbers.units.where(first, ""),
        "feature": numbers.feature + numbers.unit.map(lambda unit: unit and f" ({unit})"),
        "observed": numbers.observed.map(number),
        "90% of paths": numbers.q05.map(number) + " to " + numbers.q95.map(number),
        "p": numbers.p.map(lambda p: number(p, 2)),
        "fits": np.select([numbers.p.isna(), numbers.fits], ["too few spikes", "yes"], "no"),
    }
    note = (
        "p is twice the share of paths that lie as far out as the data, so it is below 0.1 "
        f"outside the range. A feature is a misfit if p is at most {MISFIT:.3g}, so that all "
        "features share a 5% chance of a false alarm. A fit that passes is not proved true. "
        "This table is not in the paper."
    )
    save(job, numbers, pd.DataFrame(shown), note, stand_in_note(numbers.stand_in))
