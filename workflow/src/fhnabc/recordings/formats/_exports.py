"""What LabChart, PatchMaster and Stimfit export: plain tables and arrays, arranged in sweeps."""

import re
from dataclasses import replace
from itertools import pairwise, zip_longest
from pathlib import Path

from .._sweep import Selection, Sweep
from .._tables import sweep_of
from .dialects import Dialect, stamps_in_ms
from .headers import header_fields
from .text import decoded, table_of
from .trees import matlab_leaves
from .variables import _columns


def _blocks(lines: list[str], opening: str) -> list[range]:
    firsts = [k for k, line in enumerate(lines) if re.match(opening, line)]
    return [range(*ends) for ends in pairwise([*firsts, len(lines)])]


def _in_blocks(path: Path, opening: str) -> tuple[list[str], list[range]]:
    return (lines := decoded(path).splitlines()), _blocks(lines, opening)


def _only(lines: list[str], block: range, unwanted: str) -> list[str]:
    return [re.sub(unwanted, "", lines[k]) for k in block]


def _clock_names(rows: list[str], gap: str) -> list[str]:
    """LabChart gives no title to its optional columns of dates and times."""
    cells = [row.split(gap, 2) for row in rows if row.strip(gap)]
    dates = ["date"] if re.fullmatch(r"\d+([/.-]\d+){2}", cells[0][0]) else []
    times = stamps_in_ms([f"{row[len(dates)]} s" for row in cells if len(row) > len(dates)])
    return dates + ([] if times is None else ["time"])


def read_labchart(path: Path, selection: Selection) -> Sweep:
    lines, blocks = selection._once(_in_blocks, path, r"\s*Interval=")
    block = blocks[selection.sweep_index(len(blocks))]
    interval, rows = lines[block.start].strip(), _only(lines, block, r"^\s*\w+=.*|[\s;,]*#.*")
    gap = interval[len("Interval=")]
    said = {key: cells for key, *cells in (lines[k].rstrip(gap).split(gap) for k in block[:12])}
    about = (said.get(f"{key}=", []) for key in ("ChannelTitle", "UnitName", "Range"))
    names = [
        f"{title} ({unit.strip('*') or limit.rpartition(' ')[2]})".removesuffix(" ()")
        for title, unit, limit in zip_longest(*about, fillvalue="")
    ]
    rows[0] = gap.join(_clock_names(rows, gap) + names) if names else ""
    table = table_of(rows, selection, block.start + 1)
    table = replace(table, fields=header_fields(Dialect(gap), [interval]))
    return replace(sweep_of(table), count=len(blocks))


def read_patchmaster(path: Path, selection: Selection) -> Sweep:
    """A sweep's traces stand side by side, or one below the other."""
    lines, blocks = selection._once(_in_blocks, path, r'"?Sweep_\d')
    block = blocks[selection.sweep_index(len(blocks))]
    lines = _only(lines, block, r'^"?(Series|Trace)_\d.*')
    parts = [
        sweep_of(table_of(lines[trace.start : trace.stop], selection, block[trace.start] + 1))
        for trace in _blocks(lines, r'"?(Index|Time)')
    ]
    warnings = tuple(warning for part in parts for warning in part.warnings)
    return Sweep([c for part in parts for c in part.channels], "", warnings, len(blocks))


def read_stimfit(path: Path, selection: Selection) -> Sweep:
    leaves, channels = selection._once(matlab_leaves, path), []
    for name in ("".join(leaves[key].ravel()) for key in leaves if key.startswith("channels.ch")):
        own = {key: leaf for key, leaf in leaves.items() if key.startswith(f"{name}.section_")}
        sections = [key.removesuffix("data") for key in own if key.endswith(".data")]
        section = sections[selection.sweep_index(len(sections))]
        table = _columns({key: own[key] for key in own if key.startswith(section)}, Selection())
        channels += [replace(sweep_of(table).channels[0], name=name, heading="")]
    return Sweep(channels, count=len(sections))
