"""The module paths of earlier releases, which programs and pickles still use."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

# Each old module, and where its contents are now.
MOVED = {
    "arrays": ["runtime.arrays"],
    "checkpoints": ["results.checkpoints"],
    "checks": ["recordings.checks"],
    "compiled": ["runtime.compiled", "runtime.sources", "results.provenance"],
    "distance": ["sampler.distance"],
    "intrinsics": ["runtime.intrinsics"],
    "kernels": ["sampler.kernels"],
    "kernels.olcm": ["sampler.kernels"],
    "kernels.standard": ["sampler.kernels"],
    "lanes": ["model.lanes"],
    "likelihood": ["model.likelihood"],
    "mixture": ["sampler.mixture"],
    "model": ["model.splitting"],
    "noise": ["model.noise"],
    "population": ["sampler.population"],
    "posterior": ["results.posterior"],
    "priors": ["sampler.priors"],
    "progress": ["sampler.progress"],
    "provenance": ["results.provenance"],
    "recordings": ["recordings.reading", "recordings.thinning", "recordings.timing"],
    "recordings.binary": [
        "recordings.formats.arrays",
        "recordings.formats.variables",
        "recordings.formats.axon",
    ],
    "recordings.text": ["recordings.formats.text"],
    "run": ["results.run"],
    "sampler": ["sampler.smc"],
    "scaffold": ["cli.scaffold"],
    "storage": ["runtime.storage"],
    "streams": ["runtime.streams"],
    "workers": ["runtime.workers"],
}


def _homes(module: str) -> list[ModuleType]:
    return [import_module(f"fhnabc.{new}") for new in MOVED[module.removeprefix("fhnabc.")]]


def names_of(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of an old module that was split, or whose name a folder has taken."""

    def look_up(name: str) -> Any:
        if name == "__all__":
            return [key for home in _homes(module) for key in vars(home) if key[0] != "_"]
        if f"{module.removeprefix('fhnabc.')}.{name}" in MOVED:
            return import_module(f"{module}.{name}")
        if not name.startswith("__"):
            for home in (*_homes(module), sys.modules[module]):
                if name in vars(home):
                    return vars(home)[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return look_up


class _Importer:
    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package != "fhnabc" or old not in MOVED or MOVED[old][0].startswith(f"{old}."):
            return None
        return ModuleSpec(name, cast(Any, self))

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        home, *others = _homes(name)
        vars(module)["__getattr__"] = names_of(name)
        # Where it can, an old name gives the new module itself, so that patching it has effect.
        sys.modules[name] = module if others else home
        for child in (f"fhnabc.{old}" for old in MOVED):
            if child.startswith(f"{name}."):
                sys.modules[child] = _homes(child)[0]


def install() -> None:
    """In first place, or a `__pycache__` left behind by an upgrade would pass for a package."""
    sys.meta_path.insert(0, _Importer())
