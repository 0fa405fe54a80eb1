"""Estimates as points, which both pages draw alike."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from ..assessment.plots import BLUE

_LEAST_RANGE = 1.5  # a factor, so that a change of a few per cent looks as small as it is


def draw_points(ax: Axes, x: ArrayLike, rows: pd.DataFrame) -> None:
    """Draw each `median`, with any interval. A point is open if it is not `reproduced`."""
    if "q05" in rows:
        ax.vlines(x, rows["q05"], rows["q95"], color=BLUE, alpha=0.5, linewidth=1)
    fills = np.where(rows["reproduced"], BLUE, "white")
    ax.scatter(x, rows["median"], 22, fills, edgecolors=BLUE, zorder=3)


def label_axes(ax: Axes, title: str, has_ratios: bool = True) -> None:
    """Give positive values a logarithmic axis with plain numbers."""
    ax.set_title(title, fontsize="medium", parse_math=False)
    low, high = ax.dataLim.intervaly
    if low > 0 and has_ratios:
        middle, reach = np.sqrt(low * high), max(high / low, _LEAST_RANGE) ** 0.56
        ax.set(yscale="log", ylim=(middle / reach, middle * reach))
        steps = LogLocator(subs=(1,) if reach > 10 else (1, 3), numticks=6)
        ax.yaxis.set_major_locator(steps if reach > 3.2 else MaxNLocator(4))
        ax.yaxis.set_minor_locator(NullLocator())
        ax.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}")
