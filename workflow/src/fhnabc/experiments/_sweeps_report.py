"""One cell's estimates against the injected current: as a table, as a page, and in brief."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..assessment._pictures import Picture, picture, tile
from ..assessment._templates import filled
from ..assessment.cautions import in_words
from ..assessment.outcome import number
from ..assessment.plots import draw_sweep, styled
from ..cells._estimates import PINNED, QUANTITIES
from ..cells._outcome import PROMISE
from ..results.report_files import PAGE, may_replace, remove_report
from ..results.stored_series import Source
from ..runtime.storage import write_text
from ._cautions import gathered
from ._points import draw_points, label_axes
from ._sweep_folders import folder_of
from ._sweeps import FittedCell
from ._tables import COLUMNS, ESTIMATES, empty, label, save_table

_PAGE = Path(__file__).with_name("templates") / "sweeps.html"


def _by_sweep(cell: FittedCell) -> pd.DataFrame:
    return cell.estimates.drop_duplicates("sweep").set_index("sweep")


def _pinned(cell: FittedCell) -> list[str]:
    shares = cell.estimates.groupby("quantity")["determined"].mean()
    return [name for name in QUANTITIES if shares[name] > 0.5]


def _headline(cell: FittedCell) -> str:
    sweeps = _by_sweep(cell)
    findings = sweeps["findings"][sweeps["reproduced"]]
    return (
        f"Sweeps fitted: {len(sweeps)} of {len(sweeps) + len(cell.unfitted)}. Reproduced: "
        f"{len(findings)}, of which {(findings != '').sum()} with reservations."
    )


def _warnings(cell: FittedCell) -> list[str]:
    return list(dict.fromkeys(line for s in cell.sources.values() for line in s.warnings))


def _remarks(cell: FittedCell) -> dict[str, list[str]]:
    return {f"sweep {sweep}": lines for sweep, lines in cell.remarks.items()}


def describe_unfitted(reasons: dict[int, str], opening: str = "Not fitted") -> list[str]:
    sharing: dict[str, list[str]] = {}
    for sweep, reason in reasons.items():
        sharing.setdefault(reason, []).append(str(sweep))
    return [
        f"{opening}: sweep{'s' * (len(sweeps) > 1)} {in_words(sweeps)}. {reason}"
        for reason, sweeps in sharing.items()
    ]


def _written(cell: FittedCell) -> pd.DataFrame:
    sweeps = _by_sweep(cell)
    ends = zip(sweeps["start"], sweeps["start"] + sweeps["duration"], strict=True)
    columns = {
        "current (pA)": sweeps["current"].dropna().map(number),
        "window (ms)": [f"{first:.7g} to {last:.7g}" for first, last in ends],
        "spikes": sweeps["spikes"],
        "reproduced": sweeps["reproduced"].map({True: "yes", False: "NO"}),
    }
    return pd.DataFrame(columns, sweeps.index).dropna(axis=1, how="all").fillna("–")


def in_brief(cell: FittedCell) -> str:
    medians = cell.estimates.pivot(index="sweep", columns="quantity", values="median")
    units = dict(cell.estimates[["quantity", "unit"]].to_numpy())
    shown = medians[_pinned(cell)].map(number).rename(columns=lambda name: label(name, units[name]))
    table = _written(cell).join(shown).reset_index()
    lines = [_headline(cell), "The medians are those of the quantities that most sweeps pin down."]
    lines += ["", table.to_string(index=False), "", *describe_unfitted(cell.unfitted)]
    lines += [f"Warning: {line}" for line in _warnings(cell)]
    return "\n".join([*lines, *(f"Caution on {x}" for x in gathered(_remarks(cell)))]).strip()


def _against_input(ax: Axes, rows: pd.DataFrame, title: str) -> None:
    # A measured current differs a little between sweeps even if the command does not.
    by_current = rows["current"].notna().all() and (len(rows) == 1 or rows["current"].std() > 1)
    draw_points(ax, rows["current" if by_current else "sweep"], rows)
    label_axes(ax, title)
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    ax.set_xlabel("injected current (pA)" if by_current else "sweep")


def _window(sweep: int, source: Source, duration: float) -> Picture:
    ax = Figure((3.4, 2.3)).add_axes((0.19, 0.2, 0.64, 0.66))
    draw_sweep(ax, source, source.start + duration, f"Sweep {sweep}")
    ax.set_xlabel("time (ms)")
    return picture(f"The window in sweep {sweep}", ax.figure)


def _page(cell: FittedCell) -> str:
    sweeps, pinned = _by_sweep(cell), _pinned(cell)
    rates = sweeps.reset_index()[["sweep", "current", "reproduced", "rate"]]
    rates = rates.rename(columns={"rate": "median"})
    with styled():
        first = tile("The firing rate", _against_input, rates, "firing rate (Hz)")
        tiles = {
            name: tile(f"The estimates of {name}", _against_input, rows, label(name, unit))
            for (name, unit), rows in cell.estimates.groupby(["quantity", "unit"])
        }
        windows = [_window(k, source, sweeps["duration"][k]) for k, source in cell.sources.items()]
    return filled(
        _PAGE,
        {},
        title=f"Cell model fits of {cell.name}",
        headline=_headline(cell),
        warnings=_warnings(cell),
        pinned=[first, *(tiles[name] for name in pinned)],
        loose=[tiles[name] for name in QUANTITIES if name not in pinned],
        windows=windows,
        sweeps=sweeps,
        written=_written(cell),
        unfitted=describe_unfitted(cell.unfitted),
        folder_of=folder_of,
        quantities=QUANTITIES,
        factor=PINNED,
        promise=PROMISE,
    )


def save_sweeps(cell: FittedCell, out: Path, with_page: bool = True) -> list[Path]:
    """Write the table and the page, and return the files that a person would open."""
    said = {"unfitted": cell.unfitted, "warnings": _warnings(cell), "remarks": cell.remarks}
    save_table(cell.estimates, out / ESTIMATES, **said)
    if with_page := with_page and may_replace(out / PAGE):
        write_text(_page(cell), out / PAGE)
    return [out / PAGE] * with_page + [(out / ESTIMATES).with_suffix(".csv")]


def save_failure(reason: str, out: Path) -> None:
    """Leave an empty table, and no page of an earlier fit."""
    remove_report(out)
    save_table(empty(COLUMNS), out / ESTIMATES, failure=reason)
