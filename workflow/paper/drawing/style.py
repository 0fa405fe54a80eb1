"""The one style of all figures: pages, colours, legends and files."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, product
from string import ascii_lowercase
from textwrap import fill
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.textpath import TextPath
from matplotlib.transforms import offset_copy

from fhnabc.runtime.storage import atomic

from ..job import Job
from ..labels import SYMBOLS, planned_notes
from ..provenance import metadata_of, record_note

# Okabe and Ito's colours, in the roles that the paper gives to black, red, blue and green.
BLACK, RED, BLUE, GREEN = "#000000", "#D55E00", "#0072B2", "#009E73"
SKY, GREY, DARK_GREY = "#56B4E9", "#C4C4C4", "#777777"
_COLOURS = (BLACK, RED, BLUE, "#E69F00", "#CC79A7", DARK_GREY)
_OF_FITS = (BLUE, RED, "#E69F00", "#CC79A7", GREEN, SKY)
SHADE: dict[str, Any] = {"alpha": 0.25, "linewidth": 0}  # a band, in the colour of its line
_MARKERS = "s^oDvPX"
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))
_WIDTH = 7.2  # inches: a journal's full page
_NARROWEST = 1.4  # of a column. A model with more parameters than fit gets a wider page
_DPI = 220
_LEGEND_KEY, _LEGEND_ROOM = 4.4, 62  # in font sizes: a handle with its gaps, and the page
_NOTE_WIDTH = 120  # characters

mpl.rcdefaults()
sns.set_theme(
    context="paper",
    style="ticks",
    font="DejaVu Sans",  # it comes with Matplotlib, and has Greek letters and superscripts
    font_scale=0.85,
    rc={
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "lines.markersize": 3,
        "legend.frameon": False,
        "legend.handlelength": 2.4,
        "savefig.dpi": _DPI,
        "pdf.fonttype": 42,  # journals refuse Type 3 fonts
        **{f"{axis}tick.major.{k}": v for axis in "xy" for k, v in (("size", 3), ("width", 0.6))},
        **{f"{axis}tick.minor.{k}": v for axis in "xy" for k, v in (("size", 2), ("width", 0.4))},
    },
)


@dataclass(frozen=True)
class Style:
    label: str
    color: str = BLACK
    linestyle: Any = "-"
    marker: str = "s"

    @property
    def line(self) -> dict[str, Any]:
        return {"label": self.label, "color": self.color, "linestyle": self.linestyle}


def nth_style(n: int, label: str) -> Style:
    """Black solid squares, red dashed triangles, blue dotted circles, and so on."""
    return Style(label, _COLOURS[n % len(_COLOURS)], _DASHES[n % len(_DASHES)], _MARKERS[n % 7])


def prior_styles(names: list[str]) -> list[Style]:
    """The paper's priors come first, in the order of its colours."""
    papers = {"uniform": "uniform", "exponential": "exponential", "lognormal": "log-normal"}
    order = [name for name in dict.fromkeys([*papers, *names]) if name in names]
    return [nth_style(order.index(name), f"{papers.get(name, name)} prior") for name in names]


