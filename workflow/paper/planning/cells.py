"""The sample sheet, as the rules need it. It is read only once a target needs it."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from fhnabc.errors import InputError
from fhnabc.experiments._sheet import Row, read_sheet

from .configuration import Config
from .params import as_json

_NO_SHEET = "Name yours with --config cells=FILE, or write one with: fhnabc example cells.tsv"


def _values_of(text: str) -> Iterator[object]:
    """Yield what the command line or a YAML file may have made of a group's name."""
    for parse in (float, yaml.safe_load):
        with suppress(ValueError, yaml.YAMLError):
            if len(text) < 40 and isinstance(value := parse(text), int | float):
                yield value


class Sheet:
    def __init__(self, config: Config) -> None:
        self.config, self.path = config, Path(config.get("cells", "cells.tsv")).expanduser()

    @cached_property
    def rows(self) -> dict[str, Row]:
        """The rows, by the names of their folders."""
        if not self.path.is_file():
            sys.exit(f"Error: there is no sheet {self.path}. {_NO_SHEET}")
        try:
            rows = read_sheet(self.path)
        except InputError as error:
            sys.exit(f"Error in the sheet {self.path}:\n{error.cause}")
        return {row.folder: row for row in rows}

    @cached_property
    def reference(self) -> str:
        """Snakemake makes 10 of '010' on the command line, whatever its quotes."""
        groups = list(dict.fromkeys(row.group for row in self.rows.values()))
        given = self.config.get("reference_group", groups[0])
        found = [group for group in groups if group == given or given in _values_of(group)]
        if len(found) != 1:
            sys.exit(
                f"Error in the config: `reference_group` is {given!r}, and the groups in "
                f"{self.path} are {', '.join(map(repr, groups))}. Choose one of them. A name that "
                "looks like a number is safest in a config file, in quotes."
            )
        return found[0]

    def _row(self, wildcards: Any) -> Row:
        if wildcards.cell not in self.rows:
            sys.exit(f"Error: {self.path} has no cell {wildcards.cell}. Check the target.")
        return self.rows[wildcards.cell]

    def recording(self, wildcards: Any) -> list[str]:
        """Snakemake would read braces as a wildcard, so such a file is watched as a setting."""
        return [str(file) for file in self._row(wildcards).files if "{" not in str(file)]

    def fit_settings(self, wildcards: Any) -> str:
        """The group is none of them, so that a change of groups repeats no fit."""
        row = self._row(wildcards)
        given = row.options | self.config.get("cell_fits", {})
        settings = {"name": row.name, "file": str(row.file), "sweeps": row.sweeps, "given": given}
        changed = [file.stat().st_mtime for file in row.files if "{" in str(file)]
        return as_json(settings | {"changed": changed or None})

    def summary_settings(self, wildcards: Any) -> str:
        cells = [
            {"name": row.name, "group": row.group, "folder": f"fits/{folder}", "signal": row.signal}
            for folder, row in self.rows.items()
        ]
        return as_json(
            {
                "sheet": cells,
                "reference": self.reference,
                "keep_unreproduced": self.config.get("keep_unreproduced", False),
            }
        )
