"""CSV, TSV and plain text, as people and spreadsheets save them."""

import codecs
import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from .._stamps import is_whole
from .._sweep import Selection
from .._tables import Columns, text_columns
from ..names import is_time_name
from .dialects import Dialect as Dialect
from .dialects import Layout, _not_plain, find_layout, is_comment, stamps_in_ms
from .headers import column_names, first_row, header_fields, numbers_the_columns

logger = logging.getLogger(__name__)

Line = tuple[int, str]  # with its number

MOST_BYTES = 100_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[^\t\n\r\f\x1a -\U0010ffff]")
_LOOKALIKES = dict(zip("\uff08\uff09\uff0d\uff0e", "()-.", strict=True))  # of East Asian keyboards
_LOOKALIKES |= {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}


def _encoding(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    if raw[:1000].count(0) > len(raw[:1000]) / 3:
        return "utf-16-le" if raw[1:1000:2].count(0) > raw[:1000:2].count(0) else "utf-16-be"
    return "utf-8"


def _opening(path: Path) -> str:
    raw = np.fromfile(path, np.uint8, 2**16).tobytes()
    return raw.decode(_encoding(raw), "replace")


def is_text(path: Path) -> bool:
    return not _CONTROL.search(_opening(path))


def without_lookalikes(text: str) -> str:
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    return text


def _as_saved(path: Path) -> str:
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"It exceeds {MOST_BYTES // 10**6} MB of text. Shorten it, or save NPY.")
    raw = path.read_bytes()
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError:
        text = raw.decode("cp1252", "replace")  # digits and µ are the same in the usual code pages
    if "\0" in text:
        raise InputError(
            "It is not text, and its ending is of no known format. "
            "Give it its own ending back, or export it as CSV, MAT or NWB."
        )
    return text


def decoded(path: Path) -> str:
    return without_lookalikes(_as_saved(path))


def _values(layout: Layout, lines: Iterable[Line]) -> Iterator[float]:
    for number, line in lines:
        if (values := layout.parse(line)) is not None:
            yield from values
        elif not is_comment(line):
            cells = (c for k, c in enumerate(layout.dialect.split(line)) if k in layout.numeric)
            faults = (_not_plain(cell) for cell in cells if layout.dialect.number(cell) is None)
            fault = next(faults, f"the others hold {len(layout.numeric)} number(s)")
            raise InputError(f"Its line {number} is {line[:60]!r}: {fault}. Repair or remove it.")


def _looks_wrapped(rows: Array) -> bool:
    """One series, if it is smoother along the lines and round their ends than down the columns."""
    if len(rows) < max(20, rows.shape[1]) or rows.shape[1] < 2 or not np.isfinite(rows).all():
        return False
    along, onward = np.diff(rows), rows[1:, 0] - rows[:-1, -1]
    down = np.diff(rows, axis=0)
    return bool(max(np.mean(along**2), np.mean(onward**2)) < 0.6 * np.mean(down**2))


def _numbers(layout: Layout, lines: list[Line], arranged: str | None, named: bool) -> Array:
    """A row for each line, or a single column of numbers that were wrapped into lines."""
    last = [layout.dialect.number(cell) for cell in layout.dialect.split(lines[-1][1])]
    short = last if len(last) < layout.width and None not in last else []
    whole = lines[:-1] if short else lines
    rows = np.fromiter(_values(layout, whole), float).reshape(-1, len(layout.numeric))
    if arranged == "wrapped":
        return np.append(rows, np.array(short, dtype=float))[:, np.newaxis]
    if not arranged and not named and _looks_wrapped(rows):
        raise InputError(
            f"Its lines of {rows.shape[1]} numbers read as one series that is wrapped into lines, "
            "as R's write() does it. If so, set `layout` to wrapped, and otherwise to columns.",
            layout="wrapped",
        )
    return np.vstack([rows, list(_values(layout, lines[-1:]))]) if short else rows


