"""A user's model in the jobs. A setting that has the key `own_model` names its file."""

import runpy
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from fhnabc import simulate
from fhnabc._models import model_for
from fhnabc._prior import BasePrior
from fhnabc.model._interface import BaseModel
from fhnabc.priors import prior_from
from fhnabc.runtime.arrays import Array
from fhnabc.settings import Settings


@cache
def names_in(file: str) -> dict[str, Any]:
    """Run the file, which may import those beside it."""
    sys.path.append(str(Path(file).resolve().parent))
    return runpy.run_path(file, run_name="own_model")


def model_of(setting: Mapping[str, Any]) -> BaseModel:
    file = setting.get("own_model")
    return names_in(file)["model"] if file else model_for(setting.get("units"))


def prior_of(setting: Mapping[str, Any]) -> BasePrior:
    if "own_model" in setting:
        return model_of(setting).prior_for(Settings())
    return prior_from(setting)


def path_of(theta: Any, duration: float, step: float, seed: int, own_model: str = "") -> Array:
    simulator = names_in(own_model)["model"].path if own_model else simulate
    return simulator(theta, duration, step, seed)
