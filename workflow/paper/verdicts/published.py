"""The paper's numbers. They are compared with ours, and no result is computed from them."""

from pathlib import Path

import pandas as pd

AUTHORS_PATH = {"theta": [0.1, 1.5, 0.8, 0.3], "step": 0.02, "duration": 200}
PUBLISHED = Path(__file__).parents[3] / "data/published.csv"
DURATIONS, STEPS = (200, 100, 50), (0.02, 0.04, 0.08)
USUAL_BUDGET = 10**6
EXAMPLE_THETAS = [AUTHORS_PATH["theta"], [0.1, 1.6, 0.8, 0.4]]  # of Figure 1
LONG_DURATION = 10_000  # ours for that figure, for which the paper gives none
OWN_CHECKS = "Our own checks, not counted"
MEAN_TOLERANCE = 3e-5  # thinning moves a recording's mean by up to 2e-5, and the paper rounds it


def grid_case(duration: float, step: float) -> str:
    return f"T {duration:g}, step {step:g}"


def read_published() -> pd.DataFrame:
    """The sds on Table 1's diagonal come again among our own checks, beside many paths'."""
    numbers = pd.read_csv(PUBLISHED, comment="#", dtype={"case": str})
    diagonal = numbers["case"].isin(list(map(grid_case, DURATIONS, STEPS)))
    sds = numbers[diagonal & numbers["quantity"].str.endswith("_sd")]
    return pd.concat([numbers, sds.assign(study="paths", source=OWN_CHECKS)], ignore_index=True)


def recording_means() -> dict[str, float]:
    """Of channel 1, by the recording's number."""
    means = read_published().query("quantity == 'data_mean'")
    return dict(zip(means["case"], means["published"], strict=True))
