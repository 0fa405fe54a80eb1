"""The report's last section: the runs, seeds, code and data of each study."""

from collections.abc import Iterable, Mapping

import pandas as pd

from ..labels import listed
from ..provenance import Provenance, origins_of
from ..tables import markdown_table

_INTRODUCTION = """## Where the numbers come from

The metadata of reproduction.parquet hold each study's config, and each run's settings and the
checksum of its data. Its column `study` leads there from a row of this report.
"""
_RECONSTRUCTED = "\n‡ This was not stored with the runs, and was reconstructed afterwards.\n"


def _distinct(values: Iterable[object]) -> str:
    return "; ".join(dict.fromkeys(str(value or "unknown") for value in values))


def _row(study: str, provenance: Provenance) -> dict[str, str]:
    origins, runs = origins_of(provenance), provenance["runs"]
    seeds = sorted({run["seed"] for run in runs.values()})
    data = dict.fromkeys(scenario.split("/")[0] for scenario in runs)
    libraries = [
        ", ".join(f"{name} {origin['versions'][name]}" for name in ("numpy", "scipy", "numba"))
        for origin in origins
    ]
    cells = {
        "seed": f"{seeds[0]} to {seeds[-1]}" if seeds[1:] else listed(list(map(str, seeds))),
        "commit": _distinct(origin.get("commit") for origin in origins),
        "versions": _distinct(libraries),
        "instruction_set": _distinct(origin.get("instruction_set") for origin in origins),
    }
    marked = provenance.get("reconstructed", [])
    measured = runs and provenance.get("measured_by")
    return {
        "study": f"{study}, measured by {measured['commit'] or 'unknown'}" if measured else study,
        "runs": str(len(runs)),
        "series": str(len(data)),
        **{k.replace("_", " "): v + " ‡" * bool(v and k in marked) for k, v in cells.items()},
    }


def sources_section(studies: Mapping[str, Provenance], only_recorded: bool) -> str:
    """A report of the record leaves out what it simulates anew, which is of the present code."""
    shown = {name: own for name, own in studies.items() if own.get("recorded") or not only_recorded}
    table = markdown_table(pd.DataFrame([_row(*study) for study in shown.items()]))
    return f"{_INTRODUCTION}\n{table}{_RECONSTRUCTED * ('‡' in table)}"
