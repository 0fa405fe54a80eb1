"""The plan of `snakemake own_model`: the paper's simulation study, for a user's model."""

import sys
import traceback
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fhnabc import InputError, Model
from fhnabc.results.provenance import _options_of
from fhnabc.runtime.sources import fingerprint
from fhnabc.series._checks import SHORTEST
from fhnabc.settings import Settings, whole_ratio

from ..own_model import names_in
from .command_line import is_a_job
from .configuration import MOST_OBSERVATION_STEPS, Config
from .outputs import Output
from .params import as_json, particle_code, relative_if_inside
from .plan import Plan
from .scenarios import Scenario

_OUTPUTS = (
    *(f"fig{number:02d}" for number in (2, 3, 4, 5, 6, 7, 11, 14, 15, 16)),
    *("table1", "table2", "extrafig5"),
)
_FINER = 10  # times, that the data are simulated than the fits' paths
_TAKEN = ("scenario", "repeat", "redraws", "data")  # by the aggregates' columns


class OwnStudy(Plan):
    """The user's config with the file's model, truth and grid, in the folder own_model."""

    def __init__(self, users: Plan) -> None:
        results = f"{users.results}/own_model"
        super().__init__(deepcopy(users.config) | {"results": results, "observation": "simulated"})
        self.start_file, file = users.start_file, Path(self.config["own_model"]).expanduser()
        try:
            self.own_file = relative_if_inside(file)
            names = _names_in(self.own_file)
            self.model: Model = names["model"]
            _adapt(self.config, names, self.own_file)
        except InputError as error:
            sys.exit(f"Error in {file}: {error.cause}")

    def study(self, name: str, scenarios: list[Scenario], **keeping: Any) -> dict[str, str]:
        return super().study(name, [replace(s, prior="own") for s in scenarios], **keeping)

    def code(self, script: str, fitting: dict[str, Any] | None = None) -> str:
        file = Path(self.own_file).resolve()
        return particle_code(script, *_options_of(self.model)) + fingerprint(
            file, roots=(file.parent,)
        )

    def observation_settings(self, wildcards: Any) -> str:
        sampler, recipe = self.config["sampler"], self.observation(wildcards).recipe
        check = {"check": {"span_factor": sampler["span_factor"]}, "own_model": self.own_file}
        return as_json({"recipe": recipe, "usual_step": sampler["sim_step"]} | check)

    def notes(self, truth: list[float], priors: Iterable[str]) -> list[str]:
        return []  # a truth outside the prior is refused

    def can_make(self, output: Output) -> bool:
        has_pairs = len(self.model.parameters) > 1
        return output.rule in _OUTPUTS and (has_pairs or output.rule != "fig05")


def _names_in(file: str) -> dict[str, Any]:
    if not Path(file).is_file():
        raise InputError("There is no such file. Check the path of `own_model`.")
    try:
        names = names_in(file)
    except Exception as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
        cause = error.cause if isinstance(error, InputError) else f"{error!r}. Mend that."
        raise InputError((f"In line {lines[-1]}: " if lines else "") + cause) from None
    if not isinstance(names.get("model"), Model) or "truth" not in names:
        raise InputError(
            "The file must define `model`, which is a fhnabc.Model, and `truth`, which has the "
            "values of its parameters. See docs/own_model.md."
        )
    return names


def _positive(names: dict[str, Any], key: str, default: Any) -> Any:
    """Return the file's number, or its list of numbers where the default is a list."""
    try:
        values = np.array(names.get(key, default), float)
        if (
            values.ndim == np.ndim(default)
            and values.size
            and (values > 0).all()
            and np.isfinite(values).all()
        ):
            return sorted(set(values.tolist())) if values.ndim else float(values)
    except (TypeError, ValueError):
        pass
    form = "a list of positive numbers" if np.ndim(default) else "a positive number"
    raise InputError(f"`{key}` is {names[key]!r}. Give {form}, or use that name for nothing else.")


def _truth(model: Model, given: Any) -> list[float]:
    try:
        whole = dict(zip(model.prior, model._whole_theta(given).tolist(), strict=True))
    except InputError:
        named = ", ".join(model.parameters)
        raise InputError(f"`truth` is {given!r}. Give a number for each of {named}.") from None
    for name, value in whole.items():
        if name not in model.parameters and value != model.prior[name]:
            raise InputError(f"The prior fixes {name} at another value than `truth`. Drop one.")
    bounds = model.prior_for(Settings()).bounds.T
    for name, (low, high) in zip(model.parameters, bounds, strict=True):
        if name in _TAKEN:
            raise InputError(f"The study's tables need the name {name}. Rename that parameter.")
        if not low <= whole[name] <= high:
            raise InputError(f"The prior rules out the true {name}, {whole[name]:g}. Widen it.")
    return [whole[name] for name in model.parameters]


def _adapt(config: Config, names: dict[str, Any], file: str) -> None:
    model: Model = names["model"]
    try:
        model.driven_by(None)
    except InputError:
        raise InputError(
            "The study has no input for the fifth argument of `step`. Drop it."
        ) from None
    grid = {key: _positive(names, key, default) for key, default in config["grid"].items()}
    usual = min(grid["steps"]) if "steps" in names else config["sampler"]["sim_step"]
    sim_step = config["sampler"]["sim_step"] = _positive(names, "sim_step", usual)
    data_step, longest = _positive(names, "data_step", sim_step / _FINER), max(grid["durations"])
    if longest / data_step > MOST_OBSERVATION_STEPS:
        raise InputError(
            "The data would take too many steps. Raise `data_step`, or lower `durations`."
        )
    for step in grid["steps"]:
        if not (whole_ratio(step, sim_step) and whole_ratio(step, data_step)):
            raise InputError(
                f"The step {step:g} is no multiple of `sim_step`, {sim_step:g}, and `data_step`, "
                f"{data_step:g}. Change one."
            )
        if (shortest := min(grid["durations"])) / step + 1 < SHORTEST:
            raise InputError(
                f"{shortest:g} at step {step:g} gives under {SHORTEST} values. Raise `durations`."
            )
        model.check_length(int(longest / step) + 1, Settings(obs_step=step, **config["sampler"]))
    if "durations" in names or "steps" in names:
        config["extras"]["calibration"]["duration"] = min(grid["durations"])
    truth = _truth(model, names["truth"])
    if model._stepper and not is_a_job():  # so that a dry run names a faulty step
        model.path(truth, data_step, data_step)
    path = {"theta": truth, "step": data_step, "duration": longest}
    config["simulation"] |= path | {"own_model": file}
    config["priors"]["uniform"] = config["priors"]["own"] = {"own_model": file}
    config |= {"grid": grid, "recordings": [], "paths": 0}
