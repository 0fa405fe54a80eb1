"""What takes the place of the usual check, picture and page for a run of the cell model."""

import re
from textwrap import fill
from typing import Any

from matplotlib.figure import Figure

from ..assessment import panels
from ..assessment.outcome import Outcome
from ..assessment.plots import new_figure, styled
from ..assessment.report import _tile, _usual_pictures
from ..results._record import Record
from ._check import SIGNIFICANT
from ._check import check as check
from ._estimates import PINNED
from ._outcome import outcome as outcome
from ._panels import PANELS

_PAGE = """{% extends "page" %}
{% block summaries -%}
<p>Below, the data are black and 20 paths are blue. The phase plane shows the model's two variables
under one particle. The cell model is our extension of the paper's model, and not the paper's.</p>
{% endblock %}

{% block estimates -%}
{% for determined, rows in outcome.estimates.groupby("determined", sort=false) %}
<p>{% if determined %}The data pin these down within a factor of PINNED.
{% else %}These are <strong>not determined</strong>, so do not compare them.{% endif %}</p>
<table>
<tr><th>Quantity</th><th>Median</th><th>90% interval</th></tr>
{% for name, row in rows.iterrows() %}<tr>
<td>{{ name }}{% if row.unit %} ({{ row.unit }}){% endif %}<small>{{ row.meaning }}
{% if row.at_edge %}It lies at the edge of its prior.{% endif %}</small></td>
<td>{{ row.median_text }}</td><td>{{ row.q05_text }} to {{ row.q95_text }}</td>
</tr>{% endfor %}
</table>
{% endfor %}
{%- endblock %}

{% block check -%}
<p>The fit's value is the median over paths from the posterior. The cell is reproduced if the first
five gaps are tolerated. A precise cell differs significantly from any simple model, so a feature
fails only if its gap is past the tolerance and its p is at most SIGNIFICANT.</p>
<div class="wide"><table>
{% for fitted, rows in outcome.written.groupby(outcome.table.fitted.values, sort=false) %}
<tr><th>{{ "Fitted" if fitted else "Not fitted, and so a fair test" }}</th>
<th>Cell</th><th>Fit</th><th>Gap</th><th>Tolerated</th><th>p</th><th>Fits</th></tr>
{% for name, row in rows.iterrows() %}<tr{% if row.fits == "NO" %} class="misfit"{% endif %}>
<td>{{ name }}<small>{{ row.meaning }}</small></td>
{% for value in row.drop("meaning") %}<td>{{ value }}</td>{% endfor %}
</tr>{% endfor %}
{% endfor %}
</table></div>
{%- endblock %}

{% block size -%}
{{ run.posterior.drop_duplicates()|length }} of its {{ run.posterior|length }} equally weighted
particles are distinct
{%- endblock %}
""".replace("PINNED", str(PINNED)).replace("SIGNIFICANT", str(SIGNIFICANT))


def page(run: Record) -> tuple[str, dict[str, Any]]:
    """Return the report's template and its pictures."""
    tiles = [_tile(alt, draw, run) for alt, draw in PANELS.items()]
    return _PAGE, _usual_pictures(run) | {"summaries": tiles, "pairs": None}


def overview(run: Record, outcome: Outcome) -> Figure:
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
