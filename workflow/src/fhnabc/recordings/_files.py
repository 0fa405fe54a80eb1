"""The files of one cell: one, those of a folder or a pattern, or a list of these."""

import glob
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..runtime.storage import StrPath
from ._limits import check_sweeps
from .formats import _ENDINGS
from .names import _in_counting_order, _step_in

Files = StrPath | Sequence[StrPath]
_TEXT = (".asc", ".atf", ".csv", ".dat", ".sanpy", ".tsv", ".txt")


def listed_in(files: Files) -> list[StrPath]:
    return [files] if isinstance(files, str | os.PathLike) else list(files)


def named(files: Files) -> str:
    first, *others = listed_in(files) or ["an empty list"]
    return f"{first}{f' and {len(others)} more' * bool(others)}"


def _is_shown(path: Path) -> bool:
    """Systems and spreadsheets leave files such as .DS_Store and ~$cell.xlsx behind."""
    return path.is_file() and not path.name.startswith((".", "~$"))


def _in_folder(folder: Path) -> list[Path]:
    """Beside an acquisition program's files, text is taken for notes or stimuli."""
    files = list(filter(_is_shown, folder.iterdir()))
    for endings in (_ENDINGS.keys() - {".xlsx", ".xlsm"}, _TEXT, _ENDINGS):
        if found := [file for file in files if file.suffix.lower() in endings]:
            if len(kinds := sorted({file.suffix.lower() for file in found})) > 1:
                raise InputError(
                    f"The folder holds files of several kinds: {', '.join(kinds)}. Choose one by "
                    f"a pattern, such as {folder / f'*{kinds[0]}'}."
                )
            return found
    raise InputError("The folder holds no recording. Name the one that does, or give a pattern.")


def _found(place: StrPath) -> list[Path]:
    if (path := Path(place)).is_dir():
        return _in_folder(path)
    if path.exists() or not re.search(r"[*?[]", str(path)):
        return [path]
    # The name of a folder such as "cell [2]" is no pattern.
    root = next(folder for folder in (*path.parents, Path()) if folder.is_dir())
    matches = glob.glob(str(path.relative_to(root)), root_dir=root)  # noqa: PTH207
    if not (files := [root / match for match in matches if _is_shown(root / match)]):
        raise InputError(f"There is no such file, and none matches {path}. Check the path.")
    return files


def _place_of(file: Path) -> tuple[list[str], float, Path]:
    step = _step_in(file.stem)
    name, size = step if step and not math.isnan(step.size) else (file.name, 0)
    return [*map(_in_counting_order, (*file.parent.parts, name))], size, file


def files_of(files: Files) -> list[Path]:
    """Return each file once, with sweep_2 before sweep_10, and a_-100pA before a_-50pA."""
    if not (found := {file for place in listed_in(files) for file in _found(place)}):
        raise InputError("It names no file. Give at least one.")
    check_sweeps(len(found))
    return sorted(found, key=_place_of)


def marks_of(files: list[Path]) -> list[tuple[int, ...]]:
    """Return the numbers in each file's name that tell it from the others."""
    numbers = [[int(n) for n in re.findall(r"\d+", file.stem)] for file in files]
    common = set.intersection(*map(set, map(enumerate, numbers)))
    return [tuple(n for k, n in enumerate(own) if (k, n) not in common) for own in numbers]


def paired(voltages: list[Path], currents: list[Path]) -> dict[Path, Path]:
    """Both are in order. Their numbers must agree, unless the files are numbered by turns."""
    cure = "Give one file of current for each of voltage."
    if len(voltages) != len(currents):
        raise InputError(
            f"It has {len(voltages)} file(s) of voltage and {len(currents)} of current. {cure}"
        )
    marks, others = marks_of(voltages), marks_of(currents)
    for voltage, current, mark, other in zip(voltages, currents, marks, others, strict=True):
        if mark != other and set(marks) & set(others):
            raise InputError(f"By their order, {current.name} would go with {voltage.name}. {cure}")
    return dict(zip(voltages, currents, strict=True))
