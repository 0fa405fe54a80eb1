"""Lists of scenarios, from which workflow/rules/studies.smk puts its studies together."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import observations
from .configuration import Config
from .scenarios import Scenario


def varied(scenario: Scenario, field: str, values: list[Any], **changes: Any) -> list[Scenario]:
    return [replace(scenario, **changes, **{field: value}) for value in values]


def repeated(scenarios: list[Scenario], repeats: int) -> list[Scenario]:
    return [replace(scenario, repeat=k) for scenario in scenarios for k in range(1, repeats + 1)]


def grid_rows(config: Config) -> list[list[Scenario]]:
    """A row for each duration, from the most data to the least."""
    steps, budget = sorted(config["grid"]["steps"]), config["budgets"]["grid"]
    return [
        [Scenario(observations.grid_point(config, duration, step), budget) for step in steps]
        for duration in sorted(config["grid"]["durations"], reverse=True)
    ]


def by_percentile(config: Config, scenario: Scenario) -> list[Scenario]:
    usual, percentiles = config["sampler"]["percentile"], config["extras"]["percentiles"]
    return varied(
        scenario, "sampler", [{} if p == usual else {"percentile": p} for p in percentiles]
    )


def calibration_datasets(config: Config) -> list[Scenario]:
    calibration = config["extras"]["calibration"]
    return [
        Scenario(
            observations.calibration_dataset(config, k),
            calibration["budget"],
            repeat=k,  # so that each dataset has its own seed
            sampler={"particles": calibration["particles"]},
        )
        for k in range(1, calibration["datasets"] + 1)
    ]


def recording_scenario(config: Config, entry: dict[str, Any]) -> Scenario:
    observation = observations.recording(config, entry)
    method = {"budget": config["budgets"]["recordings"]} | observation.fitting
    named = ("budget", "summaries", "prior", "kernel")
    return Scenario(observation, **{key: method[key] for key in named if key in method})


def listing_file(config: Config) -> str:
    return f"{config['results']}/downloads/listing.json"


def _sharing_a_run(own: Scenario, recordings: list[Scenario]) -> Scenario:
    """A series that the rat study fits too takes its name there, and keeps its own labels."""
    for rat in recordings:
        renamed = replace(rat.observation, labels=own.observation.labels)
        if replace(renamed, name=own.observation.name) == own.observation:
            return replace(own, observation=renamed)
    return own


def other_channels(config: Config, recordings: list[Scenario]) -> list[Scenario]:
    numbers = config["extras"]["dataset"]
    if numbers == "all":  # known only once the `list_dataset` checkpoint has run
        listing = Path(listing_file(config))
        numbers = map(int, json.loads(listing.read_text())) if listing.exists() else []
    scenarios = []
    for number in numbers:
        for channel in config["extras"]["channels"]:
            entry = {"name": f"dataset-{number:04d}-{channel}", "label": f"{number:04d}"}
            own = recording_scenario(config, entry | {"dataset": number, "channel": channel})
            scenarios.append(_sharing_a_run(own, recordings))
    return scenarios
