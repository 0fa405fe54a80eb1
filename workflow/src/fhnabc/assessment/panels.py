"""The panels of a run's pictures. Each draws on the axes that it is given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ..results._record import Record
from ..results._statistics import quantiles
from ..runtime.arrays import Array
from ..summaries.density import GRID, estimate_density
from ..summaries.spectrum import estimate_spectrum, padded_length
from .outcome import _why_undefined, broken_limit, estimates, number, with_unit
from .plots import BLUE, GREY, ORANGE, _legend_above, draw_trace, value_label
from .predictive import frame_of, posterior_paths, predicted, recorded

BLACK, RED = "#000000", "#D55E00"
SYMBOLS = {"epsilon": "ε", "gamma": "γ", "beta": "β", "sigma": "σ"}
_BINS, _SPIKES_SHOWN, _PATHS_IN_A_BAND, _MOST_FREQUENCIES = 30, 20, 100, 400


def _values(run: Record) -> str:
    return value_label(run.source.channel, run.source.unit)


def _in_time(run: Record, label: str) -> str:
    return f"{label} ({unit})" if (unit := run.model.wording.time_unit) else label


def _is_log(run: Record, name: str) -> bool:
    return run.model.logarithmic and name not in run.model.signed


def _with_margin(low: float, high: float, margin: float) -> list[float]:
    """Widen a range on a linear axis, but not into values of a sign that it does not have."""
    least = 0 if low >= 0 else -np.inf
    return [max(least, low - margin * (high - low)), high + margin * (high - low)]


def _parameter_axis(ax: Axes, which: str, run: Record, name: str, ends: Sequence[float]) -> None:
    """Set up the axis "x" or "y", with plain numbers even where it is logarithmic."""
    axis, is_log = getattr(ax, f"{which}axis"), _is_log(run, name)
    ax.set(**{f"{which}scale": "log" if is_log else "linear", f"{which}lim": ends})
    if is_log and (decades := np.log10(ends[1] / ends[0])) > 0.7:
        axis.set_major_locator(LogLocator(subs=(1,) if decades > 1.8 else (1, 3), numticks=5))
    else:
        axis.set_major_locator(MaxNLocator(3))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda value, _: f"{value:.6g}")
    axis.set_label_text(SYMBOLS.get(name) or with_unit(run, name), parse_math=False)


def _ends(run: Record, tables: Sequence[pd.DataFrame], name: str, margin: float) -> list[float]:
    """A range that holds nearly all the weight of each table."""
    ends = np.concatenate([quantiles(table[[name, "weight"]], [0.001, 0.999]) for table in tables])
    low, high = ends.min(), ends.max() + 1e-6 * abs(ends.max())
    if _is_log(run, name):
        return [low / (high / low) ** margin, high * (high / low) ** margin]
    return _with_margin(low, high, margin)


def traces(axes: Sequence[Axes], run: Record) -> None:
    """The data on the first axes, and on each other one a posterior path, drawn at random."""
    series = run.required_series() / run.source.scale
    times = run.source.start + run.step * np.arange(len(series))
    draw_trace(axes[0], times, series, BLACK, "The data")
    for k, (ax, path) in enumerate(zip(axes[1:], predicted(run, len(axes) - 1, 1), strict=True)):
        ax.sharey(axes[0])
        draw_trace(ax, times, path, BLUE, f"Simulated from the posterior, draw {k + 1}")
    for ax in axes:
        ax.set_xlabel(_in_time(run, "time") if ax is axes[-1] else "")
        ax.tick_params(labelbottom=ax is axes[-1])
    axes[len(axes) // 2].set_ylabel(_values(run), parse_math=False)


def highest_peaks(ax: Axes, run: Record, width: float) -> None:
    """The data and some paths around their highest value. `width` is a spike's, in ms, or NaN."""
    series = frame_of(run).standardised(run.required_series())
    reach = max(10, round(4 * width / run.step)) if np.isfinite(width) else len(series) // 40

    def draw(path: Array, **look: Any) -> None:
        peak = int(path.argmax())
        shown = np.arange(max(0, peak - reach), min(len(path), peak + 2 * reach))
        ax.plot(run.step * (shown - peak), recorded(run, path[shown]), **look)

    for paths in posterior_paths(run, _SPIKES_SHOWN, 1):
        for path in paths:
            draw(path, color=BLUE, alpha=0.3, linewidth=0.7)
    ax.lines[0].set_label("simulated")
    draw(series, color=BLACK, label="data")
    ax.set_xlabel(_in_time(run, "time from the highest peak"))
    ax.set_ylabel(_values(run), parse_math=False)
    _legend_above(ax)


