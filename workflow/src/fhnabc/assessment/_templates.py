"""The words and layout of the report. They are Python, so that a change reruns the workflow's."""

import re

from markupsafe import Markup, escape

from ..results.report_files import SIGNATURE

FEATURE_MEANINGS = {
    "spike count": "Rises through half the data's height above its median.",
    "spike height": "The mean peak, above the data's median.",
    "spike width": "The mean time above that half height.",
    "spike regularity": "The sd of the intervals over their mean. Clockwork gives 0.",
    "sd": "The standard deviation of all values.",
    "skewness": "Brief upward spikes make it high.",
    "roughness": "The sd of the changes between samples, over the sd.",
    "drift": "How far the baseline moves over the series, in units of its local spread.",
}


def prose(sentence: str) -> Markup:
    """Escaped, with the names of settings shown as code."""
    return Markup(re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(sentence))))


_PARTS = """
{% macro image(picture) -%}
<img alt="{{ picture.alt }}" style="max-width:100%" src="data:image/png;base64,{{ picture.data }}">
{%- endmacro %}

{% macro tiles(pictures) -%}
<div class="tiles{{ ' few' if pictures|length < 3 }}">
{%- for picture in pictures %}{{ image(picture) }}{% endfor %}</div>
{%- endmacro %}

{% macro verdict(run, outcome) -%}
<div class="verdict{{ ' misfit' if not outcome.fits }}">
<p><strong>{{ outcome.headline }}</strong></p>
{% if outcome.findings %}<ul>
{% for line in outcome.findings %}<li>{{ line|prose }}</li>{% endfor %}
</ul>{% endif %}
{% for line in run.warnings() + outcome.cautions %}<p>{{ line|prose }}</p>{% endfor %}
</div>
{%- endmacro %}

{% macro uncapped(row) -%}
{% set size = row.get("ess_uncapped", row.ess)|round|int -%}
{% if size != row.ess|round %} ({{ size }} before the weights were capped){% endif %}
{%- endmacro %}

{% macro estimates(run) -%}
<table>
{% set before = run.unrefined|written if run.is_refined else none %}
<tr><th>Parameter</th><th>Median</th><th>90% interval</th>
{%- if run.is_refined %}<th>Before refinement</th>{% endif %}</tr>
{% for name, row in (run|written).iterrows() %}<tr>
<td>{{ name|with_unit }}<small>{{ run.model.wording.meanings.get(name, "") }}</small></td>
<td>{{ row["median"] }}</td><td>{{ row.q05 }} to {{ row.q95 }}</td>
{% if run.is_refined %}<td>{{ before.q05[name] }} to {{ before.q95[name] }}</td>{% endif %}
</tr>{% endfor %}
</table>
{%- endmacro %}
"""

_STYLE = """
body { font: 1rem/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 62rem;
  margin: 0 auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.2 }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ddd }
table { border-collapse: collapse; overflow-wrap: normal }
th, td { text-align: left; vertical-align: top; padding: .3rem .9rem .3rem 0;
  border-bottom: 1px solid #eee }
td:first-child { overflow-wrap: anywhere; min-width: 5.5rem }
small { color: #555; font-weight: normal }
td small { display: block; line-height: 1.25 }
pre { white-space: pre-wrap; background: #f5f5f5; padding: .7rem }
.verdict { border-left: .35rem solid #0072b2; background: #f1f7fb; padding: .1rem 1rem }
.verdict.misfit { border-color: #d55e00; background: #fdf4ee }
.verdict ul { padding-left: 1.2rem }
tr.misfit td { color: #a84600; font-weight: 600 }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(14.5rem, 1fr)) }
.tiles.few { grid-template-columns: repeat(auto-fill, minmax(14.5rem, 1fr)) }
.wide { overflow-x: auto }
.wide td + td { white-space: nowrap }
.wide td.words { white-space: normal; min-width: 14rem }
@media (max-width: 30rem) { table { font-size: .85rem } th, td { padding-right: .4rem } }
"""

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="{% include "signature" %}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{{ title }}</title>
<style>{% include "style" %}</style>
<h1>{{ title }}</h1>
"""

PAGE = """{% from "parts" import image, tiles, verdict, estimates, uncapped -%}
{% set wording = run.model.wording -%}
{% set title = wording.title ~ (" of " ~ run.source.title if run.source.title else "") -%}
{% include "head" %}
{{ verdict(run, outcome) }}

<h2>What was read</h2>
{% for line in run.source.description.splitlines() %}<p>{{ line|prose }}</p>{% endfor %}
{% for line in run.source.warnings %}<p><strong>Warning:</strong> {{ line|prose }}</p>{% endfor %}
<p>The fit used {{ "{:,}".format(run.metadata.data_length) }} values at step
{{ ("%g %s"|format(run.step, wording.time_unit)).strip() }}
{%- if wording.units %}, in {{ wording.units }}{% endif %}.</p>
{% if pictures.sweep %}{{ image(pictures.sweep) }}{% endif %}

