"""The answers to the questions that the rules ask."""

import json
import sys
from pathlib import Path
from typing import Any

from fhnabc.errors import InputError
from fhnabc.results.provenance import engine_sources
from fhnabc.runtime.sources import PACKAGE

from .configuration import Config, checked
from .observations import Observation
from .resources import Needs, fit_needs
from .studies import selections

WORKFLOW = Path(__file__).parents[1]


def as_json(settings: Any) -> str:
    """Snakemake notices a change of params reliably only in one string."""
    return json.dumps(settings, sort_keys=True)


def code(*patterns: str) -> list[str]:
    """Modules to list as inputs, because Snakemake does not follow imports."""
    folders = (WORKFLOW / "scripts", PACKAGE)
    return _relative([path for f in folders for pattern in patterns for path in f.rglob(pattern)])


def engine_code() -> list[str]:
    return _relative(engine_sources())


def _relative(paths: list[Path]) -> list[str]:
    """So that moving the project reruns nothing."""
    here = Path.cwd()
    return sorted(str(p.relative_to(here) if p.is_relative_to(here) else p) for p in paths)


class Plan:
    def __init__(self, config: Config) -> None:
        try:
            self.config = checked(config)
        except InputError as error:
            sys.exit(f"Error in the config: {error}")
        self.results = self.config["results"] = str(Path(self.config["results"]))
        self.update()

    def update(self) -> None:
        self.selections = selections(self.config)
        self.scenarios = {s.name: s for chosen in self.selections.values() for s in chosen}
        self.observations = {s.observation.name: s.observation for s in self.scenarios.values()}

    def observation(self, wildcards: Any) -> Observation:
        return self.observations[wildcards.observation]

    def observation_settings(self, wildcards: Any) -> str:
        """How to make it, and what checking it needs."""
        observation = self.observation(wildcards)
        given = self.config["sampler"] | observation.fitting
        check = {key: given[key] for key in ("center", "sim_step", "span_factor") if key in given}
        return as_json({"recipe": observation.recipe, "check": check})

    def observation_file(self, name: str) -> str:
        return f"{self.results}/observations/{name}.parquet"

    def observation_files(self, selection: str) -> list[str]:
        names = dict.fromkeys(s.observation.name for s in self.selections[selection])
        return [self.observation_file(name) for name in names]

    def series_file(self, wildcards: Any) -> str:
        if wildcards.scenario not in self.scenarios:
            sys.exit(f"Error: the config has no scenario {wildcards.scenario}. Check the target.")
        return self.observation_file(self.scenarios[wildcards.scenario].observation.name)

    def fit_settings(self, wildcards: Any) -> str:
        return as_json(self.scenarios[wildcards.scenario].settings(self.config))

    def needs(self, wildcards: Any, attempt: int = 1) -> Needs:
        scenario = self.scenarios[wildcards.scenario]
        return fit_needs(self.config, scenario, self.series_file(wildcards), attempt)

    def runs(self, selection: str) -> list[str]:
        return [f"{self.results}/runs/{s.name}" for s in self.selections[selection]]

    def labels(self, selection: str) -> str:
        return as_json([scenario.labels() for scenario in self.selections[selection]])

    def aggregate(self, selection: str) -> dict[str, str]:
        folder = f"{self.results}/aggregates/{selection}"
        return {table: f"{folder}/{table}.parquet" for table in ("history", "particles")}
