"""The comparison of a refit with the record, on the record's own runs."""

from itertools import combinations

import pytest
from projects import ROOT

from paper.record.comparing import Comparison, compare, errors_apart, rounds_alike, too_many_part
from paper.record.files import Record

RECORD = Record(ROOT / "data/record")
COST = RECORD.table("cost")
FIRST, SECOND = (COST.query(f"summaries == 'canonical' and repeat == {k}") for k in (1, 2))
# Another seed after the same pilot, which is what a run that has parted by chance amounts to.
PARTED = SECOND.assign(
    threshold=SECOND.threshold.mask(SECOND.iteration == 1, FIRST.threshold.iloc[0])
)


def outcome(refit, must_be_exact=False):
    found = compare(FIRST, refit, must_be_exact)
    return found.kind, found.matches


def test_the_first_iterations_match_exactly_up_to_rounding():
    start = FIRST.head(9).assign(budget=FIRST.simulations.iloc[8] - 1)
    assert outcome(start.assign(threshold=start.threshold * (1 + 1e-7)), True) == ("exact", True)
    assert outcome(start.head(8)) == ("exact", False)  # it stopped short of its budget


def test_a_run_may_part_only_on_another_processor():
    assert outcome(PARTED) == ("statistical", True)
    assert outcome(PARTED, must_be_exact=True) == ("exact", False)


@pytest.mark.parametrize(
    "change",
    [
        {"gamma_mean": lambda run: run.gamma_mean + 0.5 * run.gamma_sd},
        {"sigma_mean": lambda run: run.sigma_mean / 1.05},
        {"beta_sd": lambda run: 1.5 * run.beta_sd},
        {"simulations": lambda run: 2 * run.simulations},
        {"epsilon_mean": float("nan")},
    ],
)
def test_a_run_that_has_parted_must_still_give_the_posterior_at_the_cost(change):
    assert outcome(PARTED.assign(**change)) == ("statistical", False)


def test_chance_excuses_neither_the_first_threshold_nor_other_weights():
    assert outcome(PARTED.assign(threshold=1.003 * PARTED.threshold)) == ("exact", False)
    assert outcome(FIRST.assign(beta_sd=1.01 * FIRST.beta_sd)) == ("exact", False)


def test_two_seeds_are_within_monte_carlo_error():
    for _, runs in COST.groupby("summaries"):
        pairs = combinations((run for _, run in runs.groupby("repeat")), 2)
        assert 2 < max(errors_apart(*pair) for pair in pairs) < 5


def test_most_structure_based_runs_must_match_exactly():
    exact, parted = Comparison("exact", True, ""), Comparison("statistical", True, "")
    assert not too_many_part([parted]) and not too_many_part([parted, exact, exact])
    assert too_many_part([parted, parted, exact])


def test_only_the_same_processor_and_libraries_round_alike():
    (origin,) = RECORD.entry("cost")["provenance"]["origins"]
    later = origin | {"commit": "later", "versions": origin["versions"] | {"fhnabc": "9"}}
    assert rounds_alike(origin, later) and not rounds_alike(origin, origin | {"cpu_model": "other"})
    assert not rounds_alike(origin, origin | {"versions": origin["versions"] | {"numba": "9"}})
