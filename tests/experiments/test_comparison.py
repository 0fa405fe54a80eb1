"""The comparison of groups, on made-up values. benchmarks/groups.py tests it on simulated cells."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fhnabc.experiments._comparison import compare, holm
from fhnabc.experiments._design import doubts, with_units

# Student's data on sleep, which R has as `sleep`: the gain of ten patients under two drugs.
SLEEP = (
    [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0],
    [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4],
)
OF_R = {False: (0.07939, -0.2054832, 3.3654832), True: (0.002833, 0.7001142, 2.4598858)}


def group(name, values, quantity="sag", animal="", pair="", **changes):
    names = [f"{name}{k}" for k in range(len(values))]
    columns = {"name": names, "signal": names, "group": name, "animal": animal, "pair": pair}
    columns |= {"quantity": quantity, "value": values, "unit": "", "kind": "measured"}
    return pd.DataFrame(columns | {"determined": True, "cautioned": False} | changes)


def cells(*groups):
    return with_units(pd.concat(groups, ignore_index=True))


def compared(*groups, outcomes=()):
    return compare(cells(*groups), "a", outcomes)


def result(*groups):
    (row,) = compared(*groups).itertuples()
    return row.p_holm, row.low, row.high


@pytest.mark.parametrize(
    ("design", "is_paired", "counted"),
    [
        ({}, False, "cells"),
        ({"pair": list("0123456789")}, True, "pairs"),
        ({"animal": list("0123456789")}, True, "animals"),
        ({"animal": list("0123456789"), "pair": "first cell"}, True, "animals"),
    ],
)
def test_the_tests_are_rs(design, is_paired, counted):
    a, b = (group(name, values, **design) for name, values in zip("ab", SLEEP, strict=True))
    assert result(a, b[::-1]) == pytest.approx(OF_R[is_paired], rel=2e-4)
    row = compared(a, b).iloc[0]
    assert (row["paired"], row["counted"], row["effect"]) == (
        is_paired,
        counted,
        pytest.approx(1.58),
    )
    assert [row["mean"], row["reference_sd"]] == pytest.approx([2.33, 1.78901])


@given(st.lists(st.integers(1, 4), min_size=20, max_size=20), st.booleans(), st.booleans())
def test_an_animal_counts_once_however_many_cells_it_gave(counts, in_both, in_pairs):
    groups = []
    for name, values, own in zip("ab", SLEEP, (counts[:10], counts[10:]), strict=True):
        own = counts[:10] if in_pairs else own
        cell = np.concatenate([np.arange(n) for n in own])
        around = np.repeat(values, own) + cell - np.repeat(np.subtract(own, 1) / 2, own)
        animals = [f"{name * (not in_both)}Rat {k}" for k in np.repeat(range(10), own)]
        animals = animals if name == "a" else [animal.lower() for animal in animals]
        pairs = list(map(str, cell)) if in_pairs else ""
        groups.append(group(name, around, animal=animals, pair=pairs))
    assert result(*groups) == pytest.approx(OF_R[in_both], rel=2e-4)


def test_a_row_without_its_partner_is_left_out_and_named():
    a = group("a", [*SLEEP[0], 99], pair=[*"0123456789", "lost"])
    b = group("b", SLEEP[1], pair=list("0123456789"))
    assert result(a, b) == pytest.approx(OF_R[True], rel=2e-4)
    assert list(doubts(cells(a, b), "a")) == ["b against a leaves out a10, for want of a partner."]


def test_a_few_shared_animals_do_not_cost_the_others():
    a = group("a", SLEEP[0], animal=list("0123456789"))
    b = group("b", SLEEP[1], animal=list("012bcdefgh"))
    assert result(a, b) == pytest.approx(OF_R[False], rel=2e-4)


@pytest.mark.parametrize(
    ("of_a", "of_b", "words"),
    [
        ({"animal": ["x", "", "y"]}, {"animal": "z"}, "No `animal` is given for a1"),
        ({"pair": list("123")}, {"pair": list("456")}, "no pairs in common"),
        ({"signal": list("123")}, {"signal": list("345")}, "a2 and b0 are read from one channel"),
        ({"signal": list("123"), "pair": list("123")},) * 2 + ("",),
        ({"animal": list("xyz"), "pair": list("123")}, {"pair": list("123")}, ""),
    ],
)
def test_a_doubtful_design_is_warned_of(of_a, of_b, words):
    said = " ".join(
        doubts(cells(group("a", [1, 2, 3], **of_a), group("b", [2, 3, 5], **of_b)), "a")
    )
    assert words in said and bool(words) == bool(said)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=6))
def test_holms_rule_is_the_closure_of_bonferronis(p):
    subsets = [s for n in range(len(p)) for s in combinations(range(len(p)), n + 1)]
    closed = [
        max(min(1, len(s) * min(p[j] for j in s)) for s in subsets if k in s) for k in range(len(p))
    ]
    assert holm(np.array(p)) == pytest.approx(closed)


def three_quantities(name, size, factors=(1, 1, 1)):
    rng, names = np.random.default_rng(size), ("rheobase", "spike width", "rise")
    values = np.array(factors)[:, None] * rng.lognormal(0, 0.1, (3, size))
    return pd.concat(map(group, [name] * 3, values, names))


def test_the_released_columns_stay_bonferronis_and_the_new_ones_are_holms():
    a, b = three_quantities("a", 5), three_quantities("b", 8, (2, 2, 1))
    table = compared(a, b, three_quantities("c", 3))
    assert list(table["differs_holm"]) == [True, False, True, False, False, False]
    assert list(table["p"]) == pytest.approx(np.minimum(6 * table["p_unadjusted"], 1))
    assert sorted(table["p_holm"] / table["p_unadjusted"])[-2:] == pytest.approx([5, 6])

    x, y = (np.log(rows["value"][rows["quantity"] == "rheobase"].to_numpy()) for rows in (b, a))
    vx, vy = x.var(ddof=1) / 8, y.var(ddof=1) / 5
    quantiles = stats.t.ppf([0.025 / 6, 0.025], (vx + vy) ** 2 / (vx**2 / 7 + vy**2 / 4))
    ends = np.exp(x.mean() - y.mean() + np.r_[0, quantiles, -quantiles] * (vx + vy) ** 0.5)
    columns = ["effect", "low", "low_unadjusted", "high", "high_unadjusted"]
    assert list(table.iloc[0][columns]) == pytest.approx(ends)


def test_only_the_named_outcomes_share_the_error_rate():
    a, b = three_quantities("a", 5), three_quantities("b", 8, (2, 2, 1))
    named, other, _ = compared(a, b, outcomes=["rheobase"]).itertuples()
    assert named.p == named.p_holm == named.p_unadjusted and named.low == named.low_unadjusted
    assert other.p_unadjusted < 0.001 and np.isnan([other.p, other.p_holm, other.low]).all()
    assert not (other.differs or other.differs_holm or other.is_outcome)


def test_what_cannot_be_tested_gets_no_verdict():
    assert compared(group("a", [1, 2, 3]), group("b", [7, 8, 9], determined=False)).empty
    assert compared(*(group(name, [1, 2, 3], "noise") for name in "ab")).empty
    for a, b in ([1, 1, 1], [2, 2, 2]), ([1, 2, 3], [8, 9]):
        assert np.isnan(result(group("a", a), group("b", b))).all()
    # Steps of current give a whole group one rheobase, now and then.
    assert (
        result(group("a", [50] * 4, "rheobase"), group("b", [90, 100, 110], "rheobase"))[0] < 0.01
    )


def test_a_silent_cell_makes_the_rates_a_difference():
    a, b = group("a", [0, 10, 20], "firing rate"), group("b", [30, 40, 50], "firing rate")
    assert compared(a, b).iloc[0][["scale", "effect"]].tolist() == ["difference", 30]
