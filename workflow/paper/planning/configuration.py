"""Check the config before any job starts. Every message names its key."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from snakemake.utils import update_config

from fhnabc._models import model_for
from fhnabc.errors import InputError
from fhnabc.model._paper import PAPER
from fhnabc.priors import PRIORS, is_prior_file, prior_from, read_prior
from fhnabc.runtime.yaml_files import check_extent
from fhnabc.series._checks import SHORTEST
from fhnabc.settings import CHOICES, Settings, whole_ratio

from ..verdicts.published import AUTHORS_PATH, LONG_DURATION
from . import PROJECT

Config = dict[str, Any]

SCHEMA = Path(__file__).parents[2] / "schemas/config.schema.yaml"
_REFINEMENT = {"datasets": 200, "fine_paths": 100, "budget": 20_000}  # for a config without it
_PATHS, _SIM_STEPS = 30, {"recordings": ["1554"], "halvings": 3, "budget": 500_000}  # likewise
_REPEATS, _COMPARED_PRIORS = 10, ["uniform", "lognormal", "exponential"]  # likewise
_OF_THE_PAPER = ("grid", "cost", "priors", "kernels")  # the repeated studies that are no extras
MOST_OBSERVATION_STEPS = 50_000_000


def observed_path(config: Config) -> dict[str, Any]:
    """The true theta, step and duration of the simulation study's path."""
    return AUTHORS_PATH if config["observation"] == "authors" else config["simulation"]


def repeats_of(config: Config, study: str) -> int:
    given = config["repeats"]
    repeats: dict[str, int] = given if isinstance(given, dict) else {"default": given}
    usual = repeats.get("default", _REPEATS)
    if study not in _OF_THE_PAPER:
        usual = min(usual, config["extras"]["repeats"])
    return repeats.get(study, usual)


def over_defaults(changes: Config) -> Config:
    """The project's config.yaml with those changes, as a workflow that is used as a module gets."""
    config: Config = yaml.safe_load((PROJECT / "config.yaml").read_bytes())
    update_config(config, changes)
    return config


