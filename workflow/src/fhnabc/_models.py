"""The package's own models. A new one is a subclass of `BaseModel`, and an entry in `MODELS`."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from .errors import InputError
from .model._interface import BaseModel
from .model._paper import PAPER


def _fitzhugh_nagumo(units: object) -> BaseModel:
    if units != "free":
        return PAPER
    from .free_units._model import FREE_UNITS

    return FREE_UNITS


def _extension(module: str, name: str) -> Callable[[object], BaseModel]:
    """Import it by name, so that it is no part of the code that reruns the paper's fits."""
    return lambda _units: getattr(import_module(module, __package__), name)


# By `BaseModel.name`. Each is given the setting `units`, and imports an extension only on use.
MODELS: dict[str, Callable[[object], BaseModel]] = {
    "paper": _fitzhugh_nagumo,
    "cell": _extension(".cells._model", "CELL"),
    "neuron": _extension(".neuron._model", "NEURON"),
}


def model_for(units: object, model: str | BaseModel = "paper") -> BaseModel:
    """Return the model that the setting `units` and the argument `model` of `fit` choose."""
    if isinstance(model, BaseModel):
        return model
    if not (isinstance(model, str) and model in MODELS):
        named = ", ".join(map(repr, MODELS))
        raise InputError(f"`model` is {model!r}. Give {named}, or a fhnabc.Model.")
    return MODELS[model](units)


def stored_model(units: object, stored: Mapping[str, Any]) -> BaseModel:
    """Return the model that a run describes. One from outside the package comes without code."""
    if stored["name"] in MODELS or "prior" not in stored:
        return model_for(units, stored["name"])
    from .model._custom import Model

    return Model._without_code(stored)
