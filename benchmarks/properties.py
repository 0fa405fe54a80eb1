"""Are the intervals of a neuron's properties honest, and are they sharp? See docs/properties.md.

python benchmarks/properties.py simulated | parameters FOLDER OUT [--only NUMBER ...] [--threads N]
python benchmarks/properties.py seeds FOLDER OUT [--only NAME ...] [--threads N]

FOLDER and OUT are those of benchmarks/neuron.py, whose fits of the real cells are shared. Each
neuron's result is stored in OUT, so a study resumes, and `--only` runs a part of it.
"""

import argparse
import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from neuron import CELLS, fitted

import fhnabc
from fhnabc.neuron._choice import with_roles
from fhnabc.neuron._family import PROPERTIES, THRESHOLD
from fhnabc.neuron._properties import Probe, properties_of
from fhnabc.runtime.storage import read_parquet, write_parquet

NEURONS = range(1, 21)  # the distance was tuned on numbers above 100
SPREAD, KNEE_SPREAD, PATHS_OF_TRUTH = 0.1, 1.5, 255  # a share, and mV


def stored(file: Path, work_out: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    if not file.exists():
        write_parquet(work_out().reset_index(), file)
    return read_parquet(file)


def simulated_neuron(given: argparse.Namespace, number: int) -> tuple[fhnabc.Run, list]:
    """Perturb a draw from a real cell's fit, and give it that cell's currents and rig's noise."""
    name, rng = list(CELLS)[-number % len(CELLS)], np.random.default_rng(number)
    source = fitted(given, name).populations[0]
    draw = source.posterior.sample(random_state=rng).assign(weight=1.0)
    knee = draw["knee"] + KNEE_SPREAD * rng.standard_normal()
    draw[source.parameters] *= rng.lognormal(0, SPREAD, len(source.parameters))
    neuron, sweeps = replace(source, particles=draw.assign(knee=knee)), []
    for real in fhnabc.read_sweeps(given.folder / CELLS[name]):
        assert real.current is not None
        (voltage,) = neuron.respond(real.current, real.step, 1, int(rng.integers(2**32)))
        noise = np.median(np.abs(real.voltage[8:] - real.voltage[:-8])[: round(15 / real.step)])
        voltage += noise * rng.standard_normal(len(voltage))
        sweeps.append(fhnabc.Sweep(voltage, real.current, real.step, f"simulated from {name}"))
    return neuron, sweeps


def truth_of(neuron: fhnabc.Run, sweeps: list) -> dict[str, float]:
    """Return the medians of many paths, at the step with which its sweeps were simulated."""
    thetas = neuron.posterior[neuron.parameters].to_numpy().repeat(PATHS_OF_TRUTH, axis=0)
    keys = np.random.default_rng(0).integers(2**63, size=len(thetas), dtype=np.uint64)
    probe = Probe(replace(neuron, _sweeps=with_roles(sweeps, None, None, thin=1)), thetas, keys)
    return {name: pd.Series(probe.value(name)).median() for name in PROPERTIES}


def _fit_of(given: argparse.Namespace, number: int, sweeps: list) -> fhnabc.Run:
    out = given.out / f"simulated_{number}"
    return fhnabc.fit(sweeps, model="neuron", seed=number, out=out, threads=given.threads)


def _of_simulated(given: argparse.Namespace, number: int) -> pd.DataFrame:
    neuron, sweeps = simulated_neuron(given, number)
    run, truth = _fit_of(given, number, sweeps), pd.Series(truth_of(neuron, sweeps))
    return properties_of(run, 1).assign(truth=truth, neuron=number, source=sweeps[0].title)


def _by_property(table: pd.DataFrame, *counted: str) -> pd.DataFrame:
    """The median width is in % of the interval's median, and in mV for the threshold."""
    unit = (table["median"].abs() / 100).where(table["property"] != THRESHOLD, 1)
    of_each = table.assign(width=(table["q95"] - table["q05"]) / unit).groupby(
        "property", sort=False
    )
    return of_each[list(counted)].sum().assign(of=of_each.size(), width=of_each["width"].median())


def simulated(given: argparse.Namespace) -> pd.DataFrame:
    table = pd.concat(
        stored(given.out / f"simulated_{k}.parquet", partial(_of_simulated, given, k))
        for k in map(int, given.only or NEURONS)
    )
    table["holds"] = table["truth"].between(table["q05"], table["q95"])
    return _by_property(table, "holds", "agrees")


def parameters(given: argparse.Namespace) -> pd.DataFrame:
    """Count how often a parameter is called determined, and its interval then holds the truth."""
    tables = []
    for number in map(int, given.only or NEURONS):
        neuron, sweeps = simulated_neuron(given, number)
        table = _fit_of(given, number, sweeps).summary()
        truth = neuron.posterior[neuron.parameters].iloc[0]
        tables.append(table.assign(holds=truth.between(table["q05"], table["q95"])))
    counts = pd.concat(tables).groupby(level=0, sort=False)[["determined", "holds"]].sum()
    return pd.concat([counts, counts.sum().to_frame("all").T])


def seeds(given: argparse.Namespace) -> pd.DataFrame:
    """Count the real cells in which the intervals of seeds 1 and 2 overlap."""

    def of(name: str, seed: int) -> pd.DataFrame:
        own = argparse.Namespace(**vars(given) | {"seed": seed})
        file = given.out / f"{name}_{seed}.parquet"
        return stored(file, lambda: properties_of(fitted(own, name), 1).assign(name=name))

    first, second = (pd.concat(of(name, k) for name in given.only or CELLS) for k in (1, 2))
    first["overlap"] = (first["q05"] <= second["q95"]) & (second["q05"] <= first["q95"])
    print("Apart:", first.loc[~first["overlap"], ["name", "property"]].to_numpy().tolist())
    first["inside"] = first["cell"].between(first["q05"], first["q95"])
    return _by_property(first, "overlap", "agrees", "inside")


STUDIES = {study.__name__: study for study in (simulated, parameters, seeds)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--only", nargs="+")
    parser.add_argument("--threads", type=int)
    parser.set_defaults(seed=1)
    arguments = parser.parse_args()
    logging.disable()
    print(STUDIES[arguments.study](arguments).to_string(float_format="{:.3g}".format))
