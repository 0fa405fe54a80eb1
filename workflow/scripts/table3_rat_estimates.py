"""Table 3: posterior means, sds and credible intervals of the recordings."""

import pandas as pd
from fitted import last_iterations
from job import Job, run
from labels import SYMBOLS, stand_in_note
from typesetting import save, statistic_columns


def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    statistics = statistic_columns("mean", "sd", "q05", "q95")
    numbers = runs[["label", "group", "channel", "stand_in", *statistics, "simulations"]]
    rows = []
    for fit in numbers.to_dict("records"):
        for name, symbol in SYMBOLS.items():
            mean, sd, low, high = (
                f"{fit[f'{name}_{k}']:.3f}" for k in ("mean", "sd", "q05", "q95")
            )
            case = (fit["label"], fit["group"]) if name == "epsilon" else ("", "")
            rows.append((*case, symbol, mean, sd, f"{low} to {high}"))
    shown = pd.DataFrame(rows, columns=["data", "group", "parameter", "mean", "sd", "90% interval"])
    save(job, numbers, shown, "Intervals are central.", stand_in_note(numbers.stand_in))


run(main)
