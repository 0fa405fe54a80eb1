"""What takes the place of the usual check, picture and page for a run of the neuron model."""

from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib.figure import Figure

from ..assessment import panels
from ..assessment._assessor import Assessor
from ..assessment._pictures import Picture, picture, tile
from ..assessment.outcome import Outcome
from ..assessment.plots import new_figure, styled
from ..recordings._cell_sweeps import warnings_of
from ..results._record import Record
from . import _rule
from ._outcome import outcome
from ._panels import PANELS, draw_sweep, spread, to_show
from ._prediction import PATHS, Answer, check, prediction_of
from ._property_table import notes_on, rows_of
from ._rule import FITTED, WITHHELD

_PAGE = Path(__file__).with_name("templates") / "neuron.html"
_MOST_SHOWN = {WITHHELD: 18, FITTED: 9}


def _tile(answer: Answer) -> Picture:
    figure = Figure((4.2, 3))
    grid = figure.add_gridspec(left=0.17, right=0.96, bottom=0.15, top=0.9)
    draw_sweep(figure, grid[0], answer)
    return picture(f"Sweep {answer.trial.number} and the model's answer", figure, 110)


def _sweeps(run: Record) -> dict[str, Any]:
    prediction = prediction_of(run, 1)
    shown = {role: map(_tile, to_show(prediction, role, n)) for role, n in _MOST_SHOWN.items()}
    return {role: list(tiles) for role, tiles in shown.items()}


def _curves(run: Record, _: Outcome) -> list[Picture]:
    return [tile(alt, draw, prediction_of(run, 1)) for alt, draw in PANELS.items()]


def _of_the_fit(run: Record) -> dict[str, Any]:
    warnings = warnings_of(((one.number, one.warnings) for one in run._sweeps), len(run._sweeps))
    return {
        "warnings": list(warnings),
        "convergence": [tile("The threshold", panels.thresholds, run)],
    }


def _overview(run: Record, outcome: Outcome) -> Figure:
    prediction = prediction_of(run, 1)
    withheld = to_show(prediction, WITHHELD, 4)
    fitted = sorted(prediction.of_role(FITTED), key=lambda answer: answer.trial.size)
    answers = spread(fitted, 6 - len(withheld)) + withheld
    with styled():
        figure = new_figure(13, 10, layout=None)
        grid = figure.add_gridspec(
            3, 3, left=0.06, right=0.98, bottom=0.06, top=0.86, wspace=0.25, hspace=0.35
        )
        for k, answer in enumerate(answers):
            draw_sweep(figure, grid[k], answer)
        for k, draw in enumerate(PANELS.values()):
            draw(figure.add_subplot(grid[2, k]), prediction)
    lines = [
        run.source.title[:120],
        fill(outcome.headline, 150),
        "The cell is black, the model blue.",
    ]
    figure.suptitle("\n".join(lines).strip(), parse_math=False, fontsize="medium")
    return figure


NEURON_ASSESSOR = Assessor(
    check,
    outcome,
    _overview,
    _curves,
    _PAGE,
    {"rule": _rule, "paths": PATHS, "rows_of": rows_of, "notes_on": notes_on},
    sections=lambda run: [run],
    traces=_sweeps,
    of_the_fit=_of_the_fit,
    notebook=_PAGE.with_name("notebook.html"),
)
