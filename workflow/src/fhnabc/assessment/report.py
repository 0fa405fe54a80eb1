"""report.html: one page that holds its own pictures, and runs no script."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model._interface import prior_in_words
from ..results._record import Record
from ..results._statistics import quantiles
from ..results.report_files import PAGE, PICTURE, may_replace
from ..runtime.storage import StrPath, write_text
from . import _templates, panels
from .cautions import prior_draws
from .outcome import Outcome, estimates, number, outcome_of, with_unit
from .overview import PRIOR_DRAWS, overview
from .plots import draw_sweep, png_of, save_figure, styled


@dataclass(frozen=True)
class Picture:
    alt: str
    data: str  # a PNG file in base 64


def _picture(alt: str, figure: Any, dpi: int = 130) -> Picture:
    return Picture(alt, base64.b64encode(png_of(figure, dpi)).decode())


def _tile_axes() -> Axes:
    """Small pictures rearrange themselves on a phone. Fixed margins save laying each one out."""
    return Figure((3.4, 2.5)).add_axes((0.22, 0.2, 0.74, 0.62))


def _tile(alt: str, draw: Callable[..., None], *arguments: Any) -> Picture:
    draw(ax := _tile_axes(), *arguments)
    return _picture(alt, ax.figure)


def _pairs(run: Record, names: list[str]) -> Figure:
    size = len(names) - 1
    figure = Figure((1.3 * size + 1.5,) * 2)
    margin = 0.8 / figure.get_figwidth()
    grid = figure.add_gridspec(size, size, left=margin, bottom=margin, right=0.98, top=0.98)
    for row, column in zip(*np.tril_indices(size), strict=True):
        ax = figure.add_subplot(grid[int(row), int(column)])
        panels.pair(ax, run, names[column], names[row + 1])
        ax.tick_params(labelsize="small")
        ax.label_outer(remove_inner_ticks=True)
    return figure


def _whole_sweep(run: Record) -> Picture | None:
    """Draw where the window lies, unless it is all of the sweep."""
    source, lasts = run.source, run.step * (len(run.required_series()) - 1)
    if not source.sweep or lasts > 0.99 * max(source.sweep[0], default=0):
        return None
    ax = Figure((8, 2.4)).add_axes((0.11, 0.2, 0.8, 0.68))
    draw_sweep(ax, source, source.start + lasts, "The whole sweep, with the fitted window shaded")
    return _picture("The fitted window in the whole sweep", ax.figure, 170)


def _usual_pictures(run: Record) -> dict[str, Any]:
    """Draw what every model's page shows."""
    names, prior = run.parameters, prior_draws(run, PRIOR_DRAWS)
    iterations = run.particles.groupby("iteration")
    history = np.array([quantiles(rows, [0.05, 0.5, 0.95]) for _, rows in iterations])
    margins = {"left": 0.11, "right": 0.97, "bottom": 0.09, "top": 0.95, "hspace": 0.35}
    panels.traces((traces := Figure((8, 5.6))).subplots(4, gridspec_kw=margins), run)
    return {
        "sweep": _whole_sweep(run),
        "traces": _picture("The data above three simulated paths", traces, 170),
        "marginals": [
            _tile(f"The posterior of {n}", panels.marginal, run, n, prior) for n in names
        ],
        "convergence": [
            _tile(f"The course of {name}", panels.convergence, run, name, history[:, :, k])
            for k, name in enumerate(names)
        ]
        + [_tile("The threshold", panels.thresholds, run)],
    }


def _pictures(run: Record, outcome: Outcome) -> dict[str, Any]:
    panels.summaries(density := _tile_axes(), spectrum := _tile_axes(), run)
    names, width = run.parameters, outcome.table.at["spike width", "observed"]
    return _usual_pictures(run) | {
        "summaries": [
            _tile("The highest peaks", panels.highest_peaks, run, width),
            _picture("The invariant density", density.figure),
            _picture("The spectral density", spectrum.figure),
        ],
        "pairs": names[1:]
        and _picture("The particles, in each pair of parameters", _pairs(run, names)),
    }


def _python_call(run: Record) -> str:
    """Return the call that repeats the run on its stored values, which are cut and scaled."""
    settings = "".join(f"    {key}={value!r},\n" for key, value in run.metadata["settings"].items())
    return f"fhnabc.fit(\n    run.fitted,\n    model=run.model,\n    thin=1,\n{settings})"


def _filled(template: str, **content: Any) -> str:
    loader = jinja2.DictLoader(_templates.TEMPLATES)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    filters: dict[str, Any] = {"number": number, "prose": _templates.prose, "written": estimates}
    pages.filters.update(filters, with_unit=lambda name: with_unit(content["run"], name))
    return pages.from_string(template).render(**content)


def _render(template: str, run: Record, **content: Any) -> str:
    last = run.unrefined.iterations.iloc[-1]
    return _filled(template, run=run, last=last, meanings=_templates.FEATURE_MEANINGS, **content)


def page_of(run: Record, outcome: Outcome) -> str:
    judge = run.model.judge()
    with styled():
        template, pictures = (
            judge.page(run) if judge else (_templates.PAGE, _pictures(run, outcome))
        )
    prior = prior_in_words(run.model.marginals(run.settings))
    command = run.source.command or _python_call(run)
    return _render(template, run, outcome=outcome, pictures=pictures, prior=prior, command=command)


def save_report(run: Record, folder: StrPath, outcome: Outcome | None = None) -> list[Path]:
    """Write report.html and fit.png, and return those that were written."""
    outcome = outcome or outcome_of(run)
    picture, report = Path(folder, PICTURE), Path(folder, PAGE)
    written = list(filter(may_replace, (report, picture)))
    if picture in written:
        save_figure(overview(run, outcome), picture)
    if report in written:
        write_text(page_of(run, outcome), report)
    return written


def notebook_view(run: Record) -> str:
    if run.fitted is None or not run.model.can_simulate:
        return _render(_templates.NOTEBOOK, run, outcome=None, picture=None)
    outcome = outcome_of(run)
    picture = _picture("The data beside the fit", overview(run, outcome), 90)
    return _render(_templates.NOTEBOOK, run, outcome=outcome, picture=picture)
