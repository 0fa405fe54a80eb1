"""A reader for each format. Each gives a table of numbers, or the channels of a sweep."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ..channels import Sweep, sweep_of
from ..columns import Columns, Selection
from .arrays import read_numpy, read_parquet_columns
from .axon import read_axon
from .igor import read_igor, read_igor_text
from .neo_files import NEO_READERS, read_with_neo
from .nwb import read_nwb
from .spreadsheet import read_spreadsheet
from .text import is_text, read_text
from .variables import read_matlab, read_npz


class Format(NamedTuple):
    read: Callable[[Path, Selection], Columns | Sweep]
    parts: tuple[str, ...] = ()  # the options that choose a part of such a file


_TEXT = Format(read_text)
_FORMATS = {
    ".abf": Format(read_axon, ("sweep",)),
    ".itx": Format(read_igor_text),
    ".mat": Format(read_matlab, ("variable",)),
    ".npy": Format(read_numpy),
    ".parquet": Format(read_parquet_columns),
    ".vhdr": Format(read_with_neo, ("sweep",)),
}
# Text that is saved with one of these endings is still read as text.
_BINARY_FORMATS = {
    **dict.fromkeys(NEO_READERS, Format(read_with_neo, ("sweep",))),
    **dict.fromkeys((".h5", ".hdf5"), Format(read_matlab, ("variable",))),
    **dict.fromkeys((".ibw", ".pxp"), Format(read_igor)),
    **dict.fromkeys((".xlsx", ".xlsm"), Format(read_spreadsheet, ("variable",))),
    ".npz": Format(read_npz, ("variable",)),
    ".nwb": Format(read_nwb, ("sweep",)),
}


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"This format needs a package that is missing ({error}). Install it with pip. "
            'The usual ones come with: pip install "fhnabc[formats]"'
        ) from error
    except Exception as error:  # each library has its own errors for a damaged file
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"It cannot be read as a {path.suffix or 'text'} file ({cause}). "
            "Check its ending, or save it again."
        ) from error


def _format_of(path: Path) -> Format:
    if (ending := path.suffix.lower()) in _FORMATS:
        return _FORMATS[ending]
    return _BINARY_FORMATS[ending] if ending in _BINARY_FORMATS and not is_text(path) else _TEXT


def read_sweep(path: Path, selection: Selection) -> Sweep:
    if not path.is_file():
        raise InputError("There is no such file. Check the path.")
    with reporting_damage(path):
        read, parts = _format_of(path)
        for name in ("sweep", "variable"):
            if getattr(selection, name) is not None and name not in parts:
                raise InputError(f"This format has no {name}s. Drop `{name}`.", **{name: None})
        found = read(path, selection)
        return found if isinstance(found, Sweep) else sweep_of(found)
