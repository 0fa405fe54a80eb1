"""How a text file writes its numbers, and which of its columns hold them."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from .._stamps import runs_like_time
from ..names import _ALL_MILLISECONDS, unit_in

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_COMMA_NUMBER = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark} ']\d{{3}})+(\D\d*)?") for mark in ",."}
_COMMENT = re.compile(r"\s*(#|%|//)")
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,}[!?]|#{3,}(?=[,;\t]\s*[-\d])|#N/A")
_BOOKKEEPERS_MINUS = re.compile(r"(?<![\w-])(\d[\d.,]*-|\(\d+[.,]\d+\))(?![\w-])")
_CLOCK_TIME = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")
_WITH_TIME_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]*)\s*")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not SPREADSHEET_ERROR.match(line.lstrip())


def _not_plain(cell: str) -> str:
    sign = " with its minus sign in front" if _BOOKKEEPERS_MINUS.search(cell) else ""
    return f"{cell.strip()[:30]!r} is not a plain number{sign}"


def stamps_in_ms(cells: list[str]) -> Array | None:
    """Times such as 0.1 ms, or times of day such as 12:30:05.0002, if they run like a clock."""
    if all(timed := [_WITH_TIME_UNIT.fullmatch(str(cell).replace(",", ".")) for cell in cells]):
        unit_of = cache(lambda word: _ALL_MILLISECONDS.get(unit_in(word) or "", np.nan))
        times = np.round([float(t[1]) and float(t[1]) * unit_of(t[2]) for t in timed if t], 9)
    elif all(stamps := [_CLOCK_TIME.search(str(cell)) for cell in cells]):
        parts = [[float((p or "0").replace(",", ".")) for p in f.groups()] for f in stamps if f]
        of_day = (np.array(parts) - parts[0]) @ [3_600_000, 60_000, 1000]
        times = np.round(np.unwrap(of_day, period=86_400_000), 6)  # past midnight
    else:
        return None
    return times if runs_like_time(times) else None


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None  # None is any run of white space
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        if '"' in line:
            line = line if self.delimiter else " ".join(line.split())
            return next(csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True))
        return line.split(self.delimiter)

    def number(self, cell: str) -> float | None:
        """NaN for a missing value, None for text."""
        cell, thousands = cell.strip(" \t'"), "," if self.decimal == "." else "."
        if thousands in cell or " " in cell or "'" in cell:
            if not _GROUPED[thousands].fullmatch(cell):
                return None
            cell = re.sub(f"[{thousands} ']", "", cell)
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return math.nan if cell.lower() in _MISSING else None


def _ambiguous(example: str, readings: str) -> InputError:
    return InputError(
        f"{example!r} may be {readings}. Only you can know which: set `decimal` to comma or point.",
        decimal="comma",
    )


def _find_delimiter(sample: list[str], decimal: str | None) -> str | None:
    unquoted = [re.sub(r'"[^"]*"', "0", line).strip() for line in sample]
    for delimiter in ";\t|":
        if any(delimiter in line for line in unquoted):
            return delimiter
    if decimal == "," or not any("," in line for line in unquoted):
        return None
    words = [word for line in sample for word in line.split() if word.lower() not in _MISSING]
    if decimal == "." or not all(_COMMA_NUMBER.fullmatch(word) for word in words):
        return ","
    if len(words) > len(sample) or any(re.search(r",0\d|^-0,|^[^,]*$", word) for word in words):
        return None  # whole numbers are never written so
    raise _ambiguous(words[0], "one number with a decimal comma, or two whole numbers")


def _find_dialect(sample: list[str], decimal: str | None) -> Dialect:
    delimiter = _find_delimiter(sample, decimal)
    if decimal:
        return Dialect(delimiter, decimal)
    point, comma = Dialect(delimiter, "."), Dialect(delimiter, ",")
    cells = [cell for line in sample for cell in islice(point.split(line), 1000)]
    as_point, as_comma = (sum(d.number(c) is not None for c in cells) for d in (point, comma))
    if as_point == as_comma:
        for cell in cells:
            if "," in cell and point.number(cell) is not None:
                raise _ambiguous(cell, "written with a decimal comma or a thousands separator")
    return comma if as_comma > as_point else point


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    width: int
    numeric: list[int]  # the columns that hold numbers

    def parse(self, line: str) -> list[float] | None:
        cells = self.dialect.split(line)
        if len(cells) <= self.numeric[-1] or any(cell.strip() for cell in cells[self.width :]):
            return None
        values = [self.dialect.number(cells[k]) for k in self.numeric]
        return None if None in values else values  # type: ignore[return-value]

    def starts_data(self, line: str) -> bool:
        values = None if line.lstrip().startswith(("%", "//")) else self.parse(line)
        if values is None:
            return False
        cells = [cell.strip() for cell in self.dialect.split(line)]
        if all(map(math.isnan, values)) and None in map(self.dialect.number, cells):
            return False  # a title, in a column of its own
        # pandas heads unnamed columns with their numbers
        numbers = [str(k) for k in range(len(cells))]
        return len(cells) == 1 or cells not in (numbers, ["", *numbers[:-1]])

    def resembles_data(self, line: str) -> bool:
        cells = self.dialect.split(line)
        fractions = (cell for cell in cells if self.dialect.decimal in cell)
        return len(cells) == self.width and any(
            self.dialect.number(c) is not None for c in fractions
        )


def find_layout(lines: list[str], decimal: str | None) -> Layout:
    """From the second half of the file, where no title is left."""
    later = lines[len(lines) // 2 :]
    sample = [line for line in later[:: 1 + len(later) // 500] if not is_comment(line)]
    dialect = _find_dialect(sample, decimal)
    rows = [dialect.split(line) for line in sample]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    early = [dialect.split(line) for line in lines[40:60] if len(lines) > 200]
    numeric = []
    for k, cells in enumerate(zip(*(row for row in rows if len(row) == width), strict=True)):
        values = [dialect.number(cell) for cell in cells]
        if None not in values:  # a short channel has ended by then
            values += [dialect.number(row[k]) or math.nan for row in early if len(row) == width]
        if any(value is not None and not math.isnan(value) for value in values):
            numeric.append(k)
        elif 0 < k < width - 1 and (width > len(lines) or None not in values):
            numeric.append(k)  # a gap in a row of values, or an empty channel
    if not numeric or not any(re.search(r"\d", line) for line in sample):
        odd = "".join(
            [f": {_not_plain(cell)}" for cell in chain(*rows) if re.search(r"\d", cell)][:1]
        )
        raise InputError(f"It holds no numbers{odd}. Save the voltages as a column or a row.")
    return Layout(dialect, width, numeric)
