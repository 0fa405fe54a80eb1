"""Excel workbooks. A sheet is read as the text that it would be saved as."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..columns import Columns, Selection
from .text import table_of, without_lookalikes

_FEWEST_NUMBERS = 50  # of a sheet that holds more than notes


def _line(row: tuple[object, ...], width: int) -> str:
    cells = ["" if cell is None else re.sub(r'[\s";|]+', " ", str(cell)) for cell in row]
    return without_lookalikes("\t".join(cells + [""] * (width - len(cells))))


def read_spreadsheet(path: Path, selection: Selection) -> Columns:
    import openpyxl

    sheets = {}
    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            sheets[sheet.title] = list(sheet.values)
    numbers = {
        title: sum(bool(re.match(r"-?\d", str(cell))) for row in rows for cell in row)
        for title, rows in sheets.items()
    }
    filled = [title for title in sheets if numbers[title] >= _FEWEST_NUMBERS] or list(sheets)[:1]
    title = selection.variable or (filled[0] if len(filled) == 1 else None)
    if title is None or title not in sheets:
        raise InputError(
            f"Its sheets with numbers are {', '.join(map(repr, filled))}. "
            "Name the one with the voltages as `variable`.",
            variable=filled[0],
        )
    width = np.max([0, *map(len, sheets[title])])
    table = table_of([_line(row, width) for row in sheets[title]], selection)
    return replace(table, note="; ".join(filter(None, (f"sheet {title!r}", table.note))))
