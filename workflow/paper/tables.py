"""A table's files: numbers as Parquet and CSV, and their display as Markdown, LaTeX and HTML."""

import html
import re
from collections.abc import Callable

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


def means_and_sds(numbers: pd.DataFrame, sd_digits: int = 3) -> dict[str, list[str]]:
    pairs = {name: numbers[[f"{name}_mean", f"{name}_sd"]].values for name in SYMBOLS}
    return {
        symbol: [f"{mean:.3f} ({sd:.{sd_digits}f})" for mean, sd in pairs[name]]
        for name, symbol in SYMBOLS.items()
    }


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
