"""What is measured on a cell, on sweeps that are drawn from closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from drawn_steps import TIMES, charged, drawn, triangles

from fhnabc import InputError, Sweep
from fhnabc.experiments._measuring import measure

TRAINS = {100: [200], 150: [150, 300, 500], 200: [110, 130, 170, 230, 310]}


def sagging(size):
    """It falls by 20 mV, stays there for 50 ms, and regains a quarter."""
    return (
        np.interp(
            TIMES, [100, 120, 170, 300, 600, 601], np.array([0, 20, 20, 15, 15, 0]) * size / 100
        )
        - 70
    )


def cell(holding=0):
    silent = [drawn(-100, sagging(-100), holding), drawn(50, charged(50), holding)]
    return silent + [drawn(s, triangles(t, s / 10 - 60), holding) for s, t in TRAINS.items()]


def measured(sweeps):
    result = measure(dict(enumerate(sweeps, start=1)))
    return result.values.set_index("quantity"), " ".join(result.cautions), result.curve


def test_each_quantity_comes_from_its_own_steps():
    table, cautions, curve = measured(cell())
    expected = {"firing rate": 10, "rheobase": 100, "rate slope": 0.08, "input resistance": 150}
    expected |= {"sag": 0.25, "adaptation": 4, "spike threshold": -45, "spike height": 80}
    expected |= {"spike width": 2, "spike trough": -49}
    assert table["value"][list(expected)].to_dict() == pytest.approx(expected, rel=2e-3)
    # Those that fire begin with a slow approach to their first spike.
    assert table.at["resting voltage", "value"] == pytest.approx(-70 + 16 * 95 / 198, abs=0.05)
    assert table.loc[["adaptation", "spike width"], "rate"].tolist() == [10, 6]
    assert table["current"].dropna().to_dict() == {"firing rate": 200, "sag": -100}
    assert curve == [(50, 0), (100, 2), (150, 6), (200, 10)] and "held" not in cautions


def test_the_rigs_noise_makes_no_sag_and_sets_no_rheobases_apart():
    rng = np.random.default_rng(1)
    noisy = [
        Sweep(s.voltage + rng.normal(0, 0.5, 8000), s.current + rng.normal(0, 1, 8000), 0.1)
        for s in [drawn(-100, charged(-100)), *cell()[1:]]
    ]
    values = measured(noisy)[0]["value"]
    assert abs(values["sag"]) < 0.02 and values["rheobase"] == 100


def test_a_block_is_in_the_curve_but_does_not_set_the_rate():
    table, _, curve = measured([*cell(), drawn(250, triangles([110]))])
    assert table.at["firing rate", "value"] == 10 and curve[-1] == (250, 2)


@pytest.mark.parametrize(
    ("sweeps", "words", "lacks"),
    [
        (cell()[:2], "fires in no step up to 50 pA", "rheobase"),
        (cell()[3:], "weakest step already fires, at 150 pA", "rheobase"),
        (cell(holding=-80)[1:], "held with -80 pA", "sag"),
        ([replace(s, current=None) for s in cell()], "No step of current", "input resistance"),
        ([Sweep(s.voltage[::8], s.current[::8], 0.8) for s in cell()[2:]], "samples wide", "sag"),
    ],
)
def test_what_the_sweeps_do_not_show_is_left_out_and_said(sweeps, words, lacks):
    table, cautions, _ = measured(sweeps)
    assert words in cautions and words not in measured(cell())[1]
    assert lacks not in table.index and "firing rate" in table.index


def test_steps_that_start_from_nothing_bracket_the_rheobase():
    sweeps = [drawn(size, triangles(TRAINS[100 + size])) for size in (50, 100)]
    assert measured(sweeps)[0].at["rheobase", "value"] == 50


def test_without_steps_the_rate_is_that_of_the_train_or_of_the_whole_time():
    voltages = [triangles([200, 250, 300]), triangles([400])]
    unknown, constant = (
        measured([Sweep(v, current, 0.1) for v in voltages])[0] for current in (None, 0 * TIMES)
    )
    assert unknown.at["firing rate", "value"] == unknown.at["spike width", "rate"]
    assert unknown.at["firing rate", "value"] == pytest.approx(20)
    assert constant.at["firing rate", "value"] == pytest.approx(4 / 1.6)
    pulse = Sweep(triangles([100]), 2000 * ((TIMES >= 100) & (TIMES < 103)), 0.1)
    assert measured([pulse])[0].at["firing rate", "value"] < 2
    silent = measured([Sweep(charged(0), 0 * TIMES, 0.1)])[0]["value"]
    assert silent.to_dict() == {"firing rate": 0, "resting voltage": -70}


def test_what_is_no_membrane_potential_is_refused():
    with pytest.raises(InputError, match="no membrane potential"):
        measured([replace(one, voltage=one.voltage / 1000) for one in cell()])
