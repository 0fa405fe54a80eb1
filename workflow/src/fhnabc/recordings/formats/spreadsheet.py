"""Excel workbooks. A sheet is read as the text that it would be saved as."""

import re
import warnings
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path

from ...errors import InputError
from .._sweep import Selection
from .._tables import Columns
from .text import table_of, without_lookalikes

_FEWEST_NUMBERS = 50  # of a sheet that holds more than notes


def _is_number(cell: object) -> bool:
    return bool(re.match(r"[-\u2212(]?\d", str(cell)))


def _lines(rows: list[tuple[object, ...]]) -> list[str]:
    """Without empty columns to the left of the table, and notes to its right."""
    columns = list(zip_longest(*rows))
    used = [k for k, column in enumerate(columns) if any(cell is not None for cell in column)]
    full = [k for k in used if sum(map(_is_number, columns[k])) >= _FEWEST_NUMBERS] or used
    table = zip(*columns[used[0] : full[-1] + 1], strict=True) if used else []
    return [without_lookalikes("\t".join(map(_cell, row))) for row in table]


def _cell(value: object) -> str:
    return "" if value is None else re.sub(r'[\s";|]+', " ", str(value))


def _worksheets(path: Path) -> dict[str, list[tuple[object, ...]]]:
    import openpyxl

    sheets = {}
    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            sheets[sheet.title] = list(sheet.values)
    return sheets


def read_spreadsheet(path: Path, selection: Selection) -> Columns:
    sheets = _worksheets(path)
    numbers = {title: sum(map(_is_number, chain(*rows))) for title, rows in sheets.items()}
    filled = [title for title in sheets if numbers[title] >= _FEWEST_NUMBERS] or list(sheets)[:1]
    title = selection.variable or (filled[0] if len(filled) == 1 else None)
    if title is None or title not in sheets:
        raise InputError(
            f"Its sheets with numbers are {', '.join(map(repr, filled))}. "
            "Name the one with the voltages as `variable`.",
            variable=filled[0],
        )
    table = table_of(_lines(sheets[title]), selection)
    return replace(table, note="; ".join(filter(None, (f"sheet {title!r}", table.note))))
