"""A table as LaTeX that needs only the package booktabs."""

import re
from itertools import zip_longest

import pandas as pd

from .labels import OVERSUBSCRIBED, SYMBOLS

_ESCAPES = str.maketrans(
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
        OVERSUBSCRIBED: r"\dag{}",
    }
)
_NUMBER = re.compile(r"([-−]?\d[\d,]*)((?:\.\d+)?(?:e[-+]\d+)?)")
_ONLY_NUMBERS = re.compile(rf"(?:{_NUMBER.pattern}|[ ()–{OVERSUBSCRIBED}]|to|nan)*")
_NAMES = ("data", "group")  # users' text, even if it is digits


def _text(text: str) -> str:
    return text.translate(_ESCAPES)


def _aligned(cells: list[str]) -> list[str]:
    """Blanks as wide as the missing digits put the k-th numbers' points in line."""
    by_place = zip_longest(*map(_NUMBER.findall, cells), fillvalue=("", ""))
    widest = [[max(part, key=len) for part in zip(*place, strict=True)] for place in by_place]
    any_mark = any(OVERSUBSCRIBED in cell for cell in cells)

    def blank(text: str) -> str:
        return rf"\phantom{{{text}}}" if text else ""

    def padded(cell: str) -> str:
        places = iter(widest)

        def pad(number: re.Match[str]) -> str:
            (whole, rest), (most_whole, most_rest) = number.groups(), next(places)
            before, after = most_whole[: len(most_whole) - len(whole)], most_rest[len(rest) :]
            return re.sub("[-−]", "$-$", blank(before) + whole + rest + blank(after))

        unmarked = any_mark and OVERSUBSCRIBED not in cell
        return _NUMBER.sub(pad, _text(cell)) + blank(_text(OVERSUBSCRIBED) * unmarked)

    return list(map(padded, cells))


def latex_table(shown: pd.DataFrame, caption: str, note: str) -> str:
    """It is no float, so it may stand inside a `table` environment or by itself."""
    columns, alignment = {}, ""
    for name, column in shown.items():
        cells = list(map(str, column))
        numeric = name not in _NAMES and all(map(_ONLY_NUMBERS.fullmatch, cells))
        header = _text(str(name)).replace(r"\_obs", r"$_\mathrm{obs}$")
        columns[header] = _aligned(cells) if numeric else list(map(_text, cells))
        alignment += "r" if numeric else "l"
    with pd.option_context("display.max_colwidth", None):
        table = pd.DataFrame(columns).to_latex(index=False, escape=False, column_format=alignment)
    caption = re.sub(r"^Table \d+\. ", "", " ".join(caption.split()))  # LaTeX numbers it
    return "\n".join(
        [
            r"\noindent\begin{minipage}{\linewidth}\centering\small\setlength{\tabcolsep}{4pt}",
            r"\expandafter\def\csname @captype\endcsname{table}",
            rf"\caption{{{_text(caption)}}}\smallskip",
            table + rf"\par\smallskip{{\footnotesize {_text(note)}\par}}",
            "\\end{minipage}\n",
        ]
    )
