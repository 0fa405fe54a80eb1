"""The width of the 90% interval against the simulations spent, for the paper's method, for
refinement after a small and a larger first stage, and for the exact likelihood. A cross marks
a refinement that declined, and so left the posterior as it was.
"""

from typing import Any

from matplotlib.ticker import LogLocator

from paper.job import Job, script
from fhnabc.results._statistics import summarise
from paper.drawing.style import BLACK, BLUE, DARK_GREY, GREEN, RED, grid_label, legend, page, save
from paper.fitted import Fitted, read_fitted
from paper.labels import SYMBOLS


def curves(fit: Fitted, colour: str) -> list[tuple[slice, dict[str, Any]]]:
    """Which iterations to draw, and how."""
    if not (fit.last.refinement or fit.last.declined):
        return [(slice(None), {"color": BLACK, "label": "the paper's method"})]
    before = int((~fit.history.refinement).sum())
    label = f"after a budget of {fit.last.budget:,}"
    look: dict[str, Any] = {"color": colour, "marker": "o", "label": f"refined {label}"}
    if fit.last.declined:  # it left no posterior, so there is only the place where it began
        look |= {"marker": "x", "ms": 8, "mew": 1.5, "linestyle": "", "label": f"declined {label}"}
    return [
        (slice(before), {"color": GREEN, "linestyle": "--", "label": "first stage, with olcm"}),
        (slice(before - 1, None), look),
    ]


@script
def main(job: Job) -> None:
    fits, exact = read_fitted(job), job.table("exact")
    steps = sorted({fit.last.obs_step for fit in fits})
    figure, axes = page(len(steps), 4, row_height=1.9, sharex=True, sharey="col")
    for row, step in zip(axes, steps, strict=True):
        own = [fit for fit in fits if fit.last.obs_step == step]
        ends = summarise(exact[exact.obs_step == step])
        for ax, (name, symbol) in zip(row, SYMBOLS.items(), strict=True):
            for fit, colour in zip(own, (BLACK, RED, BLUE), strict=False):
                widths = fit.history[f"{name}_q95"] - fit.history[f"{name}_q05"]
                for part, look in curves(fit, colour):
                    ax.loglog(fit.history.simulations.iloc[part], widths.iloc[part], **look)
            width = ends.q95[name] - ends.q05[name]
            ax.axhline(width, color=DARK_GREY, linestyle=":", label="exact likelihood")
            ax.set(ylabel=f"width for {symbol}", xlabel="simulations" if step == steps[-1] else "")
            ax.minorticks_off()
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
            ax.yaxis.set_major_formatter("{x:g}")
        row[0].set_title(grid_label(own[0].last), loc="left")
    legend(figure)
    note = "The likelihood takes one step per value, so at a coarse step it is biased."
    save(job, figure, note)
