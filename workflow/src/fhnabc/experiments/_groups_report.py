"""The summary of a sheet: its tables, and a page with the verdicts, the cautions and each cell."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..assessment._templates import filled
from ..assessment.cautions import in_words
from ..assessment.outcome import number
from ..assessment.plots import styled
from ..results.report_files import PAGE
from ..runtime.storage import read_parquet, write_text
from ._cautions import distinct, gathered
from ._comparison import FALSE_ALARMS, biases, compare
from ._design import FEWEST, doubts, with_units
from ._group_pictures import curves, points
from ._quantities import COMPARED, FITTED, MEASURED, USUAL_OUTCOMES
from ._results import VALUES, Result, of_the_cell_model
from ._tables import COLUMNS, ESTIMATES, empty, save_table

_PAGE = Path(__file__).with_name("templates") / "groups.html"
_LABELS = ["name", "group", "animal", "pair"]
_TRUSTED = {"cell": "reproduced", "neuron": "predicted"}


@dataclass(frozen=True)
class _Cell:
    row: Mapping[str, str]
    results: dict[str, Result]  # by their kind

    @classmethod
    def of(cls, row: Mapping[str, str], out: Path, model: str) -> "_Cell":
        results = {MEASURED: Result.load(out / row[MEASURED])}
        if model != "none":
            read = of_the_cell_model if model == "cell" else Result.load
            results[FITTED] = read(out / row[FITTED])
        return cls(row, results)

    @property
    def failures(self) -> list[str]:
        return [f"Not {kind}: {own.failure}" for kind, own in self.results.items() if own.failure]

    def cautions(self, *kinds: str) -> list[str]:
        """Those of the reading and measuring bear on a fit too."""
        results = (own for kind, own in self.results.items() if kind in (MEASURED, *kinds))
        return distinct(line for own in results for line in own.cautions)


def _quantities(listed: Sequence[_Cell]) -> pd.DataFrame:
    tables = [
        own.values.assign(
            kind=kind, trusted=own.is_trusted, cautioned=bool(cell.cautions(kind))
        ).assign(**{label: cell.row[label] for label in _LABELS})
        for cell in listed
        for kind, own in cell.results.items()
    ]
    columns = dict.fromkeys([*_LABELS, "kind"], str) | VALUES | {"trusted": bool, "cautioned": bool}
    table = pd.concat([empty(columns), *filter(len, tables)], ignore_index=True).astype(columns)
    return table[table["quantity"].isin(COMPARED)]


def _rates(listed: Sequence[_Cell]) -> pd.DataFrame:
    columns = {"name": str, "group": str, "kind": str, "current": float, "rate": float}
    rows = [
        (cell.row["name"], cell.row["group"], kind, *point)
        for cell in listed
        for kind, own in cell.results.items()
        for point in own.curve
    ]
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _estimates(listed: Sequence[_Cell], out: Path, model: str) -> pd.DataFrame:
    columns = {"name": str, "group": str} | COLUMNS
    tables = [
        read_parquet(out / cell.row[FITTED]).assign(group=cell.row["group"])
        for cell in (listed if model == "cell" else ())
    ]
    return pd.concat([empty(columns), *filter(len, tables)], ignore_index=True).astype(columns)


def _conclusion(rows: pd.DataFrame, kind: str) -> str:
    """On one kind of quantity in one group."""
    if rows.empty:
        return f"no conclusion from the {kind} quantities, as none is known in both groups."
    if (tested := rows.dropna(subset="p_holm")).empty:
        best = rows.loc[rows[["n", "reference_n"]].min(axis=1).idxmax()]
        if min(best["n"], best["reference_n"]) >= FEWEST:
            return f"no conclusion from the {kind} quantities, as they do not vary."
        return (
            f"no conclusion from the {kind} quantities. Each group needs {FEWEST} usable "
            f"{best['counted']}, and they have {best['n']} and {best['reference_n']}."
        )
    among = f"of {len(tested)} {kind} quantit{'ies' if len(tested) > 1 else 'y'}"
    if differing := list(tested["quantity"][tested["differs_holm"]]):
        return f"{among}, a difference in {in_words(differing)}."
    return f"{among}, none was found to differ."


def _conclusions(comparison: pd.DataFrame, groups: list[str], wanted: list[str]) -> Iterator[str]:
    reference, *others = groups
    if not others:
        yield "The sheet does not have two groups, so nothing is compared."
    kinds = dict.fromkeys(MEASURED if COMPARED[name].model == "none" else FITTED for name in wanted)
    for group in others:
        own = comparison[(comparison["group"] == group) & comparison["is_outcome"]]
        for kind in kinds:
            yield f"{group} against {reference}: {_conclusion(own[own['kind'] == kind], kind)}"


def _untested(
    comparison: pd.DataFrame, groups: list[str], outcomes: Sequence[str]
) -> Iterator[str]:
    tested = comparison.dropna(subset="p_holm")
    for group in groups[1:]:
        if names := [
            n for n in outcomes if n not in set(tested["quantity"][tested["group"] == group])
        ]:
            yield f"Of the `outcomes`, {in_words(names)} could not be tested in {group}."


def _counts(listed: Sequence[_Cell], model: str, keeps_all: bool) -> str:
    measured = sum(not cell.results[MEASURED].failure for cell in listed)
    said = f"Cells in the sheet: {len(listed)}. Measured: {measured}."
    if model == "none":
        return said
    fits = [cell.results[FITTED] for cell in listed if not cell.results[FITTED].failure]
    trusted, word = sum(fit.is_trusted for fit in fits), _TRUSTED[model]
    return (
        f"{said} Fitted and {word}: {trusted}. Fitted but not {word}, and "
        f"{'yet kept in' if keeps_all else 'left out of'} the fitted quantities: "
        f"{len(fits) - trusted}. Not fitted: {len(listed) - len(fits)}."
    )


def _sections(cells: pd.DataFrame, comparison: pd.DataFrame, groups: list[str]) -> dict[str, Any]:
    sections = {}
    for kind, rows in cells.groupby("kind"):
        effects, shares = (
            comparison[comparison["kind"] == kind],
            rows.groupby("quantity")["determined"].mean(),
        )
        pinned = set(
            shares.index[shares > 0.5] if effects.empty or kind == MEASURED else effects["quantity"]
        )
        sections[kind] = {
            "effects": effects,
            "pinned": points(rows, groups, [name for name in COMPARED if name in pinned]),
            "loose": points(rows, groups, [name for name in COMPARED if name not in pinned]),
        }
    return sections


def _side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each cell, and a column for each quantity."""
    table = rows.pivot(index="name", columns=["quantity", "unit"], values="value")
    order = sorted(table, key=lambda column: list(COMPARED).index(column[0]))
    return table.loc[rows["name"].unique(), order]