def _coerce(value: Any, schema: Any) -> Any:
    """YAML reads 1e6 as text, `--config` makes text of nested numbers, and names can be digits."""
    schema = schema if isinstance(schema, dict) else {}
    kind = schema.get("type")
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {str(key): _coerce(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [_coerce(item, schema.get("items")) for item in value]
    if kind in ("number", "integer", ["integer", "object"]) and type(value) in (str, float):
        with suppress(ValueError):
            if math.isfinite(number := float(value)):
                return int(number) if number.is_integer() else number
        return str(value)
    if kind == ["integer", "string"] and re.fullmatch(r"\d+(\.0)?", str(value)):
        return int(float(value))
    if kind == "boolean" and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    return str(value) if kind == "string" and type(value) is int else value


def _explain(error: ValidationError) -> str:
    schema: Any = error.schema
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in error.absolute_path)
    instance: Any = error.instance
    if error.validator == "required":
        absent = next(name for name in schema["required"] if name not in instance)
        return f"`{f'{key}.{absent}'[1:]}` is missing. Add it: see docs/configuration.md."
    if error.validator != "additionalProperties":
        return f"`{key[1:]}`: {error.message.split(' does not match')[0]} " + (
            f"is refused. {schema['description']}"
            if error.validator == "pattern" and "description" in schema
            else f"({schema.get('description', 'see docs/configuration.md').rstrip('.')})."
        )
    known = list(schema["properties"])
    unknown = next(name for name in instance if name not in known)
    close = get_close_matches(unknown, known, n=1)
    cure = f"Did you mean `{close[0]}`?" if close else f"Choose from {', '.join(known)}."
    return f"`{f'{key}.{unknown}'[1:]}` is unknown. {cure}"


@contextmanager
def _blame(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"`{key}`: {error.cause}") from None


def _check_series(config: Config, duration: float, step: float) -> None:
    length = int(duration / step + 1e-6) + 1
    PAPER.check_length(length, Settings(obs_step=step, **config["sampler"]))
    if length < SHORTEST:
        raise InputError(f"{duration:g} at step {step:g} gives under {SHORTEST} values. Raise it.")


def _check_grid(config: Config) -> None:
    path = observed_path(config)
    if path["duration"] / path["step"] > MOST_OBSERVATION_STEPS:
        raise InputError(f"`simulation.step`: over {MOST_OBSERVATION_STEPS:,} steps. Raise it.")
    for step in config["grid"]["steps"]:
        with _blame("grid.steps"):
            Settings(obs_step=step, **config["sampler"])
            if not whole_ratio(step, path["step"]):
                raise InputError(f"Choose multiples of the observation's step, {path['step']:g}.")
        with _blame("grid.durations"):
            for duration in config["grid"]["durations"]:
                if duration > path["duration"]:
                    raise InputError(f"Choose up to the observation's, {path['duration']:g}.")
                _check_series(config, duration, step)
    with _blame("extras.calibration.duration"):
        duration = config["extras"]["calibration"]["duration"]
        _check_series(config, duration, config["sampler"]["sim_step"])


def _add_prior_file(config: Config, options: dict[str, Any]) -> None:
    """It joins the named priors. Its name goes into a run's folder, so it is not the file's."""
    if is_prior_file(file := options.get("prior", "")) and file not in config["priors"]:
        options["prior"] = f"file-of-{options['name']}" if "name" in options else "file"
        config["priors"][options["prior"]] = read_prior(file)


def recording_options(config: Config, entry: dict[str, Any]) -> dict[str, Any]:
    """An entry with its defaults. A model that has a prior of its own skips the rat prior."""
    options = config["recording_defaults"] | entry
    own = model_for(options.get("units")).defaults
    if options["prior"] == "rat" and "prior" not in entry:
        options["prior"] = own.get("prior", "rat")
    return {key: own[key] for key in ("kernel", "summaries") if key in own} | options


def _check_recordings(config: Config) -> None:
    names = Counter(entry["name"].lower() for entry in config["recordings"])
    entries = {f"recordings[{k}]": entry for k, entry in enumerate(config["recordings"], start=1)}
    for key, entry in ({"recording_defaults": {}} | entries).items():
        with _blame(key):
            _add_prior_file(config, entry or config["recording_defaults"])
            options = recording_options(config, entry)
            if options["prior"] not in config["priors"]:
                named = ", ".join(config["priors"])
                raise InputError(f"Choose its `prior` from {named}, or name a .yaml file.")
            if "obs_step" in options and "sim_step" in options:
                Settings(obs_step=options["obs_step"], sim_step=options["sim_step"])
            method = {key: options[key] for key in CHOICES if key in options}
            settings = Settings(**method, prior=config["priors"][options["prior"]])
            if entry and not (model := model_for(settings.units)).estimated_units:
                model.prior_for(settings)
            if "dataset" in entry and isinstance(options.get("channel"), str):
                raise InputError("The rat dataset's channels have no names. Give a number.")
            if entry and ("file" in entry) == ("dataset" in entry):
                raise InputError("Give either a `file` or a `dataset` recording's number.")
            if entry and names[entry["name"].lower()] > 1:
                raise InputError(f"The name {entry['name']} is used twice. Change one.")


def _check_compared_priors(config: Config) -> None:
    for name in config["compared_priors"]:
        with _blame("compared_priors"):
            if name not in config["priors"]:
                named = ", ".join(config["priors"])
                raise InputError(f"There is no prior {name}. Choose from {named}, or add it.")
            PAPER.prior_for(Settings(prior=config["priors"][name]))


@cache
def _schema() -> dict[str, Any]:
    return yaml.safe_load(SCHEMA.read_text(encoding="utf-8"))


def checked(raw: Config) -> Config:
    check_extent(raw)
    schema = _schema()
    config: Config = _coerce(raw, schema)
    errors = Draft202012Validator(schema).iter_errors(config)
    # A misspelt key also leaves one missing, and the spelling is the better clue.
    for error in sorted(errors, key=lambda error: error.validator == "required"):
        raise InputError(_explain(error))
    for name, prior in config["priors"].items():
        with _blame(f"priors.{name}"):
            prior_from(prior)
    config["priors"].setdefault("wide", PRIORS["wide"])
    config["extras"]["refinement"] = _REFINEMENT | config["extras"].get("refinement", {})
    config["extras"]["sim_steps"] = _SIM_STEPS | config["extras"].get("sim_steps", {})
    config.setdefault("paths", _PATHS)
    config["views"].setdefault("long_duration", LONG_DURATION)
    config.setdefault("compared_priors", list(_COMPARED_PRIORS))
    _check_compared_priors(config)
    _check_grid(config)
    _check_recordings(config)
    return config
