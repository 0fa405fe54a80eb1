"""Lists of scenarios, from which workflow/rules/studies.smk puts its studies together."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from fhnabc.model._grid_check import QUIET_BANDWIDTH

from . import observations
from .configuration import Config
from .scenarios import Scenario


def varied(scenario: Scenario, field: str, values: list[Any], **changes: Any) -> list[Scenario]:
    return [replace(scenario, **changes, **{field: value}) for value in values]


def repeated(
    scenarios: list[Scenario], repeats: int, later_budget: int | None = None
) -> list[Scenario]:
    """Later repeats may stop sooner. Up to there, a run is the same whatever its budget."""
    runs = [replace(scenario, repeat=k) for scenario in scenarios for k in range(1, repeats + 1)]
    if later_budget is None:
        return runs
    return scenarios + [
        replace(s, budget=min(s.budget, later_budget)) for s in runs if s.repeat > 1
    ]


def grid_rows(config: Config) -> list[list[Scenario]]:
    """A row for each duration, from the most data to the least."""
    steps, budget = sorted(config["grid"]["steps"]), config["budgets"]["grid"]
    return [
        [Scenario(observations.grid_point(config, duration, step), budget) for step in steps]
        for duration in sorted(config["grid"]["durations"], reverse=True)
    ]


def diagonal(config: Config) -> list[tuple[float, float]]:
    """Durations and steps of the grid, from the most data to the least, with each duration once."""
    rows = grid_rows(config)
    points = [row[min(k, len(row) - 1)].observation.recipe for k, row in enumerate(rows)]
    return [(point["duration"], point["obs_step"]) for point in points]


def on_many_paths(config: Config) -> list[Scenario]:
    """The grid's diagonal on paths of their own. As a repeat, each has its own seed."""
    return [
        Scenario(
            observations.Observation(f"paths_{k}_T{duration:g}_dt{step:g}", step, duration),
            config["budgets"]["grid"],
            repeat=k,
        )
        for k in range(1, config["paths"] + 1)
        for duration, step in diagonal(config)
    ]


def by_percentile(config: Config, scenario: Scenario) -> list[Scenario]:
    usual, percentiles = config["sampler"]["percentile"], config["extras"]["percentiles"]
    return varied(
        scenario, "sampler", [{} if p == usual else {"percentile": p} for p in percentiles]
    )


def beside_refined(config: Config, scenarios: list[Scenario]) -> list[Scenario]:
    """Each, and its refinements after a small budget and after a tenth of its own."""
    small, method = config["extras"]["refinement"]["budget"], {"refine": True}
    beside = []
    for scenario in scenarios:
        budgets = sorted({small, max(small, scenario.budget // 10)})
        beside += [scenario, *varied(scenario, "budget", budgets, kernel="olcm", sampler=method)]
    return beside


def dataset_recipes(config: Config) -> dict[str, dict[str, Any]]:
    """How the datasets of each study of coverage are simulated."""
    simulation = config["simulation"]
    from_prior = {
        "duration": config["extras"]["calibration"]["duration"],
        "step": config["sampler"]["sim_step"],
        "prior": config["priors"]["uniform"],
        "seed": simulation["seed"],
    }
    even_quiet = from_prior | {"least_bandwidth": QUIET_BANDWIDTH}
    fine = {"theta": simulation["theta"], "path_step": simulation["step"]}
    fine["duration"] = max(config["grid"]["durations"])
    return {
        "calibration": from_prior,
        "calibration_prior": even_quiet,
        "calibration_fine": even_quiet | fine,
        "paths": from_prior | fine | {"cuts": diagonal(config)},
    }


def on_datasets(config: Config, study: str) -> list[Scenario]:
    """A fit of each dataset of a study of coverage. As a repeat, each has its own seed."""
    recipe, sizes = dataset_recipes(config)[study], config["extras"]["calibration"]
    method: dict[str, Any] = {"sampler": {"particles": sizes["particles"]}}
    if study != "calibration":
        sizes = config["extras"]["refinement"]
        method = {"kernel": "olcm", "sampler": {"refine": True, "least_bandwidth": QUIET_BANDWIDTH}}
    count = sizes["fine_paths" if study == "calibration_fine" else "datasets"]
    return [
        Scenario(
            observations.Observation(f"{study}_{k}", recipe["step"], recipe["duration"]),
            sizes["budget"],
            repeat=k,
            **method,
        )
        for k in range(1, count + 1)
    ]


def recording_scenario(config: Config, entry: dict[str, Any]) -> Scenario:
    observation = observations.recording(config, entry)
    method = {"budget": config["budgets"]["recordings"]} | observation.fitting
    named = ("budget", "summaries", "prior", "kernel")
    return Scenario(observation, **{key: method[key] for key in named if key in method})


def at_finer_steps(config: Config, recordings: list[Scenario]) -> list[Scenario]:
    """The chosen recordings at their own simulation step, and at half of it again and again."""
    study, scenarios = config["extras"]["sim_steps"], []
    for entry, scenario in zip(config["recordings"], recordings, strict=True):
        if entry["name"] in study["recordings"] and not scenario.observation.is_beyond_paper:
            usual = scenario.settings(config)["sim_step"]
            steps = [{"sim_step": usual / 2**k} for k in range(study["halvings"] + 1)]
            scenarios += varied(scenario, "sampler", steps, kernel="olcm", budget=study["budget"])
    return scenarios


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
