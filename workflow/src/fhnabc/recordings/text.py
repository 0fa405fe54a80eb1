"""CSV, TSV and plain text, as people and spreadsheets save them."""

import codecs
import csv
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from ..errors import InputError
from .columns import Columns, Selection

logger = logging.getLogger(__name__)

MOST_BYTES = 100_000_000
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_COMMENTS = ("#", "%", "//")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOOKALIKES = {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
_COMMA_NUMBER = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark} ']\d{{3}})+(\D\d*)?") for mark in ",."}


def _decode(raw: bytes) -> str:
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    if encoding is None and raw[:1000].count(0) > len(raw[:1000]) / 3:
        encoding = "utf-16-le" if raw[1:1000:2].count(0) > raw[:1000:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = raw.decode("latin-1")  # digits and µ are the same in the usual code pages
    if "\0" in text:
        raise InputError("it is not text. Save it as CSV, MAT, NPY, Parquet or ABF.")
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    return text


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
    return InputError(f"{example!r} may be {readings}. Set `decimal` to comma or point.")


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
        values = None if line.lstrip().startswith(_COMMENTS[1:]) else self.parse(line)
        if values is None:
            return False
        # pandas heads unnamed columns with their numbers
        cells = [cell.strip() for cell in self.dialect.split(line)]
        numbers = [str(k) for k in range(len(cells))]
        return len(cells) == 1 or cells not in (numbers, ["", *numbers[:-1]])

    def resembles_data(self, line: str) -> bool:
        cells = self.dialect.split(line)
        fractions = (cell for cell in cells if self.dialect.decimal in cell)
        return len(cells) == self.width and any(
            self.dialect.number(c) is not None for c in fractions
        )


def _find_layout(lines: list[str], decimal: str | None) -> Layout:
    """From the second half of the file, where no title is left."""
    later = lines[len(lines) // 2 :]
    sample = [line for line in later[:: 1 + len(later) // 500] if not line.startswith(_COMMENTS)]
    dialect = _find_dialect(sample, decimal)
    rows = [dialect.split(line) for line in sample]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    numeric = []
    for k, cells in enumerate(zip(*(row for row in rows if len(row) == width), strict=True)):
        values = [dialect.number(cell) for cell in cells]
        if any(value is not None and not math.isnan(value) for value in values):
            numeric.append(k)
        elif 0 < k < width - 1 and (width > len(lines) or None not in values):
            numeric.append(k)  # a gap in a row of values, or an empty channel
    if not numeric:
        raise InputError("it holds no numbers. Save the voltages as a column or a row of numbers.")
    return Layout(dialect, width, numeric)


def _values(layout: Layout, lines: Iterable[tuple[int, str]]) -> Iterator[float]:
    for number, line in lines:
        if (values := layout.parse(line)) is not None:
            yield from values
        elif not line.lstrip().startswith(_COMMENTS):
            raise InputError(
                f"line {number} is {line[:60]!r}, and the others hold {len(layout.numeric)} "
                "number(s). Repair or remove that line."
            )


def _names(layout: Layout, header: list[str]) -> list[str]:
    """A column's name and unit, from the last two lines above the numbers."""
    names = [""] * layout.width
    for line in header[-2:]:
        if layout.dialect.delimiter is None:  # keep "time (ms)" together
            line = re.sub(r"\s+(?=[(\[])", "", line)
        cells = layout.dialect.split(line.lstrip("#%/ "))
        if len(cells) == layout.width or len(cells) == layout.numeric[-1] + 1:
            for k, cell in enumerate(cells):
                names[k] = f"{names[k]} {cell.strip()}".strip()
    return [names[k] for k in layout.numeric]


def read_text(path: Path, selection: Selection) -> Columns:
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"it exceeds {MOST_BYTES // 10**6} MB of text. Shorten it, or save NPY.")
    numbered = enumerate(_decode(path.read_bytes()).splitlines(), start=1)
    lines = [(number, line) for number, line in numbered if line.strip(" \t,;|")]
    texts = [line for _, line in lines]
    layout = _find_layout(texts, {"comma": ",", "point": "."}.get(selection.decimal or ""))
    start = next((i for i, line in enumerate(texts) if layout.starts_data(line)), len(texts) - 1)
    values = np.fromiter(_values(layout, lines[start:]), float).reshape(-1, len(layout.numeric))
    if start and layout.resembles_data(texts[start - 1]):
        logger.warning("Warning: line %d, %.60r, is skipped as a header.", *lines[start - 1])
    note = f"numbers from line {lines[start][0]}" if start else ""
    if values.shape[1] <= len(values):
        return Columns(values, _names(layout, texts[:start]), note=note)
    labels = [layout.dialect.split(line)[0] if layout.numeric[0] else "" for line in texts[start:]]
    return Columns(values.T, labels[: len(values)], note=note)
