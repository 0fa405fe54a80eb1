"""A table's files: numbers as Parquet and CSV, and their display as Markdown, LaTeX and HTML."""

import html
import math
import re
from collections.abc import Callable, Mapping

import pandas as pd

from fhnabc.runtime.storage import write_csv, write_parquet, write_text

from .job import Job
from .labels import SYMBOLS, planned_notes
from .latex import latex_table
from .provenance import metadata_of, record_note

_HTML_HEAD = (
    '<!doctype html><meta charset="utf-8"><title>Table</title>'
    "<style>body{font-family:sans-serif} td,th{padding:.2em .8em;text-align:left}</style>"
)


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text)


def _escaped(shown: pd.DataFrame, escape: Callable[[str], str], subscript: str) -> pd.DataFrame:
    cells = shown.map(lambda cell: escape(str(cell)))
    return cells.rename(columns=lambda name: escape(name).replace(escape("_obs"), subscript))


def markdown_table(cells: pd.DataFrame) -> str:
    """Cells are shown as they are: text such as 0.100 is not read as a number."""
    return cells.to_markdown(index=False, disable_numparse=True) + "\n"


def _markdown(shown: pd.DataFrame, note: str) -> str:
    cells = _escaped(shown, _markdown_text, "<sub>obs</sub>")
    return f"{markdown_table(cells)}\n{_markdown_text(note)}\n"


def _html(shown: pd.DataFrame, note: str) -> str:
    cells = _escaped(shown, html.escape, "<sub>obs</sub>")
    table = cells.to_html(index=False, escape=False, border=0)
    return f"{_HTML_HEAD}\n{table}\n<p>{html.escape(note)}\n"


def decimals(sds: pd.Series, usual: int) -> int:
    """More than usual only for a parameter so small that an sd would read as 0."""
    least = sds[sds > 0].min()
    return usual if not least < 0.5 * 10**-usual else 1 - math.floor(math.log10(least))


def means_and_sds(
    numbers: pd.DataFrame, sd_digits: int = 3, symbols: Mapping[str, str] = SYMBOLS
) -> dict[str, list[str]]:
    def column(name: str) -> list[str]:
        means, sds = numbers[f"{name}_mean"], numbers[f"{name}_sd"]
        more = decimals(sds, sd_digits) - sd_digits
        return [
            f"{m:.{3 + more}f} ({sd:.{sd_digits + more}f})"
            for m, sd in zip(means, sds, strict=True)
        ]

    return {symbol: column(name) for name, symbol in symbols.items()}


def grid_columns(numbers: pd.DataFrame) -> dict[str, pd.Series]:
    short = "{:g}".format
    return {
        "T_obs": numbers.duration.map(short),
        "Δ_obs": numbers.obs_step.map(short),
        "n": numbers.n,
    }


def save(job: Job, numbers: pd.DataFrame, shown: pd.DataFrame, *notes: str) -> None:
    if origin := record_note(job):  # as a column, since CSV has no other place for it
        numbers = numbers.assign(source=origin)
    write_parquet(numbers, job.output.parquet, metadata_of(job))
    write_csv(numbers, job.output.csv)
    notes += (*planned_notes(job.settings), origin)
    note = " ".join(filter(None, notes)).replace("\n", " ")
    write_text(_markdown(shown, note), job.output.md)
    write_text(latex_table(shown, job.caption, note), job.output.tex)
    write_text(_html(shown, note), job.output.html)
