"""The rows of a sample sheet's file, as people and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..recordings.formats import reporting_damage
from ..recordings.formats.spreadsheet import _worksheets
from ..recordings.formats.text import _as_saved, is_text, without_lookalikes

Rows = list[tuple[int, list[str]]]  # each with its number in the file


def heading(text: str) -> str:
    """Return the column that a heading such as "Start (ms)" or "File step" stands for."""
    bare = re.sub(
        r"[(\[]ms[)\]]$|[ _]ms$|(?<=^currents)[ _(\[]+pa[)\]]?$",
        "",
        without_lookalikes(text).strip().lower(),
    )
    return re.sub(r"[\s_.-]+", "_", bare.strip(" #*:_-"))


def _text(cell: object) -> str:
    whole = isinstance(cell, float) and cell.is_integer()
    return "" if cell is None else f"{cell:.0f}" if whole else str(cell)


def _readings(path: Path) -> Iterator[Rows]:
    """Yield each worksheet, or the text as split by each separator."""
    if not is_text(path):
        if path.suffix.lower() not in (".xlsx", ".xlsm"):
            raise InputError("It is neither text nor .xlsx. Save it as TSV, CSV or .xlsx.")
        for rows in _worksheets(path).values():
            yield [(k, list(map(_text, row))) for k, row in enumerate(rows, start=1)]
        return
    text = _as_saved(path).replace("\x1a", "")
    for separator in "\t,;|":
        lines = io.StringIO(text, newline="")
        yield list(enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), 1))


def _is_blank(cells: list[str]) -> bool:
    """Comments count too, but a cell's name such as #3 starts none."""
    is_named = cells[:1] and re.match(r"#[^\s#]", cells[0]) and any(cells[1:])
    return not any(cells) or (cells[0].startswith("#") and not is_named)


def rows_of(path: Path) -> Rows:
    """Return the header and the rows below it, without titles, comments and empty rows."""
    tables = []
    with reporting_damage(path):
        for reading in _readings(path):
            rows = [(k, [c.strip().strip("\u200b\ufeff") for c in row]) for k, row in reading]
            heads = (
                k for k, (_, row) in enumerate(rows) if {"name", "file"} <= {*map(heading, row)}
            )
            if (top := next(heads, None)) is not None:
                tables += [[rows[top], *(row for row in rows[top + 1 :] if not _is_blank(row[1]))]]
    if len(tables) > 1:
        raise InputError("Several of its worksheets list cells. Keep one in this workbook.")
    if not tables:
        raise InputError(
            "No row has both the headings `name` and `file`. Put them above their columns, and "
            "separate the columns by tabs, commas or semicolons."
        )
    return tables[0]
