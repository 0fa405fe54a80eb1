"""The pictures of a sheet's summary."""

from itertools import cycle
from textwrap import fill, shorten

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..assessment._pictures import Picture, picture, tile
from ..assessment.plots import BLUE, GREY
from ._points import draw_points, label_axes
from ._quantities import COMPARED, FITTED, MEASURED
from ._tables import label

_COLOURS = (BLUE, "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito's


def _by_group(ax: Axes, cells: pd.DataFrame, groups: list[str], name: str, unit: str) -> None:
    cells = cells.sort_values("unit_id").rename(
        columns={"value": "median", "trusted": "reproduced"}
    )
    within = cells.groupby("group")["name"]
    shares = (within.cumcount() + 1) / (within.transform("size") + 1)
    cells = cells.assign(x=cells["group"].map(groups.index) + 0.6 * (shares - 0.5))
    for _, pair in cells.sort_values("x").groupby("pair_id"):
        ax.plot(pair["x"], pair["median"], color=GREY, alpha=0.5, linewidth=0.7)
    draw_points(ax, cells["x"], cells)
    for place in range(1, len(groups)):
        ax.axvline(place - 0.5, color=GREY, alpha=0.2, linewidth=0.8)
    label_axes(ax, label(name, unit), COMPARED[name].has_ratios)
    names = [
        fill(group, max(6, 36 // len(groups)), max_lines=3, placeholder="…") for group in groups
    ]
    ax.set_xticks(range(len(groups)), names, parse_math=False, fontsize="small")
    ax.set_xlim(-0.5, len(groups) - 0.5)


def points(cells: pd.DataFrame, groups: list[str], names: list[str]) -> list[Picture]:
    return [
        tile(f"Each cell's {name}", _by_group, rows, groups, name, unit)
        for name in names
        for unit, rows in cells[cells["quantity"] == name].groupby("unit")
    ]


def mean_curve(rates: pd.DataFrame) -> pd.Series:
    """Average the cells' curves over the currents that all of them reach."""
    each = rates.pivot_table("rate", "current", "name").interpolate("index", limit_area="inside")
    return each.dropna().mean(axis=1)


def curves(rates: pd.DataFrame, groups: list[str]) -> Picture:
    ax, handles = Figure((8, 3.6)).add_axes((0.09, 0.14, 0.6, 0.82)), []
    for group, colour in zip(groups, cycle(_COLOURS)):
        own = dict(list(rates[rates["group"] == group].groupby("kind")))
        for _, cell in own[MEASURED].groupby("name") if MEASURED in own else ():
            ax.plot(cell["current"], cell["rate"], color=colour, alpha=0.3, linewidth=0.7)
        for kind, rows in own.items():
            ax.plot(mean_curve(rows), "--" if kind == FITTED else "-", color=colour, linewidth=2)
        handles += [Line2D([], [], color=colour, linewidth=2)]
    names = [fill(shorten(group or "all cells", 50, placeholder="…"), 24) for group in groups]
    if (rates["kind"] == FITTED).any():
        handles, names = [*handles, Line2D([], [], color="k", ls="--")], [*names, "their models"]
    legend = ax.legend(handles, [""] * len(names), frameon=False, loc=(1.02, 0))
    for text, name in zip(legend.get_texts(), names, strict=True):  # a leading _ would hide one
        text.set(text=name, parse_math=False)
    ax.set(xlabel="step above the holding current (pA)", ylabel="firing rate (Hz)")
    return picture("Each group's rate against the current", ax.figure, 150)