def _with_other_columns(
    table: Columns, layout: Layout, names: list[str], lines: list[str]
) -> Columns:
    """Times with their unit or of day are a clock if the table has none. Other text is named."""

    def cells(k: int) -> Iterator[str]:
        return ("".join(layout.dialect.split(line)[k : k + 1]).strip() for line in lines)

    texts: dict[str, str] = {}
    for k in sorted(set(range(layout.width)) - set(layout.numeric)):
        if not ((first := next(cells(k))) or names[k]):
            continue
        may_be_clock = any(map(str.isdecimal, first)) and not any(map(is_time_name, table.names))
        times = stamps_in_ms(list(cells(k))) if may_be_clock else None
        if times is not None and len(times) == len(table.values):
            values = np.column_stack([times, table.values])
            table = replace(table, values=values, names=["time (ms)", *table.names])
        else:
            texts[names[k] or f"column {k + 1}"] = next(filter(None, cells(k)), "")
    return replace(table, warnings=table.warnings + text_columns([*texts], [*texts.values()]))


def _by_rows(values: Array, layout: Layout, header: list[str], lines: list[str]) -> Columns:
    """A channel on each line. Under an empty heading, its first number is its row's."""
    labels = [layout.dialect.split(line)[0] if layout.numeric[0] else "" for line in lines]
    headings = layout.dialect.split(header[-1]) if header else []
    numbered = not layout.numeric[0] and len(headings) == layout.width and not headings[0].strip()
    numbered |= bool(len(values) > 1 and np.isnan(values[0, 0]) and is_whole(values[1:, 0]))
    return Columns(values.T[int(numbered) :], labels[: len(values)])


def _empty_lines(lines: list[Line], layout: Layout) -> list[str]:
    """In a lone column, an empty line may be a missing value."""
    jumps = np.flatnonzero(np.diff([number for number, _ in lines]) > 1)
    if layout.width > 1 or not 0 < len(jumps) < len(lines) / 2:
        return []
    return [
        f"line {lines[jumps[0]][0] + 1} is empty, and is skipped. If a value is missing there, "
        "keep a stretch without gaps, with `start` and `duration`."
    ]


def _skipped(layout: Layout, above: list[Line]) -> list[str]:
    """A title that holds a fraction may have been meant as a row."""
    last_word = above[-1][1].rpartition(" ")[2] if above and layout.width == 1 else ""
    if not above or not any(map(layout.resembles_data, (above[-1][1], last_word))):
        return []
    stated = header_fields(layout.dialect, [above[-1][1]])
    return [] if stated else ["line {}, {!r:.60}, is skipped as a header.".format(*above[-1])]


def _table(layout: Layout, header: list[str], body: list[Line], arranged: str | None) -> Columns:
    rows = [line for _, line in body if not is_comment(line)]
    names = column_names(layout, header, body[0][1])
    named = any(names[k] and not is_comment(header[-1]) for k in layout.numeric)
    values = _numbers(layout, body, arranged, named)
    if arranged == "wrapped":
        return Columns(values, [""])
    if values.shape[1] > len(values) and arranged != "columns":
        return _by_rows(values, layout, header, rows)
    table = Columns(values, [names[k] for k in layout.numeric])
    return _with_other_columns(table, layout, names, rows)


def table_of(text: list[str], selection: Selection, first_line: int = 1) -> Columns:
    lines = [(number, line) for number, line in enumerate(text, first_line) if line.strip(" \t,;|")]
    texts = [line for _, line in lines]
    layout = find_layout(texts, {"comma": ",", "point": "."}.get(selection.decimal or ""))
    start = first_row(layout, texts)
    logger.debug("The text has %s, from line %d on.", layout, lines[start][0])
    header, body = texts[:start], lines[start:]
    note = f"numbers from line {body[0][0]}" if start else ""
    if numbers_the_columns(layout, texts[start:]):
        number, line = body.pop(0)
        note = f"line {number}, {line[:40]!r}, is taken for pandas' header and not for a sample"
    table = _table(layout, header, body, selection.layout)
    warnings = (*_skipped(layout, lines[:start]), *_empty_lines(body, layout), *table.warnings)
    return replace(
        table, note=note, fields=header_fields(layout.dialect, header), warnings=warnings
    )


def read_text(path: Path, selection: Selection) -> Columns:
    lines = decoded(path).splitlines()
    if lines and lines[0].split()[:1] == ["ATF"]:  # Axon's text counts its lines and columns there
        lines[1:2] = [""]
    return table_of(lines, selection)