def literal(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def symbol(name: str) -> str:
    return SYMBOLS.get(name, literal(name))


def recording_label(recording: Any) -> str:
    group = "" if recording["group"] == "ungrouped" else f" ({recording['group']})"
    # The space keeps a label that starts with "_" in the legend.
    return literal(f" {recording['label']}{group}")


def recording_styles(recordings: Sequence[Any]) -> list[Style]:
    """Of their fits: a colour for each group, and dashes within it. Black is kept for the data.

    A lone group takes all the colours.
    """
    groups, seen = list(dict.fromkeys(r["group"] for r in recordings)), Counter[str]()
    styles = []
    for recording in recordings:
        within = nth_style(seen[recording["group"]], recording_label(recording))
        n = groups.index(recording["group"]) if len(groups) > 1 else seen[recording["group"]]
        colour = _OF_FITS[n % len(_OF_FITS)]
        styles.append(Style(within.label, colour, within.linestyle, nth_style(n, "").marker))
        seen[recording["group"]] += 1
    return styles


def grid_label(point: Any) -> str:
    duration, step = rf"$T_\mathrm{{obs}}$ = {point['duration']:g}", point["obs_step"]
    return rf"{duration}, $\Delta_\mathrm{{obs}}$ = {step:g}"


def page(rows: int, columns: int, row_height: float = 1.7, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure(
        (max(_WIDTH, _NARROWEST * columns), 0.4 + rows * row_height), layout="constrained"
    )
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def panels_for(count: int, columns: int, row_height: float) -> tuple[Figure, list[Axes]]:
    """A page with so many panels, in rows of `columns`."""
    figure, axes = page(-(-count // columns), min(count, columns), row_height)
    for spare in axes.ravel()[count:]:
        spare.remove()
    return figure, list(axes.ravel()[:count])


def mosaic(layout: str, height: float) -> tuple[Figure, dict[str, Axes]]:
    figure = Figure((_WIDTH, height), layout="constrained")
    return figure, figure.subplot_mosaic(layout)


def _entries(axes: Iterable[Axes]) -> dict[str, Any]:
    """Each label once, and as many columns as the page has room for."""
    handles = {
        label: handle
        for ax in axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    text_widths = (TextPath((0, 0), label, size=1).get_extents().width for label in handles)
    widths = sorted((_LEGEND_KEY + width for width in text_widths), reverse=True)
    most = max(1, sum(total < _LEGEND_ROOM for total in accumulate(widths)))
    rows = -(-len(widths) // most)
    return {
        "handles": list(handles.values()),
        "labels": list(handles),
        "ncols": -(-len(widths) // rows),
        "columnspacing": 1.2,
    }


def legend(figure: Figure, axes: Iterable[Axes] | None = None) -> None:
    figure.legend(**_entries(figure.axes if axes is None else axes), loc="outside upper center")


def row_legend(row: Sequence[Axes]) -> None:
    """Above the panels' letters."""
    entries, first = _entries(row), row[0]
    above = offset_copy(first.transAxes, first.figure, y=10, units="points")  # type: ignore[arg-type]
    place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "bbox_transform": above}
    first.legend(**entries, **place).set_in_layout(False)
    first.set_title("\n" * (-(-len(entries["labels"]) // entries["ncols"]) - 1) + " ", pad=26)


def _letter_panels(figure: Figure) -> None:
    letters = ("".join(word) for n in count(1) for word in product(ascii_lowercase, repeat=n))
    look: dict[str, Any] = {"ha": "right", "fontweight": "bold", "textcoords": "offset points"}
    for ax, letter in zip(figure.axes, letters, strict=False):
        ax.annotate(f"({letter})", (0, 1), (-4, 7), xycoords="axes fraction", **look)


def _lay_out_once(figure: Figure) -> None:
    """Otherwise each file is drawn twice, and laid out in between."""
    if engine := figure.get_layout_engine():
        figure.set_dpi(_DPI)
        engine.execute(figure)
        figure.set_layout_engine(None)


def save(job: Job, figure: Figure, *notes: str) -> None:
    if len(figure.axes) > 1:
        _letter_panels(figure)
    notes += (*(fill(note, _NOTE_WIDTH) for note in planned_notes(job.settings)), record_note(job))
    if note := "\n".join(filter(None, notes)):
        figure.supxlabel(literal(note), fontsize=7.5, fontstyle="italic")
    _lay_out_once(figure)
    of_png = {"fhnabc": json.dumps(metadata_of(job))}
    for ending, metadata in (("pdf", {"CreationDate": None}), ("png", of_png)):
        with atomic(job.output[ending]) as partial:
            figure.savefig(partial, format=ending, metadata=metadata)
