"""A neuron's properties: against closed forms, eFEL and the plain scheme."""

from dataclasses import replace

import efel
import numpy as np
import pandas as pd
import pytest
from cortex import CELLS
from drawn_steps import SCALE, TIMES, charged, drawn, triangles
from hypothesis import given
from hypothesis import strategies as st
from simulated_steps import PILOT, TRUTH, count, pulse, ramp, steps, sweep, with_truth

import fhnabc
from fhnabc.experiments._measuring import measure
from fhnabc.neuron import _distance, _measures, _model
from fhnabc.neuron._choice import with_roles
from fhnabc.neuron._family import PROPERTIES, Family, measures_of
from fhnabc.neuron._measures import StepResponse
from fhnabc.neuron._property_table import in_words
from fhnabc.neuron._protocols import trials_of
from fhnabc.neuron._spikes import scale_of
from fhnabc.results._diagnostics import are_determined


def response(voltage, size=100):
    return StepResponse(voltage.astype(np.float32), 0.1, 1000, 6000, size, SCALE.rule)


def family_of(sweeps):
    measures = measures_of(numbered := dict(enumerate(sweeps, start=1)), SCALE)
    stored = with_roles(numbered, list(numbered), None, 1)
    return Family.among(trials_of([s._replace(measures=measures[s.number]) for s in stored], SCALE))


class TestMeasures:
    @given(st.sampled_from([-150, -40, 60]), st.floats(40, 300), st.floats(2, 60))
    def test_a_capacitor_and_a_resistor(self, size, resistance, tau):
        found = response(charged(size, resistance, tau), size)
        assert found.resistance() == pytest.approx(resistance, rel=1e-3)
        assert found.time_constant() == pytest.approx(tau, rel=5e-3)
        assert found.rate() == 0 and np.isnan([found.adaptation(), found.width()]).all()

    def test_noise_does_not_bias_the_time_constant(self):
        noises = np.random.default_rng(1).normal(0, 0.2, (40, len(TIMES)))
        found = [response(charged(-100) + noise, -100).time_constant() for noise in noises]
        assert np.median(found) == pytest.approx(20, rel=0.02)

    @given(st.lists(st.integers(12, 60), min_size=2, max_size=7), st.floats(-55, -35))
    def test_a_train_of_triangles(self, intervals, threshold):
        inside = 130 + np.cumsum([0, *intervals])
        found = response(triangles([50, *inside, 700], threshold, fall=4))
        assert found.rate() == pytest.approx(2 * len(inside))
        assert found.adaptation() == pytest.approx(intervals[-1] / intervals[0], rel=1e-4)
        assert (found.threshold(), found.width()) == pytest.approx((threshold, 2.5), abs=1e-3)
        assert np.isnan([found.resistance(), found.time_constant()]).all()

    def test_what_a_sweep_does_not_show_is_nan(self):
        assert np.isnan(response(np.full(8000, -70.0), -50).time_constant())
        assert np.isnan(response(charged(0), 0).resistance())
        assert np.isnan(response(triangles([200, 300])).adaptation())
        assert np.isnan(response(triangles([599])).width())


@pytest.mark.parametrize(
    ("term", "cell", "path"),
    [
        (0, charged(-100), charged(-100, resistance=108)),
        (1, charged(-100), charged(-100, tau=25)),
        (2, triangles([150, 200, 300]), triangles([150, 200, 325])),
        (3, triangles([150, 200, 300]), triangles([150, 200, 300], fall=3.3)),
        (4, triangles([150, 200, 300]), triangles([150, 200, 300], threshold=-43)),
    ],
)
def test_the_distance_has_a_term_for_each_measure(monkeypatch, term, cell, path):
    observed = fhnabc.Observation(cell, 0.1, drawn(100 if term > 1 else -100, cell).current)

    def distances(weights):
        monkeypatch.setattr(_distance, "_PROPERTY_WEIGHTS", weights)
        measure = _distance.distance_from(observed, SCALE, term > 1, term > 1)
        return measure(np.float32([cell, path]), np.inf)

    others = np.full(5, 1e-9)  # a weight of 0 would skip the measure
    same, other = distances(others + np.eye(5)[term]) - distances(others)
    assert same == 0 and other > 1


