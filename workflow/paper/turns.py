"""Whether times can be compared. A machine's speed drifts, so its runs must take turns."""

import pandas as pd

NOT_IN_TURNS = "The runs are not known to have taken turns on one machine, whose speed can drift."


def took_turns(history: pd.DataFrame) -> bool:
    """On one machine, and no run ended before every run of the earlier repeats had begun."""
    if history["machine"].nunique() > 1 or history["started"].isna().any():
        return False
    by_repeat = history.groupby("repeat")
    last_start, first_end = by_repeat["started"].max().cummax(), by_repeat["finished"].min()
    return bool((last_start.to_numpy()[:-1] <= first_end.to_numpy()[1:]).all())
