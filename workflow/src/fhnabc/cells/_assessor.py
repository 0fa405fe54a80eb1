"""What takes the place of the usual check, picture and page for a run of the cell model."""

import re
from pathlib import Path
from textwrap import fill

from matplotlib.figure import Figure

from ..assessment import panels
from ..assessment._assessor import Assessor
from ..assessment._pictures import Picture, tile
from ..assessment.outcome import Outcome
from ..assessment.plots import new_figure, styled
from ..results._record import Record
from ._check import SIGNIFICANT, check
from ._estimates import AT_AN_EDGE, PINNED
from ._outcome import outcome
from ._panels import PANELS

_PAGE = Path(__file__).with_name("templates") / "cell.html"


def _tiles(run: Record, _: Outcome) -> list[Picture]:
    return [tile(alt, draw, run) for alt, draw in PANELS.items()]


def _overview(run: Record, outcome: Outcome) -> Figure:
    with styled():
        figure = new_figure(13, 8, layout=None)  # fixed margins take half the time
        sides = {"left": 0.07, "right": 0.98}
        above = sides | {"bottom": 0.43, "top": 0.87, "hspace": 0.35}
        panels.traces(figure.subplots(3, gridspec_kw=above), run)
        below = sides | {"bottom": 0.07, "top": 0.32, "wspace": 0.33}
        for ax, draw in zip(figure.subplots(1, 4, gridspec_kw=below), PANELS.values(), strict=True):
            draw(ax, run)
    lines = [run.source.title[:120], fill(outcome.headline, 150)]
    lines += [re.sub(r"(:|\. ).*", ".", finding) for finding in outcome.findings[:1]]
    figure.suptitle("\n".join(lines).strip(), parse_math=False, fontsize="medium")
    return figure


_CONTENT = {"pinned": PINNED, "significant": SIGNIFICANT, "at_an_edge": AT_AN_EDGE}
CELL_ASSESSOR = Assessor(check, outcome, _overview, _tiles, _PAGE, _CONTENT)
