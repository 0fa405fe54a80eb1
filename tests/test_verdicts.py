"""The verdicts on made-up results for the paper's four recordings."""

import pytest

from paper.planning.configuration import AUTHORS_PATH
from paper.verdicts import judging
from paper.verdicts.report import read_published

CLAIM = ("recordings", "stimulation shifts all four parameters up")


@pytest.fixture
def history():
    """Runs that end on exactly the published numbers."""
    rows = read_published().query("study == 'recordings'")
    runs = rows.pivot(index="case", columns="quantity", values="published").reset_index(drop=True)
    names = sorted(set(rows.case))
    settings = dict(paper_sampler=True, budget=2_000_000, percentile=50, center=True, prior="rat")
    return runs.assign(scenario=names, dataset=names, channel=1, repeat=1, **settings)


def verdicts(history):
    settings = {"observation": "simulated", "path": AUTHORS_PATH}
    return judging.verdicts(history, "recordings", settings).set_index(["case", "quantity"]).verdict


def test_the_published_numbers_agree_but_for_the_misprint(history):
    found = verdicts(history)
    assert found.value_counts().to_dict() == {"agrees": 88, "not run": 1}
    assert found["1554", "sigma_q95"] == "not run"


def test_a_number_or_claim_that_is_off_differs(history):
    history.loc[history.dataset == "1608", "gamma_mean"] = 6.5
    found = verdicts(history)
    assert set(found.index[found == "differs"]) == {("1608", "gamma_mean"), CLAIM}


def test_a_claim_about_a_run_that_is_left_out_gets_no_verdict(history):
    found = verdicts(history[history.dataset != "1609"])
    assert CLAIM not in found.index and found["1553", "gamma_mean"] == "agrees"


@pytest.mark.parametrize("change", [{"budget": 10**6}, {"paper_sampler": False}, {"center": False}])
def test_other_settings_get_no_verdict(history, change):
    assert set(verdicts(history.assign(**change))) == {"not run"}


@pytest.mark.parametrize("change", [{"dataset": None}, {"channel": 2}])
def test_other_data_is_not_compared(history, change):
    assert verdicts(history.assign(**change)).empty
