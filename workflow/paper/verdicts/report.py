"""The reproduction report: every published value, beside whatever verdicts there are."""

from collections.abc import Collection
from math import nan
from pathlib import Path

import pandas as pd

from fhnabc.runtime.storage import read_parquet, write_parquet, write_text

from ..tables import markdown_table
from .claims import CLAIMS

PUBLISHED = Path(__file__).parents[3] / "data/published.csv"
KEY = ["study", "case", "quantity"]
VERDICT_COLUMNS = [*KEY, "ours", "tolerance", "verdict", "reason"]
_VERDICTS = ["agrees", "differs", "not run"]
_INTRODUCTION = """# Reproduction report

Samson, Tamborrino and Tubikanec (arXiv:2405.17972), beside this workflow's results. A verdict needs
the paper's settings and, for the rat study, its recordings. Anything else, such as a reduced
budget, is "not run".
"""


def read_published() -> pd.DataFrame:
    return pd.read_csv(PUBLISHED, comment="#", dtype={"case": str})


def _markdown(frame: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        return "" if pd.isna(value) else f"{value:.4g}" if isinstance(value, float) else str(value)

    return markdown_table(frame.map(cell))


def write_report(results: Path, outdated: Collection[Path] = ()) -> None:
    """From all verdicts in the results folder, so with the extras' where those have been run."""
    files = sorted(set(results.glob("verdicts/*.parquet")) - set(outdated))
    rows = [row for path in files for row in read_parquet(path).to_dict("records")]
    ours = pd.DataFrame(rows, columns=VERDICT_COLUMNS).astype({"ours": float})
    claims = [(claim.study, claim.source, claim.study, claim.words, nan) for claim in CLAIMS]
    numbers = read_published().drop(columns=["sd", "no_verdict"])
    report = pd.concat([numbers, pd.DataFrame(claims, columns=numbers.columns)])
    report = report.merge(ours, on=KEY, how="left")
    report = report.fillna({"verdict": "not run", "reason": "No run has these data and settings."})
    write_parquet(report, results / "reproduction.parquet")

    counts = pd.crosstab(report["source"], report["verdict"]).reindex(
        columns=_VERDICTS, fill_value=0
    )
    sections = [_INTRODUCTION, _markdown(counts.reset_index())]
    for source, part in report.groupby("source"):
        notes, reasons = pd.factorize(part["reason"])
        shown = part[["case", "quantity", "published", "ours", "tolerance", "verdict"]]
        sections += [f"## {source}\n", _markdown(shown.assign(reason=notes + 1))]
        sections += ["".join(f"{k}. {reason}\n" for k, reason in enumerate(reasons, start=1))]
    write_text("\n".join(sections), results / "reproduction.md")
