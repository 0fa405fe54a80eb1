"""Table 3. Posterior means, standard deviations and central 90% intervals for each recording."""

from functools import partial

import pandas as pd

from paper.job import Job, script
from fhnabc.assessment.outcome import number
from fhnabc.priors import UNITS
from paper.fitted import last_iterations
from paper.labels import RUN, SYMBOLS, stand_in_note, statistic_columns
from paper.tables import save


@script
def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    free = [name for name in UNITS if f"{name}_mean" in runs]
    statistics = statistic_columns("mean", "sd", "q05", "q95", names=[*SYMBOLS, *free])
    numbers = runs[["label", "group", "channel", "stand_in", *statistics, "simulations", *RUN]]
    refined, rows = runs.refinement.any(), []
    digits = partial(number, digits=5) if refined else number if free else "{:.3f}".format
    for fit in numbers.to_dict("records"):
        for name, symbol in (SYMBOLS | {name: name for name in free}).items():
            mean, sd, low, high = (digits(fit[f"{name}_{k}"]) for k in ("mean", "sd", "q05", "q95"))
            case = (fit["label"], fit["group"]) if name == "epsilon" else ("", "")
            rows.append((*case, symbol, mean, sd, f"{low} to {high}"))
    shown = pd.DataFrame(rows, columns=["data", "group", "parameter", "mean", "sd", "90% interval"])
    notes = ["The posterior is refined." * bool(refined)]
    notes += [f"Refinement declined: {reason}" for reason in runs.declined if reason]
    save(job, numbers, shown, "Intervals are central.", *notes, stand_in_note(numbers.stand_in))
