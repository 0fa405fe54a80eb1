"""The pictures that only the cell model has. Each draws on the axes that it is given."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from ..assessment.panels import BLACK
from ..assessment.plots import BLUE, GREY, ORANGE, _legend_above, value_label
from ..assessment.predictive import posterior_paths
from ..results._record import Record
from ..runtime.arrays import Array
from ._check import mean_spike_of, observed
from ._distance import COUNT, Cell
from ._equations import PARAMETERS, U0, V0, plain_path
from ._features import spikes_of

_PATHS, _CYCLES = 20, 3


def _beside_paths(
    ax: Axes, run: Record, curve: Callable[[Array, Cell, float], tuple[Array, Array]], style: str
) -> None:
    """Draw the `curve` of (a series, the cell, their unit) for some paths, and for the cell."""
    y, cell, unit = observed(run)
    for paths in posterior_paths(run, _PATHS, 1):
        for path in paths:
            ax.plot(*curve(path, cell, unit), color=BLUE, alpha=0.3, linewidth=0.7)
    ax.lines[0].set_label("fit")
    ax.plot(*curve(y, cell, unit), style, color=BLACK, linewidth=1.2, markersize=4, label="data")


def _voltage(run: Record, heights: Array) -> Array:
    return np.median(run.required_series()) / run.source.scale + np.sign(run.source.scale) * heights


def _label(run: Record) -> str:
    return value_label(run.source.channel, run.source.unit)


def mean_spikes(ax: Axes, run: Record) -> None:
    def curve(y: Array, cell: Cell, unit: float) -> tuple[Array, Array]:
        times = run.step * (np.arange(len(cell.mean_spike)) - cell.before)
        return times, _voltage(run, unit * mean_spike_of(y, cell))

    _beside_paths(ax, run, curve, "-")
    ax.set(title="The mean spike", xlabel="time from half height (ms)")
    ax.set_ylabel(_label(run), parse_math=False)
    _legend_above(ax)


def intervals(ax: Axes, run: Record) -> None:
    def curve(y: Array, cell: Cell, _: float) -> tuple[Array, Array]:
        times = run.source.start + run.step * spikes_of(y, cell)[0]
        return times[1:], np.diff(times)

    _beside_paths(ax, run, curve, ".")
    ax.set(title="The intervals", xlabel="time (ms)", ylabel="since the last spike (ms)")
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])


def phase_plot(ax: Axes, run: Record) -> None:
    def curve(y: Array, cell: Cell, unit: float) -> tuple[Array, Array]:
        spike = _voltage(run, unit * mean_spike_of(y, cell))
        return (spike[1:] + spike[:-1]) / 2, np.diff(spike) / run.step

    _beside_paths(ax, run, curve, "-")
    ax.set(title="The mean spike's phase plot", ylabel="change per ms")
    ax.set_xlabel(_label(run), parse_math=False)


def phase_plane(ax: Axes, run: Record) -> None:
    """Draw the nullclines and some cycles under the particle that is nearest to the data."""
    theta = run.posterior.loc[run.posterior["distance"].idxmin(), list(PARAMETERS)].astype(float)
    y, cell, _ = observed(run)
    steps = int((_CYCLES + 1) * len(y) / cell.features[COUNT]) * run.settings.thinning
    normals = np.random.default_rng(1).standard_normal((steps, 2))
    v, u, _ = plain_path(theta.to_numpy(), run.settings.sim_step, 1, 0.5, normals)
    ax.plot(v[steps // 4 :], u[steps // 4 :], color=BLUE, linewidth=0.8)
    low, high = min(u.min(), U0), max(u.max(), -U0)
    ax.set_xlim(min(v.min(), -1.5) - 0.2, 1.4)
    ax.set_ylim(low - 0.15 * (high - low), high + 0.3 * (high - low))  # with room for the legend

    v = np.linspace(*ax.get_xlim(), 400)
    pull = (v - V0 - theta["drive"]) / theta["slow"] + np.maximum(v, 0) / theta["fast"]
    ax.plot(v, v - v**3, "--", color=GREY, linewidth=1, label="dV = 0")
    ax.plot(v, U0 + theta["relax"] * pull, "--", color=ORANGE, linewidth=1, label="dU = 0")
    ax.set(title="The model's phase plane", xlabel="voltage V", ylabel="recovery U")
    ax.legend(fontsize="small", ncols=2, loc="upper center", handlelength=1.2, edgecolor="none")


PANELS = {
    "The mean spikes": mean_spikes,
    "The intervals between spikes": intervals,
    "The slope of the mean spikes against their voltage": phase_plot,
    "The model's phase plane": phase_plane,
}
