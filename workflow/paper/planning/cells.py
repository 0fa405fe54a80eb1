"""The sample sheet, as the rules need it. It is read only once a target needs it."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from fhnabc._prior import CubePrior, given_ranges
from fhnabc.errors import InputError
from fhnabc.experiments._sheet import Row, read_sheet

from .configuration import Config
from .params import as_json, contents_of

# Where each `cell_model` leaves its result on a row. Every row is also measured, as with "none".
RESULT_FILES = {
    "none": "measures/{cell}.parquet",
    "cell": "fits/{cell}/estimates.parquet",
    "neuron": "neurons/{cell}/verdict.parquet",
}
_NO_SHEET = "Name yours with --config cells=FILE, or try: fhnabc example cells.tsv --steps"


def _values_of(text: str) -> Iterator[object]:
    """Yield what the command line or a YAML file may have made of a group's name."""
    for parse in (float, yaml.safe_load):
        with suppress(ValueError, yaml.YAMLError):
            if len(text) < 40 and isinstance(value := parse(text), int | float):
                yield value


class Sheet:
    def __init__(self, config: Config) -> None:
        self.config, self.path = config, Path(config.get("cells", "cells.tsv")).expanduser()
        self.model = config.get("cell_model", "cell")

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

    @cached_property
    def outcomes(self) -> list[str]:
        from fhnabc.experiments._quantities import COMPARED

        given = self.config.get("outcomes", [])
        names = given.split(",") if isinstance(given, str) else given
        names = [" ".join(name.replace("_", " ").lower().split()) for name in names]
        known = [name for name, own in COMPARED.items() if own.model in ("none", self.model)]
        for name in (name for name in names if name not in known):
            sys.exit(
                f"Error in the config: `outcomes` has {name!r}. With the `cell_model` "
                f"{self.model}, choose from {', '.join(known)}."
            )
        return list(dict.fromkeys(names))

    @cached_property
    def fitting(self) -> dict[str, Any]:
        """A prior's file is read here, so that its contents are among the jobs' settings."""
        settings = dict(self.config.get("cell_fits", {}))
        if "prior" in settings:
            from fhnabc.cells import _prior as of_cell
            from fhnabc.neuron import _prior as of_neuron

            own = of_neuron if self.model == "neuron" else of_cell
            try:
                given = given_ranges(settings["prior"], own.PARAMETERS)
                ranges = {name: ends for name, ends in given.items() if name != "family"}
                settings["prior"] = CubePrior.described(ranges, None, own.LEAST)
            except InputError as error:
                sys.exit(f"Error in the config: `cell_fits.prior`: {error.cause}")
        return settings

    def recording(self, wildcards: Any) -> list[str]:
        """Snakemake would read braces as a wildcard. Such a file is watched by its contents."""
        return [str(file) for file in self._row(wildcards).files if "{" not in str(file)]

    def _reading(self, row: Row) -> dict[str, Any]:
        """The group, animal and pair are no part of it, so that a change of them repeats no fit."""
        options = {name: value for name, value in row.options.items() if name != "thin"}
        settings = {"name": row.name, "file": str(row.file), "sweeps": row.sweeps}
        return settings | {"reading": options, "contents": contents_of(*row.files)}

    def measure_settings(self, wildcards: Any) -> str:
        return as_json(self._reading(self._row(wildcards)))

    def fit_settings(self, wildcards: Any) -> str:
        row = self._row(wildcards)
        thin = {name: value for name, value in row.options.items() if name == "thin"}
        return as_json(self._reading(row) | {"fitting": thin | self.fitting})

    def _files(self, folder: str) -> dict[str, str]:
        models = {"measured": "none"} | ({} if self.model == "none" else {"fitted": self.model})
        return {kind: RESULT_FILES[model].format(cell=folder) for kind, model in models.items()}

    def result_files(self) -> list[str]:
        return [file for folder in self.rows for file in self._files(folder).values()]

    def summary_settings(self, wildcards: Any) -> str:
        labels = ("name", "group", "animal", "pair", "signal")
        cells = [
            {label: getattr(row, label) for label in labels} | self._files(folder)
            for folder, row in self.rows.items()
        ]
        return as_json(
            {
                "sheet": cells,
                "reference": self.reference,
                "model": self.model,
                "outcomes": self.outcomes,
                "keep_unreproduced": self.config.get("keep_unreproduced", False),
            }
        )
