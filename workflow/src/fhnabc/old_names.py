"""The paths of earlier releases, which programs and pickles still use."""

import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, cast

# Each old module and where its contents are now, and as "module:name" what was renamed or changed.
# `_retired` holds the released forms that nothing else uses, and `_workflow` is workflow/paper.
MOVED = {
    "arrays": ["runtime.arrays"],
    "assessment.page": ["assessment._templates"],
    "assessment.page:MEANINGS": ["_retired"],
    "checkpoints": ["checkpoints"],
    "checks": ["series._checks", "model._grid_check", "_retired"],
    "compiled": ["runtime.compiled", "runtime.sources", "results.provenance"],
    "distance": ["_retired"],
    "intrinsics": ["runtime.intrinsics"],
    "kernels": ["sampler.kernels"],
    "kernels.olcm": ["sampler.kernels"],
    "kernels.standard": ["sampler.kernels"],
    "lanes": ["model.lanes"],
    "likelihood": ["model._likelihood", "_workflow.exact_posterior"],
    "mixture": ["sampler.smc"],
    "model": ["model.splitting"],
    "model.likelihood": ["model._likelihood", "_workflow.exact_posterior"],
    "model.units": ["_retired", "free_units._measurement", "free_units._model"],
    "noise": ["model.noise"],
    "population": ["sampler.population"],
    "posterior": ["_retired"],
    "priors": ["priors"],
    "progress": ["sampler.progress"],
    "provenance": ["results.provenance"],
    "recordings": ["recordings.reading", "series._window", "recordings.clocks", "_retired"],
    "recordings.accepting": ["_preflight"],
    "recordings.binary": [f"recordings.formats.{name}" for name in ("arrays", "variables", "axon")],
    "recordings.calibration": ["recordings._metadata"],
    "recordings.channels": ["recordings._sweep", "recordings._tables"],
    "recordings.checks": ["series._checks", "model._grid_check", "_retired"],
    "recordings.columns": ["recordings._tables", "recordings._sweep"],
    "recordings.download": ["_workflow.download"],
    "recordings.formats.belonging": ["recordings.formats._associations"],
    "recordings.free_settings": ["free_units._settings", "_retired"],
    "recordings.free_settings:Pace": ["free_units._settings:Events"],
    "recordings.free_settings:pace_of": ["free_units._settings:events_in"],
    "recordings.mendeley": ["_workflow.mendeley"],
    "recordings.preparing": ["model._interface", "_retired"],
    "recordings.resampling": ["recordings._stamps", "recordings.windows"],
    "recordings.roles": ["recordings._tables", "_retired"],
    "recordings.source": ["results.stored_series"],
    "recordings.statements": ["recordings._metadata"],
    "recordings.text": ["recordings.formats.text"],
    "recordings.thinning": ["series._window"],
    "recordings.timing": [
        "recordings._stamps",
        "recordings.clocks",
        "recordings._sweep",
        "_retired",
    ],
    "results.checkpoints": ["checkpoints"],
    "results.posterior": ["_retired"],
    "results.run": ["run", "results._record", "_retired"],
    "run": ["run", "results._record", "_retired"],
    "sampler": ["sampler.smc"],
    "sampler.distance": ["_retired"],
    "sampler.doubts": ["refinement._diagnostics"],
    "sampler.flaws": ["refinement._diagnostics"],
    "sampler.free_prior": ["free_units._prior", "_retired"],
    "sampler.guided": ["sampler._further_kernels"],
    "sampler.in_one_call": ["model._paper"],
    "sampler.judging": ["refinement._diagnostics"],
    "sampler.log_prior": ["sampler._further_kernels"],
    "sampler.mixture": ["sampler.smc"],
    "sampler.pace": ["sampler._batching"],
    "sampler.pace:Pace": ["sampler._batching:BatchPlanner"],
    "sampler.paths": ["_retired", "model._interface"],
    "sampler.prior_files": ["priors"],
    "sampler.priors": ["priors"],
    "sampler.proposals": ["sampler.smc", "settings"],
    "sampler.refinement": ["refinement._rounds"],
    "sampler.regression": ["refinement._regression"],
    "scaffold": ["cli.scaffold"],
    "storage": ["runtime.storage"],
    "streams": ["runtime.streams"],
    "summaries": ["summaries._alternatives", "summaries._spikes"],
    "summaries.autocorrelation": ["summaries._alternatives"],
    "summaries.binning": ["summaries.density"],
    "summaries.coarse": ["summaries._guiding"],
    "summaries.cuts": ["summaries._density_bound", "_retired"],
    "summaries.dynamics": ["refinement._summaries"],
    "summaries.spikes": ["summaries._spikes"],
    "summaries.target": ["_retired", "summaries._target"],
    "summaries.wasserstein": ["summaries._alternatives"],
    "workers": ["runtime.workers"],
}


def _places(module: str, name: str) -> Iterator[tuple[ModuleType, str]]:
    """Yield each module that may now hold a name of an old module, and what it would call it."""
    old = module.removeprefix("fhnabc.")
    for place in MOVED.get(f"{old}:{name}") or MOVED.get(old, []):
        home, _, renamed = place.partition(":")
        yield import_module(f"fhnabc.{home}"), renamed or name


def names_of(module: str) -> Callable[[str], Any]:
    """Return the `__getattr__` of a module whose contents or submodules have moved."""
    old = module.removeprefix("fhnabc.")

    def look_up(name: str) -> Any:
        if name == "__all__":
            homes = [sys.modules[module], *(home for home, _ in _places(module, ""))]
            renamed = [key.partition(":")[2] for key in MOVED if key.startswith(f"{old}:")]
            return renamed + [key for home in homes for key in vars(home) if key[0] != "_"]
        for home, key in () if name.startswith("__") else _places(module, name):
            if key in vars(home):
                return vars(home)[key]
        if f"{old}.{name}" in MOVED:
            return import_module(f"{module}.{name}")
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return look_up


def _retired_attribute(name: str) -> Any:
    """Return a property that keeps a released attribute, from its function in `_retired`."""
    return property(lambda self: getattr(import_module("fhnabc._retired"), name)(self))


class _Importer:
    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if name == "fhnabc._workflow":  # a wheel carries it, and a checkout has it two folders up
            spec, here = ModuleSpec(name, None, is_package=True), Path(__file__).parent
            carried = here / "template/workflow/paper"
            folder = carried if carried.is_dir() else here.parents[1] / "paper"
            spec.submodule_search_locations = [str(folder)]
            return spec
        if package != "fhnabc" or old not in MOVED or f"{MOVED[old][0]}.".startswith(f"{old}."):
            return None
        return ModuleSpec(name, cast(Any, self))

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        old = name.removeprefix("fhnabc.")
        vars(module)["__getattr__"] = names_of(name)
        # Where it can, an old name gives the new module itself, so that patching it has effect.
        if len(MOVED[old]) == 1 and not any(key.startswith(f"{old}:") for key in MOVED):
            sys.modules[name] = import_module(f"fhnabc.{MOVED[old][0]}")
        for child in (key for key in MOVED if key.startswith(f"{old}.")):
            sys.modules[f"fhnabc.{child}"] = import_module(f"fhnabc.{MOVED[child][0]}")


def install() -> None:
    """Go first, or a `__pycache__` left behind by an upgrade would pass for a package."""
    sys.meta_path.insert(0, _Importer())