def save_summary(
    sheet: Sequence[Mapping[str, str]],
    out: Path,
    reference: str,
    model: str,
    outcomes: Sequence[str] = (),
    keep_unreproduced: bool = False,
) -> list[str]:
    """Write the tables and the page into `out`, and return the page's first lines.

    Each entry of `sheet` has a cell's `name`, `group`, `animal` and `pair`, and its `signal`, which
    says what was read. Under "measured" and "fitted" it has the paths of its results within `out`.
    """
    listed, design = [_Cell.of(row, out, model) for row in sheet], with_units(pd.DataFrame(sheet))
    groups = list(dict.fromkeys([reference, *design["group"]]))
    quantities, rates = _quantities(listed), _rates(listed)
    cells = quantities.join(design.set_index("name")[["pair_id", "unit_id"]], on="name")
    used = cells[cells["trusted"] | keep_unreproduced]
    comparison = compare(used, reference, outcomes)

    usual = [name for name in USUAL_OUTCOMES if COMPARED[name].model in ("none", model)]
    said = {
        "conclusions": list(_conclusions(comparison, groups, list(outcomes or usual))),
        "warnings": [
            *doubts(design, reference),
            *_untested(comparison, groups, outcomes),
            *biases(used, comparison),
        ],
        "counts": [_counts(listed, model, keep_unreproduced)],
        "failures": [f"{cell.row['name']}. {line}" for cell in listed for line in cell.failures],
        "cautions": list(gathered({c.row["name"]: c.cautions(FITTED) for c in listed})),
    }
    with styled():
        sections = _sections(cells, comparison, groups)
        drawn = None if rates.empty else curves(rates, groups)
    page = filled(
        _PAGE,
        {"number": number, "folder": lambda file: Path(file).parent.as_posix()},
        **{"title": "A sheet of cells", "model": model, "reference": reference, **said},
        **{"sections": sections, "curves": drawn, "listed": listed, "quantities": COMPARED},
        **{"tests": comparison["p_holm"].count(), "chance": f"{FALSE_ALARMS:.0%}"},
        **{"comparison": comparison, "outcomes": outcomes, "trusted": _TRUSTED.get(model)},
        measured=_side_by_side(quantities[quantities["kind"] == MEASURED]),
    )
    save_table(_estimates(listed, out, model), out / ESTIMATES)
    for name, table in {"quantities": quantities, "rates": rates, "comparison": comparison}.items():
        save_table(table, out / f"{name}.parquet")
    write_text(page, out / PAGE)
    openings = {"warnings": "Warning: ", "cautions": "Caution on "}
    return [openings.get(part, "") + line for part, lines in said.items() for line in lines]
