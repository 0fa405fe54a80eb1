"""How often the comparison of groups finds a change, and how often it errs.

python benchmarks/groups.py power | false_alarms | fitted OUT

Each study simulates a pool of cells, measures them as `snakemake cells` does, and then draws
experiments from the pool. Only `fitted` fits a model, and keeps its runs in OUT.
"""

import logging
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fhnabc import Sweep
from fhnabc.cells._examples import STEP, simulated_cell
from fhnabc.experiments._comparison import FALSE_ALARMS, compare
from fhnabc.experiments._design import with_units
from fhnabc.experiments._measuring import measure
from fhnabc.experiments._results import of_the_cell_model
from fhnabc.experiments._sweeps import fit_sweeps
from fhnabc.experiments._sweeps_report import save_sweeps
from fhnabc.experiments._tables import ESTIMATES
from fhnabc.neuron._examples import scattered, simulated_steps

DRAWS, POOL, GROUP = 2000, 500, 12
CHANGE = 1.2  # of `bias`, which the rheobase follows
ANIMALS, CELLS, SCATTER, RETEST = 300, 5, 0.1, 0.03  # cells of an animal; sds of logarithms


def in_parallel(work: Callable[..., Any], *arguments: Any) -> list[Any]:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(work, *arguments))


def measured(theta: dict[str, float], rng: np.random.Generator, name: str) -> pd.DataFrame:
    return measure(dict(enumerate(simulated_steps(theta, rng), start=1))).values.assign(name=name)


def compared(pool: pd.DataFrame, rows: list[tuple[str, str, str, str]]) -> pd.DataFrame:
    """`rows` are those of a sheet, and "a" is the reference."""
    sheet = with_units(pd.DataFrame(rows, columns=["name", "group", "animal", "pair"]))
    return compare(sheet.merge(pool, on="name").assign(kind="", cautioned=False), "a")


def _power_at(scatter: float) -> dict[str, float]:
    """The two pools hold the same neurons, so that they differ in the change alone."""
    rng = np.random.default_rng([1, round(100 * scatter)])
    neurons = [scattered(rng, scatter) for _ in range(POOL)]
    pool = pd.concat(
        measured(theta | {"bias": factor * theta["bias"]}, rng, f"{group}{k}")
        for group, factor in (("a", 1), ("b", CHANGE))
        for k, theta in enumerate(neurons)
    )

    def sheet() -> list[tuple[str, str, str, str]]:
        drawn = zip("ab" * GROUP, rng.choice(POOL, 2 * GROUP, replace=False), strict=True)
        return [(f"{group}{k}", group, "", "") for group, k in drawn]

    rheobase = pool[pool["quantity"] == "rheobase"]
    logs = np.log(rheobase["value"]).groupby(rheobase["name"].str[0].to_numpy())
    tables = (compared(pool, sheet()).set_index("quantity") for _ in range(DRAWS))
    found = pd.DataFrame(table.loc["rheobase"] for table in tables)
    return {
        "the rheobase's scatter": 100 * logs.std().mean(),
        "its change": 100 * np.expm1(logs.mean().diff().iloc[1]),
        "found as the one outcome": 100 * (found["p_unadjusted"] < FALSE_ALARMS).mean(),
        "found among all, by Holm": 100 * found["differs_holm"].mean(),
        "by Bonferroni": 100 * found["differs"].mean(),
    }


def power(_: Path) -> pd.DataFrame:
    scatters = [0.1, 0.15, 0.2]
    return pd.DataFrame(in_parallel(_power_at, scatters), scatters)


def _animal(number: int) -> pd.DataFrame:
    """Each of its cells is recorded twice, and nothing is done to it in between."""
    rng, tables = np.random.default_rng([2, number]), []
    own = scattered(rng, SCATTER)
    for cell in range(CELLS):
        theta = scattered(rng, SCATTER, **own)
        for time in range(2):
            tables += [measured(scattered(rng, RETEST, **theta), rng, f"{number}/{cell}/{time}")]
    return pd.concat(tables)