<h2>The data beside the model</h2>
<p>Each simulated path has its own noise, so its peaks come at other times than the data's.
Compare their number, size and spacing.</p>
{{ image(pictures.traces) }}
{% block summaries -%}
<p>Below are the highest peak of the data and of 20 paths, and the paper's two summaries.</p>
{% endblock -%}
{{ tiles(pictures.summaries) }}

<h2>The estimates</h2>
{% block estimates %}{{ estimates(run) }}{% endblock %}
{% if run.is_refined %}<p>The refined posterior is blue, the unrefined one is orange, and the prior
is grey. Refinement reads the fine detail of the trace, so it relies more on the model
{%- if "gain" not in run.model.estimates %}, and on exact units of voltage and time{% endif %}.</p>
{% else %}<p>The posterior is blue and the prior is grey. Where they are alike, the data said
little.</p>{% endif %}
{{ tiles(pictures.marginals) }}
{% if pictures.pairs -%}
<p>Each dot below is a particle, with an area in proportion to its weight. A slanted cloud means
that the data fix a combination of two parameters better than either one.</p>
{{ image(pictures.pairs) }}{% endif %}

<h2>The model check</h2>
{% block check -%}
<p>Each feature of the data stands beside those of paths simulated from the posterior. A misfit is
a value so far out that chance alone would give any such value in under one fit of twenty.
{% if run.model.assumes %}A skewness, roughness or drift is also one where it breaks an assumption
of the method.{% endif %}</p>
<div class="wide"><table>
<tr><th>Feature</th><th>Data</th><th>90% of paths</th><th>p</th><th>Fits</th></tr>
{% for name, row in outcome.table.iterrows() %}<tr{% if not row.fits %} class="misfit"{% endif %}>
<td>{{ name|with_unit }}<small>{{ meanings[name] }}</small></td>
<td>{{ row.observed|number }}</td><td>{{ row.q05|number }} to {{ row.q95|number }}</td>
{% if row.p >= 0 %}<td>{{ "%.2g"|format(row.p) }}</td>
<td>{{ "no" if not row.fits else "yes, but outside the range" if row.p < 0.1 else "yes" }}</td>
{% else %}<td colspan="2">too few spikes</td>{% endif %}
</tr>{% endfor %}
{% set together = outcome.table.p_together.iloc[0] %}
<tr{% if outcome.misses_together %} class="misfit"{% endif %}><td colspan="3">all together
<small>Several features that lie fairly far out can be a misfit, though none is alone.</small></td>
<td>{{ "%.2g"|format(together) }}</td><td>{{ "no" if outcome.misses_together else "yes" }}</td></tr>
</table></div>
{%- endblock %}

<h2>Convergence</h2>
<p>The run took {{ "{:,.0f}".format(last.simulations) }} simulations in {{ last.iteration|int }}
iterations, and {% block size %}its effective sample size is {{ last.ess|round|int }} of
{{ run.settings.particles }}{{ uncapped(last) }}{% endblock %}. These are the median and the 90%
interval after each iteration. Where they have levelled off, more simulations would change
little.</p>
{% if run.refinement %}<p>The refinement took
{{ "{:,.0f}".format(run.iterations.simulations.max() - last.simulations) }} more simulations
{%- if run.is_refined %}, to the right of the orange line. Its effective sample size is
{{ run.iterations.ess.iloc[-1]|round|int }}{{ uncapped(run.iterations.iloc[-1]) }}
{%- else %}, and then declined{% endif %}.</p>{% endif %}
{{ tiles(pictures.convergence) }}

<h2>To repeat this run</h2>
<pre>{{ command }}</pre>
<p>Its settings were {% for name, value in run.metadata.settings.items()
  if name != "prior" and name not in run.model.fixed -%}
<code>{{ name }}</code> {{ "%.8g"|format(value) if value is float else value }}, {% endfor -%}
and the prior {{ prior }}.</p>
<p><small>Fitted with fhnabc {{ run.metadata.versions.fhnabc }}. The method is that of Samson,
Tamborrino and Tubikanec (arXiv:2405.17972). Free units, refinement, the cell model and the model
check go beyond it.</small></p>
</html>
"""

NOTEBOOK = """{% from "parts" import image, verdict, estimates -%}
<p>{{ run.__repr__()[1:-1] }}</p>
{{ estimates(run) }}
{% if outcome %}{{ verdict(run, outcome) }}{{ image(picture) }}{% endif %}
"""

TEMPLATES = dict(page=PAGE, head=_HEAD, parts=_PARTS, style=_STYLE, signature=SIGNATURE)
