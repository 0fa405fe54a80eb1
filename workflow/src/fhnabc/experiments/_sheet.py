"""A sample sheet, checked before any fit starts. Every message names its row and column."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..recordings._files import files_of
from ..recordings._stimulus import STIMULUS, Stimulus
from ..recordings.formats.text import without_lookalikes
from ..recordings.names import _plain_unit
from ..recordings.options import OPTIONS, Options
from ..series._sweep_lists import sweeps_in
from ._sheet_files import heading, rows_of

_DESIGN = ("animal", "pair")
_COLUMNS = ("name", "file", "group", "sweeps", "thin", *_DESIGN, *OPTIONS, *STIMULUS)
# Sheets from before these columns may have notes under a like heading, such as "current".
_NEVER_SUGGESTED = ("voltage_unit", *_DESIGN, *STIMULUS)
_NOTHING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–")  # where an option belongs
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Row:
    name: str
    file: Path  # or a folder, or a pattern
    group: str
    sweeps: str
    options: dict[str, Any]  # of reading
    animal: str = ""
    pair: str = ""

    @property
    def signal(self) -> str:
        """What is read. Rows that share it are likely to be one cell."""
        channel, variable = self.options.get("channel", 1), self.options.get("variable")
        try:
            return repr((os.path.relpath(self.file), channel, variable))
        except ValueError:  # Windows has no relative path to another drive
            return repr((os.path.normpath(self.file), channel, variable))

    @property
    def files(self) -> list[Path]:
        """All that are read, of the voltage and of the current."""
        return files_of([self.file, *filter(None, [self.options.get("current_files")])])

    @property
    def folder(self) -> str:
        """The name if it is safe in any path and shell, and otherwise its plain part and a hash."""
        plain = re.sub(r"[^A-Za-z0-9_-]+", "_", self.name).strip("_-")[:40]
        mark = hashlib.sha256(self.name.encode()).hexdigest()[:8]
        return plain if plain == self.name else f"{plain or 'cell'}-{mark}"


def _number(text: str) -> float:
    """A program writes 1.125 for a fraction, but never 1.250."""
    with suppress(ValueError):
        if not re.fullmatch(r"[1-9]\d{0,2}(,\d{3}|\.\d\d0)", text):
            return float(text.replace(",", "."))
    raise InputError(
        f"{text!r} is no clear number. Write it as 1200 or 1.2, with no unit or mark for thousands."
    )


def _count(text: str) -> int:
    if not (found := re.fullmatch(r"0*([1-9][0-9]*)([.,]0{1,2})?", text)):
        raise InputError(f"{text!r} is no whole number from 1 up. Give one.")
    return int(found[1])


def _truth(text: str) -> bool:
    if text.lower() not in _TRUTHS:
        raise InputError(f"{text!r} is neither true nor false. Give one of those.")
    return _TRUTHS[text.lower()]


def _sweeps(text: str) -> str:
    text = re.sub(r"^(\d+)[.,]0$", r"\1", text)
    try:
        return ",".join(map(str, sweeps_in(text) or [])) or "all"
    except InputError as error:
        hint = " If a spreadsheet made a date or a fraction of them, format that column as text."
        raise InputError(error.cause + hint) from None


_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("start", "duration", "obs_step", "scale", "file_step"), _number),
    **dict.fromkeys(("time_unit", "decimal", "layout"), str.lower),
    "channel": lambda text: _count(text) if re.fullmatch(r"[-\d.,]+", text) else text,
    "voltage_unit": lambda text: _plain_unit(text).replace("µ", "u"),
    **{"sweeps": _sweeps, "thin": _count, "resample": _truth},
}


def _file(text: str, folder: Path) -> Path:
    for spelling in (text, text.replace("\\", "/")):
        path = folder / os.path.expanduser(spelling)  # noqa: PTH111
        try:
            if files_of(path)[0].is_file():
                return path
        except InputError:
            if path.is_dir():  # its own fault is told
                raise
    raise InputError(f"There is no file {folder / text}. Give its path from the sheet's folder.")


def _value(column: str, text: str, folder: Path) -> Any:
    if column in ("name", "file", "group"):
        if not text and column != "group":
            raise InputError("It is empty. Fill it in, or delete the row.")
        if re.search("[\t\r\n]", text):
            raise InputError("It holds a tab or a line break. Remove that, or close an open quote.")
        spelt = unicodedata.normalize("NFC", " ".join(text.split()))
        return _file(text, folder) if column == "file" else spelt
    if text.lower() in _NOTHING:
        return None
    if column in _DESIGN:
        return unicodedata.normalize("NFKC", " ".join(text.split()))
    if column == "current_files":
        return str(_file(text, folder))
    is_name = column in ("channel", "variable")
    value = _PARSERS.get(column, str)(text if is_name else without_lookalikes(text))
    if column in OPTIONS:
        Options(**{column: value})
    if column in STIMULUS:
        try:
            Stimulus(**{column: value})
        except InputError as error:
            hint = " If a spreadsheet made a time or a date of it, format that column as text."
            raise InputError(error.cause + hint) from None
    return value


def _resembled(word: str) -> list[str]:
    columns = [column for column in _COLUMNS if column not in _NEVER_SUGGESTED]
    shuffled = [c for c in columns if c[0] == word[:1] and sorted(c) == sorted(word)]
    return shuffled or get_close_matches(word, columns, 1, 0.85)


def _columns(number: int, header: list[str]) -> dict[str, int]:
    """Return where each known column is. Others are the user's notes, unless they look misspelt."""
    places: dict[str, int] = {}
    for place, text in enumerate(header):
        column, where = re.sub("^sweep$", "sweeps", heading(text)), f"Row {number}, column {text!r}"
        if column in places and column not in _DESIGN:
            raise InputError(f"{where}: There are two columns for `{column}`. Keep one.")
        if column in _COLUMNS:
            places.setdefault(column, place)
        elif close := _resembled(re.sub(r"_?[(\[].*", "", column)):
            raise InputError(
                f"{where}: Did you mean `{close[0]}`? Write just that, with times in ms. "
                "A column of notes needs a less similar heading."
            )
    return places


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def _clashes(entries: dict[int, dict[str, Any]]) -> list[str]:
    names: dict[str, int] = {}
    groups: dict[str, str] = {}
    faults = []
    is_grouped = any(entry.get("group") for entry in entries.values())
    for number, entry in entries.items():
        name, group = entry["name"], entry.get("group", "")
        if (first := names.setdefault(_folded(name), number)) != number:
            faults += [f"Row {number}, column `name`: Row {first} has {name!r} too. Change one."]
        if is_grouped and not group:
            faults += [f"Row {number}, column `group`: It is empty or merged. Give each cell one."]
        elif (other := groups.setdefault(_folded(group), group)) != group:
            faults += [f"Row {number}, column `group`: {group!r} is {other!r} above. Spell it so."]
    return faults