def _sheet(design: str, rng: np.random.Generator) -> list[tuple[str, str, str, str]]:
    animals = rng.choice(ANIMALS, 2 * GROUP, replace=False)

    def cells_of(animal: int) -> range:
        return range(rng.integers(2, CELLS + 1))

    if design == "12 and 12 cells":
        return [(f"{a}/0/0", "ab"[k % 2], "", "") for k, a in enumerate(animals)]
    if design == "12 pairs":
        return [(f"{a}/0/{t}", "ab"[t], "", f"{a}") for a in animals[:GROUP] for t in range(2)]
    if design == "pairs from 5 animals":
        pairs = [(a, c) for a in animals[:5] for c in cells_of(a)]
        return [(f"{a}/{c}/{t}", "ab"[t], f"{a}", f"{c}") for a, c in pairs for t in range(2)]
    if design == "5 animals in both groups":
        return [(f"{a}/{c}/0", "ab"[c % 2], f"{a}", "") for a in animals[:5] for c in cells_of(a)]
    is_named = design == "5 and 5 animals"
    listed = enumerate(animals[:10])
    return [
        (f"{a}/{c}/0", "ab"[k % 2], f"{a}" * is_named, "") for k, a in listed for c in cells_of(a)
    ]


def _false_alarms_in(pool: pd.DataFrame, design: str) -> dict[str, float]:
    rng = np.random.default_rng(list(design.encode()))
    tables = [compared(pool, _sheet(design, rng)).set_index("quantity") for _ in range(DRAWS)]
    alone = [table.at["rheobase", "p_unadjusted"] < FALSE_ALARMS for table in tables]
    return {
        "any of all quantities": 100 * np.mean([table["differs_holm"].any() for table in tables]),
        "rheobase as the one outcome": 100 * np.mean(alone),
    }


def false_alarms(_: Path) -> pd.DataFrame:
    pool = pd.concat(in_parallel(_animal, range(ANIMALS)))
    designs = ["12 and 12 cells", "12 pairs", "5 and 5 animals", "5 animals in both groups"]
    designs += ["pairs from 5 animals", "5 and 5 animals, without that column"]
    return pd.DataFrame(in_parallel(partial(_false_alarms_in, pool), designs), designs)


def _fitted_cell(out: Path, seed: int, doubled: str) -> pd.DataFrame:
    logging.disable()
    np.save(file := out / f"simulated_{seed}.npy", voltage := simulated_cell(seed, **{doubled: 2}))
    given, folder = {"file_step": STEP, "model": "cell"}, out / file.stem
    options: dict[str, Any] = {"with_reports": False, "overwrite": True, "threads": 1}
    save_sweeps(fit_sweeps(file, "all", given, folder, lambda *_: "", **options), folder, False)
    fit = of_the_cell_model(folder / ESTIMATES)
    tables = [measure({1: Sweep(voltage, None, STEP)}).values, *[fit.values] * fit.is_trusted]
    return pd.concat(tables).assign(name=f"{doubled} {seed}")


def fitted(out: Path) -> pd.DataFrame:
    """Draw groups of eight from 48 cells of the cell model, and from 16 with a doubled constant."""
    out.mkdir(parents=True, exist_ok=True)
    kinds, rng = ["nothing"] * 48 + ["rise"] * 16 + ["fast"] * 16, np.random.default_rng(1)
    pool = pd.concat(in_parallel(partial(_fitted_cell, out), range(100, 180), kinds))
    names, rows = pool["name"].unique(), {}
    for doubled in dict.fromkeys(kinds):
        draws = []
        for _ in range(DRAWS // 2):
            mixed = rng.permutation(names)
            a = [name for name in mixed if name.startswith("nothing")][:8]
            b = [name for name in mixed if name.startswith(doubled) and name not in a][:8]
            table = compared(pool, [(name, "ab"[name in b], "", "") for name in a + b])
            differs = table.set_index("quantity")["differs_holm"]
            draws.append({"anything": differs.any(), **differs})
        rows[doubled] = 100 * pd.DataFrame(draws).eq(True).mean()
    return pd.DataFrame(rows)


STUDIES = {study.__name__: study for study in (power, false_alarms, fitted)}

if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in STUDIES:
        sys.exit(__doc__)
    print("In per cent:", STUDIES[sys.argv[1]](Path(sys.argv[2])).round(1).to_string(), sep="\n")
