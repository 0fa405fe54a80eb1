"""The model check of each recording: features of the data beside those of paths simulated from its
posterior. This table is not in the paper.
"""

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc.assessment.model_check import MISFIT, _misses_together
from fhnabc.assessment.outcome import number
from paper.labels import stand_in_note
from paper.tables import save


def rows_of(check: pd.DataFrame) -> pd.DataFrame:
    """One recording's features, and then all of them together."""
    first = check.index == check.index[0]
    is_outside = (check.observed < check.q05) | (check.observed > check.q95)
    cases = {"too few spikes": check.p.isna(), "no": ~check.fits, "yes, but outside": is_outside}
    shown = {
        "data": check.label.where(first, ""),
        "units": check.units.where(first, ""),
        "feature": check.feature + check.unit.map(lambda unit: unit and f" ({unit})"),
        "observed": check.observed.map(number),
        "90% of paths": check.q05.map(number) + " to " + check.q95.map(number),
        "p": check.p.map(lambda p: number(p, 2)),
        "fits": np.select(list(cases.values()), list(cases), "yes"),
    }
    together = {"feature": "all together", "p": number(check.p_together.iloc[0], 2)}
    together["fits"] = "no" if _misses_together(check) else "yes"
    return pd.concat([pd.DataFrame(shown), pd.DataFrame([together])]).fillna("")


@script
def main(job: Job) -> None:
    numbers = job.table("checks")
    shown = pd.concat(rows_of(check) for _, check in numbers.groupby("scenario", sort=False))
    note = (
        "p is twice the share of paths that lie as far out as the data, so it is below 0.1 "
        f"outside the range. One feature is a misfit if p is at most {MISFIT:.3g}, and all "
        "together are one if their p is at most 0.05. Either test gives a false alarm for about "
        "5% of the model's own paths. A fit that passes is not proved true. This table is not in "
        "the paper."
    )
    save(job, numbers, shown, note, stand_in_note(numbers.stand_in))
