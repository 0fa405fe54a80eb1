"""Figures, their files, and a recording's plot. They use no pyplot, which notebooks share."""

import io
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ..errors import InputError
from ..results.report_files import SIGNATURE
from ..results.stored_series import Source
from ..runtime.arrays import Array
from ..runtime.storage import StrPath, atomic
from ..series._window import outline

if TYPE_CHECKING:
    from ..recordings.reading import Recording

BLUE, GREY, ORANGE = "#0072B2", "#777777", "#E69F00"
_ENDINGS = ("png", "pdf", "svg")
_MOST_POINTS = 8000


class _ShownFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been imported."""
        return png_of(self, 90)


def new_figure(
    width: float, height: float, layout: Literal["constrained"] | None = "constrained"
) -> Figure:
    return _ShownFigure((width, height), layout=layout)


def styled() -> AbstractContextManager[None]:
    """LaTeX, which a user may have switched on, would run the names in a file."""
    return mpl.rc_context(
        {"axes.spines.top": False, "axes.spines.right": False, "text.usetex": False}
    )


def value_label(channel: str, unit: str) -> str:
    return (channel[:40] or "value") + (f" ({unit})" if unit else "")


def _legend_above(ax: Axes) -> None:
    """Make room over the curves, since no corner is free in every recording."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.15 * (high - low))
    ax.legend(frameon=False, fontsize="small", ncols=2, loc="upper center", borderaxespad=0)


def draw_trace(ax: Axes, times: Array, values: Array, colour: str, title: str) -> None:
    ax.plot(*outline(times, values, _MOST_POINTS), color=colour, linewidth=0.6)
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False)
    ax.set_xlabel("time after the sweep's first sample (ms)")
    ax.margins(x=0.005)
    ax.spines[["top", "right"]].set_visible(False)


def draw_sweep(ax: Axes, source: Source, end: float, title: str = "The whole sweep") -> None:
    """Draw the sweep and any injected current, and shade the window, which lasts until `end`."""
    times, values, *current = map(np.array, source.sweep)
    draw_trace(ax, times, values, GREY, title)
    ax.axvspan(source.start, end, color=BLUE, alpha=0.15, linewidth=0)
    ax.set_ylabel(value_label(source.channel, source.unit), parse_math=False)
    if current and np.ptp(current[0]):
        low, high = ax.get_ylim()
        ax.set_ylim(low - (high - low) / 4, high)
        (below := ax.twinx()).plot(times, current[0], color=ORANGE, linewidth=0.8)
        least, most = current[0].min(), current[0].max()
        below.set_ylim(least - (most - least) / 8, most + 5 * (most - least))
        below.set_yticks([least, most], [f"{value:z.0f} pA" for value in (least, most)])
        below.tick_params(colors=ORANGE, labelsize="x-small")
        below.spines[["top", "right"]].set_visible(False)


def plot_recording(
    recording: "Recording", title: str = "", above: Callable[[SubFigure], None] | None = None
) -> Figure:
    """The whole sweep with the window shaded, and below it the window as it would be fitted.

    `above` draws what comes before them.
    """
    count = len(recording.values)
    samples, values = outline(np.arange(count, dtype=np.int32), recording.values, _MOST_POINTS)
    times = recording.start + recording.step * samples
    end = recording.start + recording.step * (count - 1)
    panel: Figure | SubFigure
    figure = panel = new_figure(9, 10.4 if above else 5.4)
    if above:
        halves = figure.add_gridspec(2)
        top, panel = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
        above(top)
    sweep, window = panel.subplots(2)
    whole = recording.whole or (times, values)
    draw_sweep(sweep, replace(recording, whole=whole).source, end)
    chosen = f"The window: {times[0]:g} to {end:g} ms, at step {recording.step:g} ms"
    draw_trace(window, times, values, BLUE, chosen)
    scaled = "" if recording.scale == 1 else f" × {recording.scale:g}"
    window.set_ylabel(sweep.get_ylabel() + scaled, parse_math=False)
    figure.suptitle(title, parse_math=False)
    return figure


def _write(figure: Figure, file: Path | IO[bytes], ending: str, dpi: int) -> None:
    metadata = {"Software": SIGNATURE} if ending == "png" else None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script with no font
        figure.savefig(file, format=ending, dpi=dpi, metadata=metadata)


def png_of(figure: Figure, dpi: int) -> bytes:
    _write(figure, file := io.BytesIO(), "png", dpi)
    return file.getvalue()


def save_figure(figure: Figure, path: StrPath, dpi: int = 150) -> None:
    if (ending := Path(path).suffix[1:].lower()) not in _ENDINGS:
        raise InputError(f"Cannot draw into {path}. End its name in .{', .'.join(_ENDINGS)}.")
    with atomic(path) as partial:
        _write(figure, partial, ending, dpi)
