"""The verdict on withheld sweeps, its causes, and the cell's drift. Each run holds the truth."""

import re
from dataclasses import replace

import numpy as np
import pytest
from simulated_steps import PILOT, SIZES, STEP, count, firing_at, pulse, ramp, steps, sweep
from simulated_steps import with_truth as run_on

import fhnabc
from fhnabc.neuron._causes import _rebounds
from fhnabc.neuron._prediction import prediction_of
from fhnabc.neuron._rule import are_most, is_right

FITTED = [1, 3, 6, 7, 8, 12, 17]


def outcome_with(replaced, **options):
    """Replace withheld sweeps, or add some, by their numbers."""
    sweeps = dict(enumerate(steps(), start=1)) | replaced
    return run_on(list(sweeps.values()), sweeps=FITTED, **options).outcome()


def causes(outcome):
    return " ".join(line for line in outcome.findings if line.startswith("Cause"))


def test_the_rule_has_the_stated_limits():
    assert [is_right(n, 4) for n in (1, 2, 6, 7)] == [False, True, True, False]
    assert [is_right(n, 40) for n in (33, 34, 46, 47)] == [False, True, True, False]
    assert are_most(4, 5) and are_most(12, 15) and not are_most(11, 14)


def test_the_truth_predicts_its_steps_and_ramp_and_says_so_first():
    outcome = outcome_with({18: sweep(ramp())})
    assert outcome.fits and not outcome.findings and not outcome.cautions
    assert str(outcome).startswith("The neuron is predicted on the 11 sweeps that the fit did not")
    assert "7 of 7 spike counts" in outcome.headline and "1 of 1 ramps" in outcome.headline
    assert outcome.table["spikes"].tolist()[:17] == [count(one.voltage) for one in steps()]


def test_wrong_counts_fail_with_their_sizes_but_one_in_five_may_be_wrong():
    slow = steps(jump=14000)
    assert outcome_with({16: slow[15]}).fits
    outcome = outcome_with({15: slow[14], 16: slow[15]})
    assert not outcome.fits and str(outcome).startswith("The neuron is not predicted")
    assert "5 of 7 spike counts" in outcome.headline and "None is known" in causes(outcome)
    assert f"Sweep 16 (steps, 700 pA) has {count(slow[15].voltage)} spikes" in str(outcome)


@pytest.mark.parametrize(("shift", "fits"), [(2.5, True), (3.5, False)])
def test_the_silent_sweeps_must_be_within_three_millivolts(shift, fits):
    moved = {k: replace(steps()[k - 1], voltage=steps()[k - 1].voltage - shift) for k in (2, 4)}
    outcome = outcome_with(moved)
    assert outcome.fits == fits == ("allowed), which fails" not in outcome.headline)
    assert float(re.search(r"off by (\S+) mV", outcome.headline)[1]) == pytest.approx(shift, 0.1)


def test_a_spike_of_another_shape_fails_alone():
    outcome = run_on(steps(), {"peak": 40}).outcome()
    assert not outcome.fits and outcome.table["fits"].all()
    assert "shape of this spike" in causes(outcome) and "too high" in causes(outcome)


def test_a_model_that_misses_what_was_fitted_says_that():
    outcome = run_on(steps(), {"bias": 5000, "leak": 300}).outcome()
    assert "also misses the fitted" in causes(outcome) and "does not fire" in causes(outcome)
    assert "The fitted sweep 1 (steps, -200 pA) is off by" in str(outcome)


def test_a_ramp_fails_by_its_first_spike_or_by_its_count():
    like = sweep(ramp())
    times = STEP * np.flatnonzero(np.diff(1 * (like.voltage > -20)) > 0)
    assert outcome_with({18: firing_at(like, times)}).fits
    early = outcome_with({18: firing_at(like, [0.8 * times[0], *times[1:]])})
    assert not early.fits and re.search(r"first spike 2\d% late", early.headline)
    assert not outcome_with({18: firing_at(like, times[::2])}).fits


@pytest.mark.parametrize(
    ("numbers", "times", "cause"),
    [
        ((15, 16), [start + 10 * k for start in (120, 280, 440) for k in range(3)], "in bursts"),
        ((15, 16), range(110, 250, 20), "depolarisation block"),
        ((15, 16), range(400, 590, 20), "waits much longer"),
        ((2, 4), range(620, 700, 20), "rebound"),
        ((2, 4), range(10, 90, 20), "at its holding current"),
    ],
)
def test_the_cause_of_a_failure_is_named(numbers, times, cause):
    outcome = outcome_with({k: firing_at(steps()[k - 1], times) for k in numbers})
    assert not outcome.fits
    assert cause in causes(outcome) and causes(outcome).count("Cause") == 1


def test_half_of_a_rebound_is_a_cause_and_most_of_it_is_none():
    sweeps = [firing_at(steps()[0], range(620, 740, 20)), *steps()[1:]]
    answer = prediction_of(run_on(sweeps), 1).answers[0]
    named = [_rebounds(replace(answer, spikes=answer.trial.spikes[:n])) for n in (3, 5)]
    assert named == [True, False]


def test_nothing_withheld_is_no_prediction():
    outcome = run_on(steps(), sweeps="all").outcome()
    assert not outcome.fits and outcome.headline.startswith("The neuron is not tested")


def test_a_coarse_step_and_a_spent_budget_are_warned_of():
    coarse = run_on(steps(), {"rise": 0.12, "drag": 5}, sim_step=STEP).outcome()
    assert "At half the simulation step" in str(coarse)
    assert "`budget`" in str(fhnabc.fit(steps(), **PILOT).outcome())


class TestDrift:
    def test_a_tired_first_series_is_set_aside_and_the_repeats_show_it(self):
        outcome = run_on(steps(50, jump=11000) + steps()).outcome()
        roles = outcome.table["role"]
        assert (roles[:17] == "set aside").all() and "set aside" not in roles[17:].tolist()
        assert outcome.fits and "series disagree: sweeps 1-17 have" in str(outcome)
        assert len(outcome.repeats) == len(SIZES) and not outcome.repeats["agrees"].all()

    def test_it_counts_if_the_user_withholds_it(self):
        outcome = run_on(steps(50, jump=11000) + steps(), withhold="1-17").outcome()
        assert not outcome.fits and "series disagree" in causes(outcome)

    def test_series_that_agree_both_count(self):
        outcome = run_on(steps(50) + steps()).outcome()
        assert outcome.fits and not outcome.cautions and outcome.repeats["agrees"].all()
        assert set(outcome.table["role"]) == {"fitted", "withheld"}

    def test_steps_that_miss_the_ramp_are_the_cause_and_bend_nothing(self):
        with_ramp = [*steps(), sweep(ramp(), jump=3500, bias=100)]
        assert "its own steps miss its ramps" in causes(run_on(with_ramp).outcome())
        assert fhnabc.fit(with_ramp, **PILOT).particles.equals(
            fhnabc.fit(steps(), **PILOT).particles
        )

    def test_a_changed_holding_current_is_warned_of(self):
        held = [sweep(pulse(size) - 80 * (size < 0)) for size in SIZES]
        assert "holding current goes from -80 to 0 pA" in str(run_on(held).outcome())

    def test_a_wandering_rest_is_warned_of(self):
        sweeps = [sweep(pulse(size), knee=-45 - 0.6 * k) for k, size in enumerate(SIZES)]
        assert "wanders" in str(run_on(sweeps).outcome())
