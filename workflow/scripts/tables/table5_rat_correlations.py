"""Table 5. Weighted posterior correlations between the parameters, for each recording."""

import pandas as pd

from paper.job import Job, script
from paper.fitted import last_iterations
from paper.labels import PAIRS, RUN, SYMBOLS, stand_in_note
from paper.tables import save


@script
def main(job: Job) -> None:
    columns = {f"{a}_{b}_correlation": f"{SYMBOLS[a]}, {SYMBOLS[b]}" for a, b in PAIRS}
    runs = last_iterations(job.table("history"))
    numbers = runs[["label", "group", "channel", "stand_in", *columns, *RUN]]
    shown = {"data": numbers.label, "group": numbers.group}
    shown |= {header: numbers[name].map("{:.3f}".format) for name, header in columns.items()}
    note = "Weighted correlations."
    save(job, numbers, pd.DataFrame(shown), note, stand_in_note(numbers.stand_in))
