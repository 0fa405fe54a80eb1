"""The lines above a text file's numbers: where they end, and what they name and state."""

import math
import re
from typing import Any

import numpy as np

from .._metadata import meaning
from .._stamps import is_whole
from ..names import is_time_name, split_unit, unit_in
from .dialects import _BOOKKEEPERS_MINUS, SPREADSHEET_ERROR, Dialect, Layout, is_comment

_NUMBER = r"[-+]?\.?\d(?:[\d.]|,(?=\d))*(?:[eE][-+]?\d+)?"
_WORD = r"[^\W\d][\w/]*+(?!\s*[:=])"  # one that is not the next key
_FIELD = re.compile(
    rf"([^\W\d][^\d:=,;\t]*?)(?:[\s:=,;]+({_NUMBER})[ \t(\[]*({_WORD})?"
    rf"|\s*[:=]\s*({_WORD}(?:[,;\s]+{_WORD})*))"
)


def _is_number(dialect: Dialect, cell: str) -> bool:
    return (number := dialect.number(cell)) is not None and not math.isnan(number)


def _line_fields(dialect: Dialect, line: str) -> dict[str, Any]:
    """From "fs = 20 kHz, units: mV", or from the cells of a row such as "gain,10,20"."""
    if not re.search("[:=]", line):
        key, *cells = [cell.strip() for cell in dialect.split(line) if cell.strip()] or [""]
        if len(cells) > 1 and all(_is_number(dialect, cell) for cell in cells):
            return {key: [dialect.number(cell) for cell in cells]} if meaning(key) else {}
        if len(cells) == 1 and meaning(key) in ("unit", "time_unit"):
            return {key: cells[0]}
        line = " ".join([key, *cells])
    fields = {}
    for key, digits, unit, word in _FIELD.findall(line[:1000].replace('"', " ")):
        number = dialect.number(digits) if digits else None
        if number is None:
            number = Dialect(None, "," if dialect.decimal == "." else ".").number(digits)
        if meaning(key):
            fields[key.strip()] = re.split(r"[,;\s]+", word) if word else f"{number!r} {unit}"
    return fields


def header_fields(dialect: Dialect, header: list[str]) -> dict[str, Any]:
    lines = (line.lstrip("#%/ ") for line in header)
    return {key: value for line in lines for key, value in _line_fields(dialect, line).items()}


def _names_the_time(dialect: Dialect, line: str) -> bool:
    return any(map(is_time_name, dialect.split(line.lstrip("#%/ "))))


def _is_damaged_row(layout: Layout, line: str, above: list[str]) -> bool:
    """A title starts with a word, unless it stands below the columns' names."""
    dialect = layout.dialect
    if is_comment(line) or _names_the_time(dialect, line) or header_fields(dialect, [line]):
        return False
    cells = dialect.split(line)
    # Lines of bare figures are numbers in a form that we do not know, if there are many of them.
    bare = [re.fullmatch(r"[\W\d]*\d\W*", each) for each in (*above, line)]
    is_odd = _BOOKKEEPERS_MINUS.search(line) or (len(bare) > 5 and all(bare))
    if SPREADSHEET_ERROR.search(line) or (bare[-1] and is_odd and len(cells) == layout.width):
        return True
    titled = line.lstrip(" \t\"',;|")[:1].isalpha()
    below_names = any(
        _names_the_time(dialect, other) and len(dialect.split(other)) == layout.width
        for other in above
    )
    if layout.resembles_data(line):
        quantity = unit_in(cells[-1]) or split_unit(f"({cells[-1]})")[1]  # as in "20.5 kHz"
        return below_names or not (titled or quantity)
    titled &= not re.search(r"\d", cells[0])
    return below_names and not titled and any(_is_number(dialect, cell) for cell in cells)


def first_row(layout: Layout, lines: list[str]) -> int:
    """Empty and damaged rows count, so that the first is refused as any other would be."""

    def has_a_value(line: str) -> bool:
        return layout.starts_data(line) and not all(map(math.isnan, layout.parse(line) or []))

    def is_row(k: int) -> bool:
        above = lines[max(k - 5, 0) : k]
        return layout.starts_data(lines[k]) or _is_damaged_row(layout, lines[k], above)

    start = next((k for k, line in enumerate(lines) if has_a_value(line)), len(lines) - 1)
    while start and is_row(start - 1):
        start -= 1
    return start


def _heads_column(dialect: Dialect, first: str, cells: list[str]) -> bool:
    """A sample is written like the next ones, and lies near them."""
    if any(re.fullmatch(r"-?\d+[.,]0", cell) for cell in cells):
        return True
    values = np.array([dialect.number(cell) for cell in cells[:11]], dtype=float)
    usual = max(np.abs(np.diff(values)).max(), is_whole(values))
    return bool(abs(values[0] - int(first)) > 5 * usual)


def numbers_the_columns(layout: Layout, lines: list[str]) -> bool:
    """Whether the first line holds headings such as pandas' 0, or the numbers of sweeps."""
    split = (layout.dialect.split(line) for line in lines[: 1 + 100_000 // layout.width])
    rows = [[row[k].strip() for k in layout.numeric] for row in split if len(row) == layout.width]
    if len(rows) < 12 or not all(re.fullmatch(r"-?\d+", cell) for cell in rows[0]):
        return False
    heads = [
        _heads_column(layout.dialect, first, cells) for first, *cells in zip(*rows, strict=True)
    ]
    return sum(heads) > len(heads) / 2 and len(set(rows[0])) == len(rows[0])


def column_names(layout: Layout, header: list[str], first: str) -> list[str]:
    """Each column's name and unit, from the last two lines above the numbers."""
    names, dialect = [""] * layout.width, layout.dialect
    for line in [line for line in header if not header_fields(dialect, [line])][-2:]:
        if layout.resembles_data(line) and not _names_the_time(dialect, line):
            continue
        if dialect.delimiter is None:  # keep "time (ms)" together
            line = re.sub(r"\s+(?=[(\[])", "", line)
        cells = dialect.split(line.lstrip("#%/ "))
        if len(cells) not in (layout.width, layout.numeric[-1] + 1):
            # R gives its row names no heading.
            by_r = first.lstrip().startswith('"') or _names_the_time(dialect, line)
            numbered = layout.numeric[0] > 0 or dialect.split(first)[0].strip().isdecimal()
            cells = ["", *cells] if by_r and numbered and len(cells) == layout.width - 1 else []
        for k, cell in enumerate(cells):
            if names[k].isdecimal() and split_unit(f"({cell})")[1]:  # a channel's number and unit
                cell = f"({cell.strip()})"
            if cell.strip(" -") and f"({cell.strip()})" not in names[k]:
                names[k] = f"{names[k]} {cell.strip()}".strip()
    return names