def by_efel(trial):
    data, (start, end) = trial.sweep.data, trial.window
    trace = {"T": data.step * np.arange(len(data.values)), "V": data.values}
    trace |= {"stim_start": [start], "stim_end": [end], "stimulus_current": [trial.amplitude / 1e3]}
    names = {"rate": "spike_count_stimint", "adaptation": "all_ISI_values"}
    names |= {"resistance": "ohmic_input_resistance_vb_ssse", "time_constant": "time_constant"}
    names |= {"threshold": "AP_begin_voltage", "width": "AP_duration_half_width"}
    # eFEL mismatches the parts of the spikes if there are others outside the step.
    is_outside = (trace["T"] < start) | (trace["T"] > end + 5)
    trace["V"] = np.where(is_outside, np.minimum(trace["V"], -35), trace["V"])
    names |= {"height": "AP_amplitude", "trough": "min_voltage_between_spikes"}
    names |= {"rest": "voltage_base", "sag": "sag_ratio1"}
    efel.reset()
    efel.set_setting("strict_stiminterval", True)
    efel.set_setting("DownDerivativeThreshold", -4.0)  # or it cuts off a slow fall above half way
    (found,) = efel.get_feature_values([trace], list(names.values()), raise_warnings=False)
    efel.reset()
    values = {ours: found[name] for ours, name in names.items() if np.any(found[name])}
    if "adaptation" in values:
        values["adaptation"] = values["adaptation"][-1] / values["adaptation"][0]
    values["rate"] = 1000 * values.get("rate", 0) / (end - start)
    return {name: np.mean(value) for name, value in values.items()}


@pytest.mark.parametrize(
    "cell",
    ["171116sh_0018.abf", "pfc_pvalb_aps_01.abf", "2019_07_24_0055_fsi.abf"]
    + [pytest.param(f"cortex/{name}", marks=pytest.mark.slow) for name in CELLS],
)
def test_the_properties_of_real_cells_are_efels(real_data, cell, monkeypatch):
    monkeypatch.setattr(_measures, "_SMOOTHED", 0.01)  # eFEL takes a sag's lowest single sample
    sweeps = fhnabc.read_sweeps(real_data / cell)
    scale = scale_of((one.voltage, one.step) for one in sweeps)
    family = Family.among(trials_of(with_roles(sweeps, None, None, thin=1), scale))
    ours = measure(dict(enumerate(sweeps, start=1))).values.set_index("quantity")["value"]
    pd.testing.assert_series_equal(
        ours[list(PROPERTIES)], family.of_the_cell(), check_names=False, rtol=0.01, atol=1e-9
    )
    theirs = {n: family.value(n, lambda t, m: by_efel(t).get(m, np.nan))[0] for n in ours.index}
    assert ours["spike threshold"] == pytest.approx(theirs["spike threshold"], abs=0.01)
    gaps = {"spike height": 0.01, "spike trough": 0.2, "resting voltage": 0.05, "sag": 0.005}
    lacking = {"pfc_pvalb_aps_01.abf": "sag", "cortex/C060116A5": "spike height"}  # in eFEL
    for name in gaps.keys() - {lacking.get(cell)}:
        assert ours[name] == pytest.approx(theirs[name], abs=gaps[name]), name
    assert ours["firing rate"] == pytest.approx(theirs["firing rate"])
    shares = {"input resistance": 0.01, "rate slope": 0.02, "adaptation": 0.02, "spike width": 0.03}
    # eFEL's time constant takes a negative step, and one from a steady rest.
    shares |= {} if cell.startswith(("pfc", "2019")) else {"time constant": 0.07}
    for name, share in shares.items():
        assert ours[name] == pytest.approx(theirs[name], rel=share), name


class TestFamily:
    def cell(self, holding=0):
        silent = [drawn(s, charged(s, r), holding) for s, r in ((-90, 80), (-30, 100), (60, 200))]
        trains = {100: [200], 150: [150, 300, 500], 200: [110, 130, 170, 230, 310]}
        return silent + [drawn(s, triangles(t, s / 10 - 60), holding) for s, t in trains.items()]

    @pytest.mark.parametrize("holding", [0, -80])
    def test_each_property_comes_from_its_own_steps(self, holding):
        family = family_of(self.cell(holding))
        expected = [100, 90, 20, 0.08, 4, -45, 2]
        assert family.of_the_cell().tolist() == pytest.approx(expected, rel=2e-3)
        assert family.bracket == (60, 100)

    def test_a_block_a_ramp_and_a_step_after_another_do_not_count(self):
        primed = np.select([TIMES < 40, TIMES < 100, TIMES < 600], [0, -100, 1], 0)
        others = [
            fhnabc.Sweep(
                triangles(range(110, 110 + size, 10)),
                primed * (primed < 0) + size * (primed > 0),
                0.1,
            )
            for size in (20, 40, 60, 80)
        ]
        others += [drawn(250, triangles([110])), fhnabc.Sweep(triangles([400]), TIMES / 10, 0.1)]
        assert (
            family_of(self.cell() + others)
            .of_the_cell()
            .equals(family_of(self.cell()).of_the_cell())
        )

    def test_without_negative_steps_the_weakest_silent_one_is_taken(self):
        assert family_of(self.cell()[2:]).of_the_cell().iloc[1] == pytest.approx(200, rel=1e-3)
        family = family_of(self.cell()[3:4])
        assert family.bracket == (-np.inf, 100)
        assert family.of_the_cell().isna().tolist() == [0, 1, 1, 1, 1, 0, 0]


