"""How often the comparison of groups finds a doubled time constant, and how often it errs.

python benchmarks/groups.py FOLDER

It fits pools of simulated cells as `snakemake cells` does, keeps the runs in FOLDER, and then
draws two groups of eight from the pools many times.
"""

import logging
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from fhnabc.cells._examples import STEP, simulated_cell
from fhnabc.experiments._comparison import compare, per_cell
from fhnabc.experiments._sweeps import fit_sweeps

POOLS = {"": 48, "rise": 16, "fast": 16}  # by the time constant that is doubled
GROUP, DRAWS = 8, 1000


def fitted(folder: Path, seed: int, doubled: str) -> pd.DataFrame:
    logging.disable()
    np.save(file := folder / f"simulated_{seed}.npy", simulated_cell(seed, **{doubled: 2}))
    out, given = folder / file.stem, {"file_step": STEP}
    cell = fit_sweeps(
        file,
        "all",
        given | {"model": "cell"},
        out,
        lambda *_: "",
        with_reports=False,
        overwrite=True,
        threads=1,
    )
    return cell.estimates.assign(group=doubled)


def drawn(cells: pd.DataFrame, doubled: str, rng: np.random.Generator) -> pd.DataFrame:
    def names_in(pool: str, taken: list[str]) -> list[str]:
        left = cells["name"][(cells["group"] == pool) & ~cells["name"].isin(taken)]
        return list(rng.choice(list(left.unique()), GROUP, replace=False))

    control = names_in("", [])
    groups = dict.fromkeys(control, "control") | dict.fromkeys(names_in(doubled, control), "other")
    chosen = cells.assign(group=cells["name"].map(groups)).dropna(subset="group")
    return compare(chosen[chosen["reproduced"]], "control")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    kinds = [doubled for doubled, size in POOLS.items() for _ in range(size)]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        tables = list(pool.map(partial(fitted, folder), range(100, 100 + len(kinds)), kinds))
    cells, rng = per_cell(pd.concat(tables)), np.random.default_rng(1)
    print(f"{cells['name'][cells['reproduced']].nunique()} of {len(kinds)} cells are reproduced.")
    for doubled in POOLS:
        draws = [drawn(cells, doubled, rng) for _ in range(DRAWS)]
        share = np.mean([draw["differs"].any() for draw in draws])
        print(f"\nWith {doubled or 'nothing'} doubled, something differs in {share:.1%} of draws.")
        by_quantity = pd.concat(draws).groupby("quantity", sort=False)
        table = by_quantity.agg(
            tested=("differs", "size"), differs=("differs", "sum"), effect=("effect", "median")
        )
        print(table.round(2).to_string())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
