"""The package's plots. They use no pyplot, so they leave a notebook's figures alone."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..recordings.reading import Recording
from ..runtime.arrays import Array
from ..runtime.storage import StrPath, atomic

BLUE, GREY = "#0072B2", "#777777"
_ENDINGS = ("png", "pdf", "svg")
_MOST_POINTS = 8000


def _outline(times: Array, values: Array) -> tuple[Array, Array]:
    """The lowest and highest value of each short stretch, so that no spike is thinned away."""
    if len(values) <= _MOST_POINTS:
        return times, values
    firsts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
    extremes = [pick.reduceat(values, firsts) for pick in (np.minimum, np.maximum)]
    return np.repeat(times[firsts], 2), np.column_stack(extremes).ravel()


def _draw_trace(ax: Axes, times: Array, values: Array, colour: str, title: str) -> None:
    ax.plot(*_outline(times, values), color=colour, linewidth=0.6)
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False)
    ax.set_xlabel("time after the sweep's first sample (ms)")
    ax.margins(x=0.005)
    ax.spines[["top", "right"]].set_visible(False)


def plot_recording(recording: Recording, title: str = "") -> Figure:
    """The whole sweep with the window shaded, and below it the window as it would be fitted."""
    times = recording.start + recording.step * np.arange(len(recording.values))
    figure = Figure((9, 5.4), layout="constrained")
    sweep, window = figure.subplots(2)
    all_times, all_values = recording.whole or (times, recording.values)
    _draw_trace(sweep, all_times, all_values, GREY, "The whole sweep")
    sweep.axvspan(times[0], times[-1], color=BLUE, alpha=0.15, linewidth=0)
    chosen = f"The window: {times[0]:g} to {times[-1]:g} ms, at step {recording.step:g} ms"
    _draw_trace(window, times, recording.values, BLUE, chosen)
    label = (recording.name[:40] or "value") + (f" ({recording.unit})" if recording.unit else "")
    scaled = "" if recording.scale == 1 else f" × {recording.scale:g}"
    sweep.set_ylabel(label, parse_math=False)
    window.set_ylabel(label + scaled, parse_math=False)
    figure.suptitle(title, parse_math=False)
    return figure


def save_figure(figure: Figure, path: StrPath) -> None:
    if (ending := Path(path).suffix[1:].lower()) not in _ENDINGS:
        raise InputError(f"Cannot draw into {path}. End its name in .{', .'.join(_ENDINGS)}.")
    with atomic(path) as partial, warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # a name in a script we have no font for
        figure.savefig(partial, format=ending, dpi=150)