def read_sheet(path: Path) -> list[Row]:
    """Return a row for each cell, or refuse the sheet with its first faults."""
    (number, header), *rows = rows_of(path)
    places, width = _columns(number, header), max(k for k, text in enumerate(header, 1) if text)
    if not rows:
        raise InputError("It lists no cell. Add a row below the headings.")
    entries: dict[int, dict[str, Any]] = {}
    faults = []
    for number, cells in rows:
        if any(cells[width:]):
            faults += [
                f"Row {number}, after column {header[width - 1]!r}: There are more entries than "
                'headings. Add a heading, or quote an entry that has commas, as in "5,7,9".'
            ]
            continue
        entries[number] = entry = {}
        for column, place in places.items():
            try:
                entry[column] = _value(column, "".join(cells[place : place + 1]), path.parent)
            except InputError as error:
                faults += [f"Row {number}, column `{column}`: {error.cause}"]
    if faults := faults or _clashes(entries):
        more = [f"There are {len(faults) - _MOST_FAULTS} more."] * (len(faults) > _MOST_FAULTS)
        raise InputError("\n".join(faults[:_MOST_FAULTS] + more))
    return [_row(**{k: v for k, v in entry.items() if v is not None}) for entry in entries.values()]


def _row(name: str, file: Path, group: str = "", sweeps: str = "all", **options: Any) -> Row:
    design = [options.pop(column, "") for column in _DESIGN]
    return Row(name, file, group, sweeps, options, *design)


def in_its_row(error: InputError) -> str:
    """Return why a cell cannot be used, with the cures as columns of the sheet."""
    cures = [
        f"empty `{column}`" if value is None else f"set `{column}` to {value}"
        for column, value in error.cures.items()
    ]
    return error.cause + f" To go on, in its row, {' and '.join(cures)}." * bool(cures)
