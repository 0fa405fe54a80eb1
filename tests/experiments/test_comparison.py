"""The comparison of groups, on made-up estimates. benchmarks/groups.py tests it on fits."""

import numpy as np
import pandas as pd
import pytest
from pages import ODD, Page
from scipy import stats

from fhnabc.experiments._comparison import _effect, compare, per_cell
from fhnabc.experiments._groups_report import save_summary
from fhnabc.experiments._sweeps_report import save_failure
from fhnabc.experiments._tables import COLUMNS, save_table

UNITS = {"rise": "ms", "gain": "mV", "boost": "", "slow": "ms"}


def group(name, size, rise=1, sweeps=1, **changes):
    """`slow` is not determined, and `boost` has either sign."""
    rng, rows = np.random.default_rng(list(name.encode())), []
    for cell in range(size):
        medians = [rise, 20, 1, 9] * rng.lognormal(0, 0.1, 4) - [0, 0, 1, 0]
        for sweep in range(sweeps):
            for (quantity, unit), median in zip(UNITS.items(), medians, strict=True):
                own = {"name": f"{name} {cell}", "group": name, "sweep": sweep, "rate": 50}
                own |= {"quantity": quantity, "median": median, "unit": unit, "findings": ""}
                rows += [own | {"determined": quantity != "slow", "reproduced": True} | changes]
    return pd.DataFrame(rows)


def compared(*groups):
    return compare(per_cell(pd.concat(groups)), "a").set_index("quantity")


@pytest.fixture
def summary(tmp_path, monkeypatch):
    monkeypatch.setattr("fhnabc.assessment._pictures.png_of", lambda *_: b"")

    def summary(*groups, keep=False, signal=str):
        sheet = [{"name": "silent", "group": "a", "folder": "silent", "signal": ""}]
        save_failure("It has no spikes.", tmp_path / "silent")
        for k, ((name, of), rows) in enumerate(pd.concat(groups).groupby(["name", "group"])):
            save_table(
                rows.reindex(columns=COLUMNS), tmp_path / f"{k}/estimates.parquet", warnings=[]
            )
            sheet += [{"name": name, "group": of, "folder": str(k), "signal": signal(k)}]
        return "\n".join(save_summary(sheet, tmp_path, "a", keep))

    return summary


def test_the_interval_is_welchs_with_bonferronis_allowance():
    a, b, c = group("a", 5), group("b", 8, rise=2), group("c", 3)
    table = compared(a, b, c)
    assert list(table.index) == ["rise", "rise", "gain", "gain", "boost", "boost"]
    assert list(table["differs"]) == [True] + [False] * 5
    assert list(table["scale"]) == ["ratio"] * 4 + ["difference"] * 2

    x, y = (np.log(rows["median"][rows["quantity"] == "rise"].to_numpy()) for rows in (b, a))
    vx, vy = x.var(ddof=1) / 8, y.var(ddof=1) / 5
    half = stats.t.ppf(1 - 0.025 / 6, (vx + vy) ** 2 / (vx**2 / 7 + vy**2 / 4)) * (vx + vy) ** 0.5
    expected = np.exp(x.mean() - y.mean() + np.array([0, -half, half]))
    assert list(table.iloc[0][["effect", "low", "high"]]) == pytest.approx(expected)


def test_it_differs_just_if_its_interval_excludes_no_effect():
    rng = np.random.default_rng(1)
    found = [_effect(*map(pd.Series, rng.lognormal([[0], [1]], 0.5, (2, 6))), 4) for _ in range(60)]
    assert [one["differs"] for one in found] == [one["high"] < 1 for one in found]
    assert 10 < sum(one["differs"] for one in found) < 50


def test_more_sweeps_and_other_units_change_nothing():
    a, b = group("a", 4), group("b", 4, rise=2)
    in_volts = b.copy()
    in_volts.loc[b["unit"] == "mV", "median"] /= 1000
    spoilt = group("b", 4, rise=50, sweep=9, reproduced=False)
    for same in (
        group("b", 4, rise=2, sweeps=7),
        in_volts.replace("mV", "V"),
        pd.concat([b, spoilt]),
    ):
        pd.testing.assert_frame_equal(compared(a, same), compared(a, b))


def test_a_quantity_must_be_pinned_down_in_both_groups_and_copies_give_no_test():
    assert compared(group("a", 4), group("b", 4, determined=False)).empty
    copies = compared(group("a", 4, median=1.0), group("b", 4, median=1.1))
    assert not copies["differs"].any() and copies["low"].isna().all()


def test_the_page_and_tables_keep_names_as_text_and_list_every_cell(summary, tmp_path):
    said = summary(group("a", 4), group(f"={ODD}", 4, rise=2))
    assert "a difference in rise." in said and "Warning" not in said
    page = Page((tmp_path / "report.html").read_text("utf-8"))
    assert f"={ODD} against a" in page.text and f"={ODD} 3" in page.text
    assert "script" not in page.tags and "Not fitted: It has no spikes." in page.text
    assert set(pd.read_csv(tmp_path / "comparison.csv")["group"]) == {f"'={ODD}"}
    estimates = pd.read_parquet(tmp_path / "estimates.parquet")
    assert estimates["name"].nunique() == 8 and estimates["reproduced"].dtype == bool


def test_cells_that_are_not_reproduced_count_only_on_request(summary, tmp_path):
    b = group("b", 4, rise=3)
    b["reproduced"] = b["name"] < "b 2"
    said = summary(group("a", 4), b)
    assert "no conclusion. Each needs 3 usable cells, and they have 2 and 4" in said
    table = pd.read_parquet(tmp_path / "comparison.parquet")
    assert len(table) and not table["differs"].any() and table["low"].isna().all()
    assert 'alt="Each cell&#39;s rise"' in (tmp_path / "report.html").read_text("utf-8")
    assert "a difference in rise" in summary(group("a", 4), b, keep=True)


def test_what_could_mislead_is_warned_of(summary, tmp_path):
    b = group("b", 3, rate=65, sweeps=2, findings="It misses.").replace("mV", "")
    b.loc[b["sweep"] == 1, "findings"] = "It fires in bursts."
    said = summary(group("a", 3), b, signal=lambda k: str(k % 5))
    assert "b was recorded at a firing rate of 65 Hz, and a at 50 Hz" in said
    assert "Some files lack a unit" in said and "of 2 quantities, none" in said
    assert "a 0 and b 2 are read from one channel of one file" in said
    assert "Sweep 1 has the most findings: It fires in" in (tmp_path / "report.html").read_text(
        "utf-8"
    )


def test_a_sheet_of_which_nothing_is_fitted_still_has_its_summary(summary, tmp_path):
    assert "nothing is compared" in summary(group("a", 1)[:0])
    assert pd.read_parquet(tmp_path / "comparison.parquet")["differs"].dtype == bool
