"""What the paper's figures and tables promise about their looks."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import TRUTH, run
from matplotlib import rc_context

from paper.fitted import Fitted, at_like_budgets
from paper.latex import latex_table


@pytest.fixture
def drawing():
    """Importing the style sets Matplotlib's defaults, which other tests must not inherit."""
    with rc_context():
        from paper.drawing import budgets, panels, style

        yield SimpleNamespace(**vars(budgets) | vars(panels) | vars(style))


def narrowing(speed):
    history = run()
    wide = 1 + 30 * (history.simulations / 2000) ** -speed
    for name, true in zip(("epsilon", "gamma", "beta", "sigma"), TRUTH, strict=True):
        history[f"{name}_q05"], history[f"{name}_q95"] = 0.9 * true / wide, 1.1 * true * wide
    return Fitted(history, None)


def test_every_iteration_is_in_view_and_a_dash_means_a_median(drawing):
    fits, (figure, axes) = [narrowing(0.5), narrowing(1)], drawing.page(2, 4)
    drawing.intervals(axes, fits, drawing.numbered_styles(["slow", "quick"]), list(TRUTH))
    for fit in fits:
        for spent, low, high in fit.history[["simulations", "beta_q05", "beta_q95"]].to_numpy():
            (ax,) = [ax for ax in axes[:, 2] if ax.get_xlim()[0] <= spent < ax.get_xlim()[1]]
            assert ax.get_ylim()[0] < low and high < ax.get_ylim()[1]
    dashed = [line for line in axes[0, 2].lines if line.get_linestyle() == "--"]
    assert all(np.allclose(line.get_ydata(), TRUTH[2]) for line in dashed)
    drawing.legend(figure)
    (legend,) = figure.legends
    pairs = zip(legend.texts, legend.legend_handles, strict=True)
    looks = {text.get_text(): handle.get_linestyle() for text, handle in pairs}
    assert (looks["median"], looks["ends of the 90% interval"], looks["slow"]) == (
        "--",
        "-",
        "None",
    )


def test_repeats_are_drawn_as_their_median_and_range(drawing):
    _, ((ax,),) = drawing.page(1, 1)
    runs = pd.concat(run(k, slowness=s, budget=k * 10**6) for k, s in enumerate((1, 6, 2), start=1))
    drawing.median_and_range(ax, runs, "seconds", 10**6, drawing.nth_style(0, "three"))
    (median,), (band,) = ax.lines, ax.collections
    assert median.get_ydata() == pytest.approx(2 * median.get_xdata() / 5e4)
    corners = band.get_paths()[0].vertices
    assert set(corners[corners[:, 0] == 10**6, 1].round(6)) == {20, 120}


def test_a_group_has_one_colour_which_is_never_that_of_the_data(drawing):
    recordings = [{"label": "x", "group": group} for group in "aabb"]
    a, also_a, b, _ = (style.color for style in drawing.recording_styles(recordings))
    assert a == also_a and len({a, b, drawing.BLACK}) == 3


def test_panels_are_lettered_and_missing_recordings_are_named(drawing, tmp_path):
    figure, _ = drawing.page(1, 3)
    files = {ending: tmp_path / f"figure.{ending}" for ending in ("pdf", "png")}
    drawing.save(
        SimpleNamespace(input=[], output=files, settings={"missing": ["$a$", "b"]}), figure
    )
    assert [ax.texts[0].get_text() for ax in figure.axes] == ["(a)", "(b)", "(c)"]
    assert figure.get_supxlabel().endswith(r"at hand: \$a\$ and b.")


def test_like_budgets_are_near_each_other_before_they_are_near_the_one_wanted():
    spent = ([100, 210, 440, 900], [110, 200, 310, 700])
    fits = [Fitted(pd.DataFrame({"simulations": own}), None) for own in spent]
    assert [fit.last.simulations for fit in at_like_budgets(fits, 320)] == [210, 200]


@given(st.lists(st.tuples(st.floats(0, 1e4), st.integers(0, 4)), min_size=2, max_size=5))
def test_latex_puts_decimal_points_in_line(numbers):
    cells = [f"{value:.{digits}f} to {value / 7:.{4 - digits}f}" for value, digits in numbers]
    table = latex_table(pd.DataFrame({"data": "1554", "ends": cells}), "", "")
    assert r"\begin{tabular}{lr}" in table
    shown = re.findall(r"1554 & (.*) \\\\", table)
    assert [re.sub(r"\\phantom{.*?}", "", cell) for cell in shown] == cells
    inked = [re.sub(r"\\phantom{(.*?)}", r"\1", cell) for cell in shown]
    assert len({re.sub(r"\d", "0", cell) for cell in inked}) == 1


def test_a_latex_caption_is_text_and_leaves_the_number_to_latex():
    table = latex_table(pd.DataFrame({"a": ["-0.5", "0.25"]}), "Table 3. Its 90%\ninterval.", "")
    assert r"\caption{Its 90\% interval.}" in table and r"$-$0.5\phantom{5}" in table