def _posteriors(run: Record) -> list[pd.DataFrame]:
    return [run.posterior, run.unrefined.posterior] if run.is_refined else [run.posterior]


def _histogram(run: Record, table: pd.DataFrame, name: str, ends: Sequence[float]) -> Any:
    """Heights and edges. The heights are densities on the axis's scale."""
    edges = (np.geomspace if _is_log(run, name) else np.linspace)(ends[0], ends[1], _BINS + 1)
    widths = np.diff(np.log(edges) if _is_log(run, name) else edges)
    return np.histogram(table[name], edges, weights=table["weight"])[0] / widths, edges


def marginal(ax: Axes, run: Record, name: str, prior: pd.DataFrame) -> None:
    """Weighted histograms of the posterior, of any unrefined one, and of the prior.

    The prior is cut off where it would leave a posterior no room.
    """
    if _is_log(run, name) and not run.is_refined:
        ends = _ends(run, [run.posterior, prior], name, 0.03)
    else:
        ends = _ends(run, _posteriors(run), name, 0.05 if run.is_refined else 0.3)
    own_ends = _ends(run, [run.posterior], name, 0.3) if run.is_refined else ends
    posterior = _histogram(run, run.posterior, name, own_ends)
    outline = float(run.is_refined)  # which keeps one that is under a pixel wide in sight
    ax.stairs(*posterior, fill=True, fc=BLUE, ec=BLUE, alpha=0.7, lw=outline, label="posterior")
    line: dict[str, Any] = {"linewidth": 1.4, "zorder": 3}
    ax.stairs(*_histogram(run, prior, name, ends), color=GREY, label="prior", **line)
    for unrefined in _posteriors(run)[1:]:
        ax.stairs(*_histogram(run, unrefined, name, ends), color=ORANGE, label="unrefined", **line)
    _parameter_axis(ax, "x", run, name, ends)
    ax.set_yticks([])
    ax.spines["left"].set_visible(False)
    median, low, high = estimates(run).loc[name]
    title = f"{SYMBOLS.get(name, name)}: {median}\n{low} to {high}"
    ax.set_title(title, fontsize="medium", parse_math=False)


def pair(ax: Axes, run: Record, across: str, up: str) -> None:
    for table, colour in reversed(list(zip(_posteriors(run), (BLUE, ORANGE), strict=False))):
        areas = 100 * np.sqrt(len(table)) * table["weight"]
        ax.scatter(table[across], table[up], areas, colour, alpha=0.4, linewidths=0)
    for which, name in (("x", across), ("y", up)):
        _parameter_axis(ax, which, run, name, _ends(run, _posteriors(run), name, 0.05))


def convergence(ax: Axes, run: Record, name: str, history: Array) -> None:
    """`history` has the parameter's 5%, 50% and 95% quantiles in each iteration with particles."""
    spent = run.iterations["simulations"].to_numpy()[: len(history)] / 1000
    low, median, high = history.T
    ax.fill_between(spent, low, high, color=BLUE, alpha=0.25, linewidth=0)
    ax.plot(spent, median, ".-", color=BLUE)
    if run.is_refined:
        ax.axvline(spent[len(run.unrefined.iterations) - 1], color=ORANGE)
    drawn = ax.dataLim  # with any other population's
    ends = _with_margin(drawn.ymin, drawn.ymax, 0 if _is_log(run, name) else 0.05)
    _parameter_axis(ax, "y", run, name, ends)
    ax.set(xlabel="simulations (thousands)", xlim=(0, 1.05 * drawn.xmax))


