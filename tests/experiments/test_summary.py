"""The summary of a sheet, from made-up results of its cells."""

import numpy as np
import pandas as pd
import pytest
from pages import ODD, Page

from fhnabc.experiments._group_pictures import mean_curve
from fhnabc.experiments._groups_report import save_summary
from fhnabc.experiments._results import Result, of_the_cell_model
from fhnabc.experiments._sweeps_report import save_failure
from fhnabc.experiments._tables import COLUMNS, save_table

UNITS = {"rise": "ms", "gain": "mV", "slow": "ms", "noise": "mV"}


def estimates(rng, factor=1, sweeps=1, **changes):
    """`slow` is not determined."""
    medians = [factor, 20, 9, factor] * rng.lognormal(0, 0.1, 4)
    one = pd.DataFrame({"quantity": list(UNITS), "median": medians, "unit": list(UNITS.values())})
    one = one.assign(determined=one["quantity"] != "slow", reproduced=True, findings="", spikes=9)
    return pd.concat([one.assign(**{"sweep": k + 1, "rate": 50} | changes) for k in range(sweeps)])


def save(table, file, remarks=()):
    said = {"warnings": [], "remarks": dict(enumerate(remarks, start=1))}
    save_table(table.reindex(columns=COLUMNS), file, **said)
    return file


@pytest.fixture
def summary(tmp_path, monkeypatch):
    monkeypatch.setattr("fhnabc.assessment._pictures.png_of", lambda *_: b"")
    sheet = []

    def row(name, group):
        files = {"measured": f"{len(sheet)}.parquet", "fitted": f"{len(sheet)}/estimates.parquet"}
        sheet.append(
            {"name": name, "group": group, "animal": "", "pair": "", "signal": name} | files
        )
        return (tmp_path / file for file in files.values())

    class Summary:
        def add(self, group, size, factor=1, hertz=20, cautions=(), remarks=(), **changes):
            for k in range(size):
                rng = np.random.default_rng(k)  # so that groups differ only in what is given
                measured, fitted = row(name := f"{group} {len(sheet)}", group)
                values = {"quantity": ["firing rate", "spike width"], "rate": [np.nan, hertz]}
                values |= {"value": [hertz, 1] * rng.lognormal(0, 0.1, 2), "unit": ["Hz", "ms"]}
                table = pd.DataFrame(values | {"determined": True})
                Result(table, cautions, [(0, 0), (100, hertz)]).save(measured)
                save(estimates(rng, factor, name=name, **changes), fitted, remarks)
            return self

        def __call__(self, model="cell", **options):
            return "\n".join(save_summary(sheet, tmp_path, "a", model, **options))

        def page(self):
            return Page((tmp_path / "report.html").read_text("utf-8"))

    measured, fitted = row("silent", "a")
    Result(failure="It is no voltage.").save(measured)
    save_failure("It has no spikes.", fitted.parent)
    return Summary()


def test_the_two_kinds_are_told_apart_and_names_stay_text(summary, tmp_path):
    said = summary.add("a", 4).add(f"={ODD}", 4, factor=2, hertz=80, rate=50)()
    assert "of 2 measured quantities, a difference in firing rate." in said
    assert "of 2 fitted quantities, a difference in rise." in said
    page = summary.page()
    assert f"={ODD} against a" in page.text and f"={ODD} 8" in page.text
    assert "script" not in page.tags and "silent. Not fitted: It has no spikes." in page.text
    table = pd.read_csv(tmp_path / "comparison.csv")
    assert set(table["group"]) == {f"'={ODD}"} and "noise" not in set(table["quantity"])
    assert table["kind"].tolist() == ["measured"] * 2 + ["fitted"] * 2
    stored = pd.read_parquet(tmp_path / "estimates.parquet")
    assert list(stored) == ["name", "group", *list(COLUMNS)[1:]] and stored["name"].nunique() == 8
    assert "fitted quantities" not in summary("none")


def test_cells_that_are_not_reproduced_are_measured_but_fitted_only_on_request(summary):
    summary.add("a", 4).add("b", 2, factor=3).add("b", 2, factor=3, reproduced=False)
    said = summary()
    assert "fitted quantities. Each group needs 3 usable cells, and they have 2 and 4" in said
    assert "of 2 measured quantities" in said
    assert "a difference in rise" in summary(keep_unreproduced=True)


def test_unequal_rates_are_warned_of_only_where_they_can_bias_an_outcome(summary):
    said = summary.add("a", 3).add("b", 3, hertz=80, rate=65)()
    assert "can move spike width. It was 80 against 20 Hz where the spike width was" in said
    assert "can move rise and gain. It was 65 against 50 Hz where the rise was" in said
    assert "Warning" not in summary(outcomes=["firing rate"])
    assert "rheobase could not be tested in b" in summary(outcomes=["firing rate", "rheobase"])


def test_every_caution_of_every_sweep_reaches_the_top_and_marks_the_rows(summary, tmp_path):
    remarks = [["It fires in bursts: a long finding."], ["The fit ran out of `budget`."]]
    summary.add("a", 2).add("a", 1, sweeps=2, remarks=remarks)
    for samples in (2, 2.5, 3):
        summary.add("b", 1, cautions=[f"A spike is only {samples} samples wide."])
    said = summary()
    assert "Caution on a 3: In sweep 2, the fit ran out" in said and "in bursts" in said
    assert "b 4: A spike is only 2 samples wide. Likewise b 5 and b 6." in said
    assert "only 2.5 samples" in summary.page().text
    assert pd.read_parquet(tmp_path / "comparison.parquet")["cautioned"].tolist() == [3, 3, 4, 4]


def test_a_sheet_of_which_nothing_can_be_used_still_has_its_summary(summary, tmp_path):
    assert "nothing is compared" in summary()
    assert pd.read_parquet(tmp_path / "comparison.parquet")["differs"].dtype == bool


def test_more_sweeps_and_other_units_change_no_cells_estimates(tmp_path):
    def values(table):
        return of_the_cell_model(save(table, tmp_path / "estimates.parquet")).values

    one = estimates(np.random.default_rng(1))
    in_volts = one.assign(median=one["median"].mask(one["unit"] == "mV", one["median"] / 1000))
    spoilt = one.assign(median=50, sweep=2, reproduced=False)
    for same in in_volts.replace("mV", "V"), pd.concat([one, one.assign(sweep=3), spoilt]):
        pd.testing.assert_frame_equal(values(same), values(one))


def test_a_groups_curve_is_the_mean_where_all_its_cells_have_one():
    rates = {"name": list("xxyy"), "current": [0, 100, 50, 150], "rate": [0, 10, 1, 21]}
    assert mean_curve(pd.DataFrame(rates)).to_dict() == {50: 3, 100: 10.5}
