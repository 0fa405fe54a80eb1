"""Which scenarios each study compares. A selection of them is aggregated under its name."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import observations
from .configuration import Config
from .scenarios import Scenario


def _repeated(scenarios: list[Scenario], repeats: int) -> list[Scenario]:
    return [replace(scenario, repeat=k) for scenario in scenarios for k in range(1, repeats + 1)]


def _recording_scenario(config: Config, entry: dict[str, Any]) -> Scenario:
    observation = observations.recording(config, entry)
    return Scenario(
        observation, config["budgets"]["recordings"], prior=observation.fitting["prior"]
    )


def listing_file(config: Config) -> str:
    return f"{config['results']}/downloads/listing.json"


def _sharing_a_run(own: Scenario, recordings: list[Scenario]) -> Scenario:
    """A series that the rat study fits too takes its name there, and keeps its own labels."""
    for rat in recordings:
        renamed = replace(rat.observation, labels=own.observation.labels)
        if replace(renamed, name=own.observation.name) == own.observation:
            return replace(own, observation=renamed)
    return own


def _other_channels(config: Config, recordings: list[Scenario]) -> list[Scenario]:
    numbers = config["extras"]["dataset"]
    if numbers == "all":  # known only once the `list_dataset` checkpoint has run
        listing = Path(listing_file(config))
        numbers = map(int, json.loads(listing.read_text())) if listing.exists() else []
    scenarios = []
    for number in numbers:
        for channel in config["extras"]["channels"]:
            entry = {"name": f"dataset-{number:04d}-{channel}", "label": f"{number:04d}"}
            own = _recording_scenario(config, entry | {"dataset": number, "channel": channel})
            scenarios.append(_sharing_a_run(own, recordings))
    return scenarios


def selections(config: Config) -> dict[str, list[Scenario]]:
    budgets, extras = config["budgets"], config["extras"]
    durations = sorted(config["grid"]["durations"], reverse=True)
    steps = sorted(config["grid"]["steps"])

    def at(duration: float, step: float) -> Scenario:
        return Scenario(observations.grid_point(config, duration, step), budgets["grid"])

    grid = [at(duration, step) for duration in durations for step in steps]
    best = grid[0]
    by_step = [at(durations[0], step) for step in steps]
    summaries = [
        replace(best, summaries=name, budget=budgets["summaries"])
        for name in ("structure", "canonical")
    ]
    recordings = [_recording_scenario(config, entry) for entry in config["recordings"]]
    calibration = extras["calibration"]
    return {
        "grid": _repeated(grid, config["repeats"]),
        "grid_edges": by_step + [at(duration, steps[0]) for duration in durations[1:]],
        "grid_extremes": [best, *grid[1:][-1:]],
        "summaries": summaries,
        "cost": _repeated(summaries, config["repeats"]),
        "priors": [
            replace(best, prior=name, budget=budgets["priors"])
            for name in ("uniform", "lognormal", "exponential")
        ],
        "kernels": [
            replace(best, kernel=name, budget=budgets["kernels"]) for name in ("standard", "olcm")
        ],
        "recordings": recordings,
        **{scenario.observation.name: [scenario] for scenario in recordings},
        # The extras
        "percentiles": [
            best
            if p == config["sampler"]["percentile"]
            else replace(best, sampler={"percentile": p})
            for p in extras["percentiles"]
        ],
        "wasserstein": [best, replace(best, summaries="wasserstein")],
        "acf": [best, replace(best, summaries="acf"), replace(best, summaries="structure_acf")],
        "repeats": _repeated([best], extras["repeats"]),
        "channels": _other_channels(config, recordings),
        "calibration": [
            Scenario(
                observations.calibration_dataset(config, k),
                calibration["budget"],
                repeat=k,  # so that each dataset has its own seed
                sampler={"particles": calibration["particles"]},
            )
            for k in range(1, calibration["datasets"] + 1)
        ],
        "steps": by_step,
    }
