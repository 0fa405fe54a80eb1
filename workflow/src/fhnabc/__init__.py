"""Fit the stochastic FitzHugh-Nagumo model, or a model of your own, by SMC-ABC.

The paper's Algorithm 1 is in sampler/smc.py, and its Algorithm 2 is in model/splitting.py.
The public names are those of `__all__`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._released import install, names_of
from ._version import __version__ as __version__

if TYPE_CHECKING:
    from .errors import InputError as InputError
    from .fitting import fit as fit
    from .model._custom import Model as Model
    from .model._likelihood import log_likelihood as log_likelihood
    from .model._linear import exact_step as exact_step
    from .model._linear import exact_transition as exact_transition
    from .model.splitting import simulate as simulate
    from .recordings._cell_sweeps import Sweep as Sweep
    from .recordings._cell_sweeps import read_sweeps as read_sweeps
    from .recordings.reading import read_recording as read_recording
    from .run import Run as Run
    from .run import load_run as load_run
    from .series._observation import Observation as Observation
    from .summaries.canonical import canonical_summaries as canonical_summaries
    from .summaries.density import invariant_density as invariant_density
    from .summaries.spectrum import spectral_density as spectral_density

# Imported on first use, so that the command line can limit BLAS's threads before NumPy loads.
_MODULES = {
    "InputError": "errors",
    "Model": "model._custom",
    "Observation": "series._observation",
    "Run": "run",
    "Sweep": "recordings._cell_sweeps",
    "canonical_summaries": "summaries.canonical",
    "exact_step": "model._linear",
    "exact_transition": "model._linear",
    "fit": "fitting",
    "invariant_density": "summaries.density",
    "load_run": "run",
    "log_likelihood": "model._likelihood",
    "read_recording": "recordings.reading",
    "read_sweeps": "recordings._cell_sweeps",
    "simulate": "model.splitting",
    "spectral_density": "summaries.spectrum",
}
__all__ = list(_MODULES)
install()


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        return names_of(__name__)(name)
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