def thresholds(ax: Axes, run: Record) -> None:
    """Without the refinement's, which are of another distance."""
    for iterations in (one.unrefined.iterations for one in run.populations):
        ax.plot(iterations["simulations"] / 1000, iterations["threshold"], ".-", color=BLUE)
    ax.set(xlabel="simulations (thousands)", ylabel="threshold", xlim=(0, None), ylim=(0, None))


def summaries(density_axes: Axes, spectrum_axes: Axes, run: Record) -> None:
    """The data's density and spectrum, in the band that holds 90% of the paths'."""
    frame, settings = frame_of(run), run.settings
    series = frame.standardised(run.required_series())
    span, length = run.model.span(len(series), settings), padded_length(len(series))
    least = run.model.least_bandwidth(settings)
    bins = np.unique(np.geomspace(1, length // 2, _MOST_FREQUENCIES).astype(int))
    in_ms = run.model.wording.time_unit == "ms"
    unit, seconds = frame.unit / abs(run.source.scale), run.step / (1000 if in_ms else 1)

    def curves(path: Array) -> tuple[Array, Array]:
        power = estimate_spectrum(path.astype(np.float64), span)[bins - 1] * unit**2 * seconds
        return estimate_density(path.astype(np.float64), least) / unit, power

    simulated = [curves(p) for paths in posterior_paths(run, _PATHS_IN_A_BAND, 1) for p in paths]
    places = recorded(run, GRID), bins / length / seconds
    for k, ax in enumerate((density_axes, spectrum_axes)):
        low, high = np.nanquantile([both[k] for both in simulated], [0.05, 0.95], axis=0)
        ax.fill_between(places[k], low, high, color=BLUE, alpha=0.3, lw=0, label="90% of paths")
        ax.plot(places[k], curves(series)[k], color=BLACK, linewidth=1, label="data")
        if ax is density_axes:
            seen = places[k][np.fmax(high, curves(series)[k]) > 1e-3 * curves(series)[k].max()]
            ax.set(xlim=(seen.min(), seen.max()) if len(seen) > 1 else None, ylim=(0, None))
    density_axes.locator_params("x", nbins=4)
    density_axes.set_xlabel(_values(run), parse_math=False)
    density_axes.set_ylabel("invariant density")
    _legend_above(density_axes)
    spectrum_axes.set(
        xlabel="frequency" + " (Hz)" * in_ms, ylabel="spectral density", xscale="log", yscale="log"
    )
    spectrum_axes.minorticks_off()


def _feature(ax: Axes, y: int, name: str, row: pd.Series) -> None:
    observed, low, high = row["observed"], row["q05"], row["q95"]
    colour, limit = BLACK if row["fits"] else RED, broken_limit(name, row)
    text = f"{number(observed)} against {number(low)} to {number(high)}"
    if not np.isfinite(row["p"]):
        text = _why_undefined(name)
    elif limit is not None:
        text = f"{number(observed)}, beyond the limit of {limit:g}"
        ax.plot(0, y, "X", color=colour)
    else:
        place = (observed - (low + high) / 2) / max((high - low) / 2, 1e-30)
        ax.plot([-1, 1], [y, y], color=BLUE, alpha=0.35, linewidth=7, solid_capstyle="butt")
        ax.plot(np.clip(place, -3.8, 3.8), y, "o" if row["fits"] else "X", color=colour)
    ax.text(4.3, y, text, color=colour, va="center", fontsize="small")


def check(ax: Axes, run: Record, table: pd.DataFrame) -> None:
    """Each feature of the data, against the range of 90% of the paths, which are all as long."""
    for y, (name, row) in enumerate(table.iterrows()):
        _feature(ax, y, str(name), row)
    ax.set_yticks(
        range(len(table)), [with_unit(run, str(name)) for name in table.index], parse_math=False
    )
    ax.set(xlim=(-4, 14), ylim=(len(table) - 0.5, -0.5), xticks=[])
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.tick_params(length=0)
    ax.set_title("Data against 90% of paths (a cross is a misfit)", fontsize="medium", loc="left")