FEW = {"populations": 2, "sweeps": [1, 7, 17]}


def some_steps():
    return {k: steps()[k - 1] for k in (1, 2, 6, 7, 12, 17)}


@pytest.fixture(scope="module")
def true_run():
    return with_truth(some_steps(), **FEW)


class TestModels:
    def test_the_true_model_has_its_cells_properties(self, true_run):
        table = true_run.properties()
        assert table["agrees"].all() and "disagree" not in in_words(true_run)
        assert (table["q05"] <= table["median"]).all() and (table["median"] <= table["q95"]).all()
        assert table["median"][1:].tolist() == pytest.approx(table["cell"][1:].tolist(), rel=0.05)

    def test_the_rheobase_is_where_the_plain_scheme_begins_to_fire(self, true_run):
        rheobase = true_run.properties().at["rheobase", "median"]
        below, above = (sweep(pulse(share * rheobase), diffusion=0) for share in (0.98, 1.03))
        assert count(below.voltage) == 0 < count(above.voltage)

    @pytest.mark.parametrize(
        ("name", "changes"),
        [
            ("rheobase", {"bias": 220}),
            ("input resistance", {"rectifier": 30}),
            ("time constant", {"capacitance": 300}),
            ("rate slope", {"saturation": 500}),
            ("adaptation", {"adapt": 300}),
            ("spike threshold", {"knee": -41}),
            ("spike width", {"drag": 16}),
        ],
    )
    def test_another_model_is_marked(self, true_run, name, changes):
        other = replace(true_run, particles=true_run.particles.assign(**changes))
        assert not other.properties().at[name, "agrees"]
        (line,) = (line for line in in_words(other).splitlines() if line.startswith(name))
        assert line.endswith(" no")

    def test_the_interval_spans_the_populations(self, true_run):
        particles = true_run.particles
        slower = particles.assign(capacitance=TRUTH["capacitance"] * particles["population"])
        row = replace(true_run, particles=slower).properties().loc["time constant"]
        assert row["q95"] > 1.6 * row["q05"]

    def test_a_model_that_never_fires_and_a_cell_of_ramps_give_dashes(self, true_run):
        silent = replace(true_run, particles=true_run.particles.assign(bias=5000)).properties()
        assert silent["median"].isna().tolist() == [1, 0, 0, 0, 1, 1, 1]
        assert not silent["agrees"].iloc[[0, 3, 4, 5, 6]].any()
        ramps = fhnabc.fit([sweep(ramp(top, 500)) for top in (400, 550, 700)], **PILOT)
        assert ramps.properties()[["median", "cell", "agrees"]].isna().all(axis=None)
        assert "no step from rest" in in_words(ramps)

    def test_another_model_has_none(self, series):
        with pytest.raises(fhnabc.InputError, match='model="neuron"'):
            fhnabc.fit(series, budget=1, particles=20, pilot=100).properties()

    def test_a_fit_stops_once_it_is_close_enough(self, monkeypatch):
        monkeypatch.setattr(_model, "CLOSE_ENOUGH", 12)
        run = fhnabc.fit(some_steps(), sweeps=FEW["sweeps"], **PILOT | {"budget": 10**5})
        assert run.iterations["threshold"].iloc[-1] < 3 * 12 <= run.iterations["threshold"].iloc[-2]


def test_a_parameter_is_determined_where_populations_agree_on_a_part_of_the_prior():
    rng = np.random.default_rng(1)

    def population(place):
        narrow, wide = rng.uniform(0, 0.05, 100), rng.random(100)
        return pd.DataFrame({"same": narrow, "apart": place + narrow, "flat": wide, "weight": 0.01})

    populations, of_prior = (
        [population(0.1), population(0.1), population(0.2)],
        rng.random((999, 3)),
    )
    assert are_determined(populations, of_prior).tolist() == [True, False, False]
    assert not are_determined(populations[:1], of_prior).any()


def test_only_a_determined_parameter_has_an_interval(true_run):
    particles = true_run.particles.assign(lag=100.0 * true_run.particles["population"])
    summary = replace(true_run, particles=particles).summary()
    assert list(summary.index[~summary["determined"]]) == ["lag"]
    assert summary["q05"].notna().equals(summary["determined"])
