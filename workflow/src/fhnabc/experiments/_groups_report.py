"""The summary of a sheet: its two tables, and a page with each cell as a point."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..assessment._pictures import tile
from ..assessment._templates import filled
from ..assessment.cautions import in_words
from ..assessment.outcome import number
from ..assessment.plots import GREY, styled
from ..cells._estimates import QUANTITIES
from ..results.report_files import PAGE
from ..runtime.storage import read_metadata, read_parquet, write_text
from ._comparison import FALSE_ALARMS, FEWEST_CELLS, RATE, cautions, compare, per_cell
from ._points import draw_points, label_axes
from ._tables import ESTIMATES, label, save_table

_PAGE = Path(__file__).with_name("templates") / "groups.html"


def _findings(sweeps: pd.DataFrame) -> list[str]:
    """Return the longest of those sweeps that count. It names any cause, such as bursts."""
    counted = sweeps[sweeps["reproduced"] == sweeps["reproduced"].any()]
    if not any(counted["findings"]):
        return []
    most = counted.loc[counted["findings"].str.len().idxmax()]
    return [f"Sweep {most['sweep']} has the most findings:"] * (len(counted) > 1) + [
        most["findings"]
    ]


def _listed(cell: Mapping[str, str], out: Path) -> dict[str, Any]:
    """Return a cell's estimates, and what the page says of it."""
    file = out / cell["folder"] / ESTIMATES
    table, said = read_parquet(file), read_metadata(file)
    table.insert(1, "group", pd.Series(cell["group"], table.index, str))
    sweeps = table.drop_duplicates("sweep")
    remarks = [f"Not fitted: {said['failure']}"] if "failure" in said else said["warnings"]
    counts = {"fitted": len(sweeps), "reproduced": sweeps["reproduced"].sum()}
    return {**cell, **counts, "table": table, "remarks": remarks + _findings(sweeps)}


def _conclusions(used: pd.DataFrame, effects: pd.DataFrame, groups: list[str]) -> Iterator[str]:
    reference, *others = groups
    sizes = used.groupby("group")["name"].nunique().reindex(groups, fill_value=0)
    if not others:
        yield "The sheet does not have two groups, so nothing is compared."
    for group in others:
        own, opening = effects[effects["group"] == group], f"{group} against {reference}:"
        if min(sizes[group], sizes[reference]) < FEWEST_CELLS:
            yield (
                f"{opening} no conclusion. Each needs {FEWEST_CELLS} usable cells, and they have "
                f"{sizes[group]} and {sizes[reference]}."
            )
        elif own.empty:
            yield f"{opening} no conclusion. No quantity is pinned down and varies in both."
        elif differing := list(own["quantity"][own["differs"]]):
            yield f"{opening} of {len(own)} quantities, a difference in {in_words(differing)}."
        else:
            yield f"{opening} of {len(own)} quantities, none was found to differ."


def _shared_files(listed: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    for _, rows in pd.DataFrame(listed).groupby("signal"):
        if len(rows) > 1:
            yield (
                f"{in_words(list(rows['name']))} are read from one channel of one file, but count "
                "as independent cells. If they are one cell, the comparison does not hold."
            )


def _by_group(ax: Axes, cells: pd.DataFrame, groups: list[str], title: str) -> None:
    for place, group in enumerate(groups):
        own = cells[cells["group"] == group]
        draw_points(ax, place + np.linspace(-0.3, 0.3, len(own) + 2)[1:-1], own)
        ax.axvline(place + 0.5, color=GREY, alpha=0.2 * (group != groups[-1]), linewidth=0.8)
    label_axes(ax, title)
    names = [
        fill(group, max(6, 36 // len(groups)), max_lines=3, placeholder="…") for group in groups
    ]
    ax.set_xticks(range(len(groups)), names, parse_math=False, fontsize="small")
    ax.set_xlim(-0.5, len(groups) - 0.5)


def _pictures(cells: pd.DataFrame, comparison: pd.DataFrame, groups: list[str]) -> dict[str, list]:
    pictures: dict[str, list] = {"pinned": [], "loose": []}
    for name in (RATE, *QUANTITIES):
        for unit, rows in cells[cells["quantity"] == name].groupby("unit"):
            is_pinned = name in (RATE, *comparison["quantity"])
            is_pinned |= comparison.empty and rows["determined"].mean() > 0.5
            picture = tile(f"Each cell's {name}", _by_group, rows, groups, label(name, unit))
            pictures["pinned" if is_pinned else "loose"] += [picture]
    return pictures


def save_summary(
    sheet: Sequence[Mapping[str, str]], out: Path, reference: str, keep_unreproduced: bool
) -> list[str]:
    """Write the tables and the page into `out`, and return the page's first lines.

    Each entry of `sheet` has a cell's `name`, its `group`, its `folder` within `out`, and its
    `signal`, which says what was read.
    """
    listed = [_listed(cell, out) for cell in sheet]
    estimates = pd.concat([cell["table"] for cell in listed], ignore_index=True)
    groups = list(dict.fromkeys([reference, *(cell["group"] for cell in sheet)]))
    cells = per_cell(estimates)
    used = cells[cells["reproduced"] | keep_unreproduced]
    comparison = compare(used, reference)
    effects = comparison.dropna(subset="effect")

    unfitted = [f"{cell['name']}. {cell['remarks'][0]}" for cell in listed if not cell["fitted"]]
    reproduced = sum(cell["reproduced"] > 0 for cell in listed)
    count = (
        f"Cells in the sheet: {len(listed)}. Reproduced in a sweep or more: {reproduced}. "
        f"Not reproduced, and {'yet compared' if keep_unreproduced else 'left out'}: "
        f"{len(listed) - len(unfitted) - reproduced}. Not fitted: {len(unfitted)}."
    )
    conclusions = list(_conclusions(used, effects, groups))
    warnings = [*cautions(used, reference), *_shared_files(listed)] * (len(groups) > 1)
    with styled():
        pictures = _pictures(cells, comparison, groups)
    page = filled(
        _PAGE,
        {"number": number},
        title="Cell model fits of a sheet of cells",
        conclusions=conclusions,
        warnings=warnings,
        count=count,
        effects=effects,
        reference=reference,
        listed=listed,
        quantities=QUANTITIES,
        chance=f"{FALSE_ALARMS:.0%}",
        **pictures,
    )
    save_table(estimates, out / ESTIMATES)
    save_table(comparison, out / "comparison.parquet")
    write_text(page, out / PAGE)
    return [*conclusions, *(f"Warning: {line}" for line in warnings), count, *unfitted]
