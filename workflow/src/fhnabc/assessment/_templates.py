"""The words of the report, and how the files of templates/ are filled in."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from ..results.report_files import SIGNATURE

FOLDER = Path(__file__).with_name("templates")
FEATURE_MEANINGS = {
    "spike count": "Rises through half the data's height above its median.",
    "spike height": "The mean peak, above the data's median.",
    "spike width": "The mean time above that half height.",
    "spike regularity": "The sd of the intervals over their mean. Clockwork gives 0.",
    "median": "The middle one of all values.",
    "kurtosis": "Rare, large excursions make it high. A Gaussian process has 3.",
    "crossings": "How often the series rises through its mean.",
    "memory": "The time in which its autocorrelation first halves.",
    "sd": "The standard deviation of all values.",
    "skewness": "Brief upward excursions make it high.",
    "roughness": "The sd of the changes between samples, over the sd.",
    "drift": "How far the baseline moves over the series, in units of its local spread.",
}


def prose(sentence: str) -> Markup:
    """Escaped, with the names of settings shown as code."""
    return Markup(re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(sentence))))


def filled(template: Path, filters: Mapping[str, Any], **content: Any) -> str:
    """Fill in a template, which may use those of its own folder and of `FOLDER`."""
    loader = jinja2.FileSystemLoader([template.parent, FOLDER])
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    pages.filters.update(filters, prose=prose)
    return pages.get_template(template.name).render(signature=SIGNATURE, **content)
