"""A table's files: numbers as Parquet and CSV, and their display as Markdown, LaTeX and HTML."""

import html
import re
from collections.abc import Callable

import pandas as pd
from job import Job
from labels import SYMBOLS

from fhnabc.runtime.storage import write_parquet, write_text

_LATEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{character: f"{{{character}}}" for character in "[*"},  # after \\, they are options
        **{symbol: f"$\\{name}$" for name, symbol in SYMBOLS.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "Δ": r"$\Delta$",
        "α": r"$\alpha$",
        "μ": r"$\mu$",
        "µ": r"$\mu$",
    }
)


def _latex_text(text: str) -> str:
    return text.translate(_LATEX)


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text)


def _cells(shown: pd.DataFrame, escape: Callable[[str], str], subscript: str) -> list[list[str]]:
    header = [escape(name).replace(escape("_obs"), subscript) for name in shown]
    return [header, *([escape(str(cell)) for cell in row] for row in shown.to_numpy())]


def _markdown(shown: pd.DataFrame, note: str) -> str:
    header, *body = _cells(shown, _markdown_text, "<sub>obs</sub>")
    rows = [header, ["---"] * len(header), *body]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + f"\n{_markdown_text(note)}\n"


def _latex(shown: pd.DataFrame, note: str) -> str:
    """Needs only the package booktabs."""
    header, *body = (
        f"{' & '.join(row)} \\\\" for row in _cells(shown, _latex_text, r"$_\mathrm{obs}$")
    )
    lines = [rf"\begin{{tabular}}{{{'l' * shown.shape[1]}}}", r"\toprule", header, r"\midrule"]
    lines += [*body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join([*lines, rf"\par\smallskip{{\footnotesize {_latex_text(note)}\par}}", ""])


def _html(shown: pd.DataFrame, note: str) -> str:
    header, *body = _cells(shown, html.escape, "<sub>obs</sub>")
    rows = [f"<th>{'<th>'.join(header)}", *(f"<td>{'<td>'.join(row)}" for row in body)]
    return (
        '<!doctype html><meta charset="utf-8"><title>Table</title><style>'
        "body{font-family:sans-serif} td,th{padding:.2em .8em;text-align:left}</style>\n<table>\n"
        + "".join(f"<tr>{row}\n" for row in rows)
        + f"</table>\n<p>{html.escape(note)}\n"
    )


def _no_formula(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell


def statistic_columns(*kinds: str) -> list[str]:
    return [f"{name}_{kind}" for kind in kinds for name in SYMBOLS]


def means_and_sds(numbers: pd.DataFrame) -> dict[str, list[str]]:
    return {
        symbol: [f"{m:.3f} ({s:.3f})" for m, s in numbers[[f"{name}_mean", f"{name}_sd"]].values]
        for name, symbol in SYMBOLS.items()
    }


def grid_columns(numbers: pd.DataFrame) -> dict[str, pd.Series]:
    short = "{:g}".format
    return {
        "T_obs": numbers.duration.map(short),
        "Δ_obs": numbers.obs_step.map(short),
        "n": numbers.n,
    }


def save(job: Job, numbers: pd.DataFrame, shown: pd.DataFrame, *notes: str) -> None:
    write_parquet(numbers, job.output.parquet)
    write_text(numbers.map(_no_formula).to_csv(index=False, lineterminator="\n"), job.output.csv)
    for ending, render in (("md", _markdown), ("tex", _latex), ("html", _html)):
        write_text(render(shown, " ".join(filter(None, notes))), job.output[ending])
