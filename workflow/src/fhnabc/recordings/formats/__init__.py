"""Recognise a file's format, and read one sweep of it."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from .._sweep import Selection, Sweep
from .._sweep_columns import chosen, side_by_side
from .._tables import Columns, sweep_of
from ._exports import read_labchart, read_patchmaster, read_stimfit
from ._strathclyde import read_winedr, read_winwcp
from .arrays import read_numpy, read_parquet_columns
from .axon import read_axon
from .igor import read_igor, read_igor_text
from .neo_files import NEO_READERS, read_with_neo
from .nwb import read_nwb
from .spreadsheet import read_spreadsheet
from .text import _opening, is_text, read_text
from .trees import _is_hdf5, _top_names
from .variables import read_matlab, read_npz

Reader = Callable[[Path, Selection], Columns | Sweep]


class Format(NamedTuple):
    read: Reader
    parts: tuple[str, ...] = ()  # the options that choose a part of such a file


_TEXT, _ARRAYS = Format(read_text), Format(read_matlab, ("variable",))
_ENDINGS = {
    **dict.fromkeys(NEO_READERS, Format(read_with_neo, ("sweep",))),
    **dict.fromkeys((".h5", ".hdf5", ".mat"), _ARRAYS),
    **dict.fromkeys((".ibw", ".pxp"), Format(read_igor)),
    **dict.fromkeys((".xlsx", ".xlsm"), Format(read_spreadsheet, ("variable",))),
    ".abf": Format(read_axon, ("sweep",)),
    ".edr": Format(read_winedr, ("sweep",)),
    ".itx": Format(read_igor_text),
    ".npy": Format(read_numpy),
    ".npz": Format(read_npz, ("variable",)),
    ".nwb": Format(read_nwb, ("sweep",)),
    ".parquet": Format(read_parquet_columns),
    ".wcp": Format(read_winwcp, ("sweep",)),
}
# Patterns in a file's `_outline`, each with its format or with the reason for refusing it. An
# outline has sorted lines such as /group/name, /@attribute or /variable 2x3, or else a file's text.
_SIGNATURES: dict[str, Format | str] = {
    r"^/@nwb_version$": _ENDINGS[".nwb"],
    r"^/channels/ch0$(?s:.*)^/description$": Format(read_stimfit, ("sweep",)),
    r"\AIGOR\s(?s:.*)^WAVES": _ENDINGS[".itx"],
    r"\AInterval=[\t;,].*\s+(Excel|\w+Format|Channel|Range)": Format(read_labchart, ("sweep",)),
    r'^"?Sweep_\d+_\d.*\s+(Trace_.*\s+)?"?(Index|Time\[)': Format(read_patchmaster, ("sweep",)),
    r"^/data\b(?s:.*)^/dataend(?s:.*)^/(datastart(?! 1x1$)|scaleunits)": "It is LabChart's MAT "
    "export, with several traces or with 16-bit counts. Export it from LabChart as text.",
    r"^/(nwb|neurodata)_version$": "It is in NWB 1, and only NWB 2 is read. Use the dataset's "
    "NWB 2 files, or load a sweep with the AllenSDK and save it as NPZ or CSV.",
    # WaveSurfer's own reader, pywavesurfer, demands a NumPy that this package cannot use.
    r"^/header$(?s:.*)^/(sweep|trial)_\d+/analogScans$": "It holds WaveSurfer's raw counts. Load "
    "it with ws.loadDataFile in MATLAB, and save one trace as v, with its rate in Hz as fs.",
    r"^/@McsHdf5ProtocolType$": "It holds the raw counts of Multi Channel Systems. "
    "Export it as text from their DataManager.",
    r"\ADAT[12]\0": "It is HEKA PatchMaster's own file. Export its traces from there as ASCII.",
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
        cause = f"it lacks {cause}" if isinstance(error, KeyError) else cause
        raise InputError(
            f"It cannot be read as a {path.suffix or 'text'} file ({cause}). "
            "Check its ending, or save it again."
        ) from error


def _outline(path: Path) -> str:
    """Return the names at the top of an HDF5 or MAT file, and the beginning of any other."""
    if names := _top_names(path):
        return "\n".join(f"/{name}" for name in sorted(names))
    if is_text(path):
        return "\n".join(_opening(path).lstrip("\ufeff \r\n").splitlines())
    return np.fromfile(path, np.uint8, 8).tobytes().decode("latin-1")


def _format_of(path: Path, variable: str | None) -> Format:
    """Go by a program's signature, and then by the ending. Text is text under most endings."""
    outline, ending = _outline(path), path.suffix.lower()
    signed = next((to for mark, to in _SIGNATURES.items() if re.search(mark, outline, re.M)), None)
    is_own = ending in (".abf", ".itx", ".mat", ".npy", ".parquet", ".vhdr") or not is_text(path)
    general = _ARRAYS if _is_hdf5(path) else _TEXT
    if is_own or general is _ARRAYS:
        general = _ENDINGS.get(ending, general)
    # An array that is asked for by name is read as it stands, unless it is the cause of a refusal.
    is_named = variable and general is _ARRAYS
    if isinstance(signed, str) and (not is_named or re.search("(?i)(data|scans)$", variable or "")):
        raise InputError(signed)
    return signed if isinstance(signed, Format) and not is_named else general


def _sweep(read: Reader, path: Path, selection: Selection) -> Sweep:
    found = read(path, selection)
    return found if isinstance(found, Sweep) else sweep_of(found)


def _table(read: Reader, path: Path, selection: Selection) -> list[Sweep]:
    return side_by_side(_sweep(read, path, selection), selection.each_voltage)


def read_sweep(path: Path, selection: Selection) -> Sweep:
    if not path.is_file():
        raise InputError("There is no such file. Check the path.")
    with reporting_damage(path):
        read, parts = selection._once(_format_of, path, selection.variable)
        if selection.variable is not None and "variable" not in parts:
            raise InputError("This format has no variables. Drop `variable`.", variable=None)
        if "sweep" in parts:
            return _sweep(read, path, selection)
        return chosen(
            selection._once(_table, read, path, replace(selection, sweep=None, parsed={})),
            selection,
        )
