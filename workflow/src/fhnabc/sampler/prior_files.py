"""A user's prior, as a YAML file in the form that `describe_prior` reads."""

import os
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..runtime.storage import StrPath
from .priors import describe_prior, prior_from

_EXAMPLE = "{family: uniform, epsilon: [0.01, 1], gamma: [0, 20], beta: [0, 20], sigma: [0.01, 5]}"


def is_prior_file(prior: object) -> bool:
    return isinstance(prior, os.PathLike) or str(prior).lower().endswith((".yaml", ".yml"))


def read_prior(path: StrPath) -> dict[str, Any]:
    import yaml

    try:
        given = yaml.safe_load(Path(path).read_bytes())
        prior_from(given if isinstance(given, dict) else {})
    except OSError as error:
        raise InputError(
            f"Cannot open the prior {path}: {error.strerror}. Check the path."
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        cause = " ".join(str(error).split()).rstrip(".")
        raise InputError(
            f"Cannot use the prior {path}: {cause}. An example is {_EXAMPLE}"
        ) from None
    return describe_prior(given)
