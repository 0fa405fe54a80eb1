"""Fitting the neuron model: the choice of sweeps, the stored run, the command and real cells."""

import pickle
import re
from dataclasses import replace

import brian
import conductance_cells
import numpy as np
import pytest
from simulated_steps import (
    PILOT,
    QUICK,
    STEP,
    count,
    firing_at,
    is_rise,
    pulse,
    ramp,
    steps,
    sweep,
    write,
)

import fhnabc
from fhnabc.cli import main
from fhnabc.neuron._choice import with_roles
from fhnabc.neuron._settings import scale_in, with_the_spike
from fhnabc.sampler import _metropolis

STATED = ["--currents=-200:60", "--pulse", "100-600", "--model", "neuron"]
BRIEF = ["--particles", "20", "--pilot", "100", "--budget", "1", "--populations", "2"]


def having(role, sweeps, fitted=None, withheld=None):
    return [one.number for one in with_roles(sweeps, fitted, withheld, None) if one.role == role]


class TestChoice:
    def test_it_spans_the_silent_and_the_firing_steps(self):
        assert having("fitted", steps()) == [1, 3, 6, 7, 8, 12, 17]

    @pytest.mark.parametrize("seed", range(3))
    def test_the_order_of_the_sweeps_does_not_matter(self, seed):
        order = np.random.default_rng(seed).permutation(17)
        chosen = having("fitted", [steps()[k] for k in order])
        assert sorted(order[k - 1] + 1 for k in chosen) == having("fitted", steps())

    def test_other_protocols_and_a_block_are_only_withheld(self):
        paired = [sweep(np.append(pulse(-100, 200)[:600], pulse(s)[200:])) for s in (300, 500, 700)]
        blocked = sweep(pulse(820), jump=30000)
        sweeps = [*steps(), blocked, *paired, sweep(ramp())]
        assert having("fitted", sweeps) == having("fitted", steps())

    def test_negative_steps_count_though_they_are_a_later_series(self):
        assert having("fitted", steps()[5:] + steps()[:5]) == [1, 2, 3, 7, 12, 13, 15]

    def test_ramps_are_fitted_if_there_are_no_steps(self):
        assert having("withheld", [sweep(ramp(top, 500)) for top in (400, 550, 700)]) == [2]

    def test_the_fewest_sweeps_leave_one_to_test_on(self):
        assert having("withheld", steps()[10:13]) == [2]

    def test_the_mean_spike_is_not_taken_from_a_rebound(self):
        sweeps = [firing_at(steps()[0], range(620, 720, 20)), steps()[5], steps()[6], steps()[16]]
        fitted = fhnabc.fit(sweeps, sweeps="all", **PILOT).observations
        assert with_the_spike(fitted, scale_in(fitted)).input.max() > 0

    def test_either_set_can_be_named_by_number_text_or_sweep(self):
        assert having("fitted", steps(), "2,9-10") == [2, 9, 10]
        assert having("fitted", steps(), [steps()[4], 11, sweep(ramp())]) == [5, 11, 18]
        assert not {1, 17} & set(having("fitted", steps(), None, [1, steps()[16]]))
        assert having("withheld", steps(), None, [sweep(ramp())])[-1] == 18

    def test_a_copy_of_a_fitted_sweep_is_no_test(self, caplog):
        assert max(having("withheld", steps() + steps())) < 18
        assert "as a copy of another, sweeps 18-34" in caplog.text

    def test_a_sweep_without_its_current_is_left_out(self, caplog):
        sweeps = [*steps(), replace(sweep(ramp()), current=None)]
        assert max(having("withheld", sweeps)) < 18 and "no current, sweep 18" in caplog.text

    @pytest.mark.parametrize(
        ("sweeps", "options", "message"),
        [
            (lambda s: [replace(one, current=None) for one in s], {}, "`currents`.*`model` cell"),
            (lambda s: s[:8], {}, "too few sweeps.* 2 of the 8 .*`model` cell"),
            (lambda s: s[-1], {}, "too few sweeps.*`model` cell"),
            (lambda s: s[-1].voltage, {}, "read_sweeps.*`model` cell"),
            (lambda s: s[:5], {}, "needs spikes"),
            (lambda s: s, {"sweeps": [1, 2]}, "those of `sweeps` have none"),
            (lambda s: s, {"sweeps": [18]}, "no sweep 18.*1-17"),
            (lambda s: s, {"withhold": "last"}, "`withhold` is 'last'"),
            (lambda s: s, {"withhold": "all"}, "no sweep to fit"),
            (lambda s: s, {"sweeps": "9", "withhold": "8-9"}, "both name sweep 9"),
            (lambda s: s, {"start": 10}, "read_sweeps"),
            (lambda s: s, {"refine": True}, "`refine`"),
            (lambda s: s, {"prior": {"gain": [-1, 1]}}, "prior's gain"),
            (lambda s: s, {"model": "cell"}, "Only the neuron model"),
            (lambda s: [sweep(np.full(900, 500.0))], {"sweeps": [1]}, "negative step"),
        ],
    )
    def test_what_is_missing_is_said(self, sweeps, options, message):
        with pytest.raises(fhnabc.InputError, match=message):
            fhnabc.fit(sweeps(steps()), **PILOT | options)


@pytest.fixture(scope="module")
def run():
    return fhnabc.fit(steps(), threads=1, **QUICK)


class TestRun:
    def test_threads_batches_and_early_rejection_change_no_particle(self, run):
        other = fhnabc.fit(steps(), threads=3, batch_size=7, early_rejection=False, **QUICK)
        assert len(run.iterations) > 3 and other.particles.equals(run.particles)

    def test_withheld_sweeps_change_no_particle(self, run):
        fitted, others = having("fitted", steps()), steps(50, rise=1, knee=-50, peak=40)
        mixed = [(steps() if k + 1 in fitted else others)[k] for k in range(17)]
        assert fhnabc.fit(mixed, sweeps=fitted, **QUICK).particles.equals(run.particles)

    def test_an_interrupted_fit_resumes(self, run, tmp_path, monkeypatch):
        advance, made, stops = _metropolis._next, [], [3]

        def noting(sampler, previous, iteration):
            if iteration in stops:
                raise KeyboardInterrupt(stops.pop())
            made.append(iteration)
            return advance(sampler, previous, iteration)

        monkeypatch.setattr(_metropolis, "_next", noting)
        with pytest.raises(KeyboardInterrupt):
            fhnabc.fit(steps(), out=tmp_path, **QUICK)
        assert fhnabc.fit(steps(), out=tmp_path, **QUICK).particles.equals(run.particles)
        assert made == list(range(2, len(run.iterations) + 1))

    def test_it_is_stored_whole_and_takes_new_tests_without_a_new_fit(self, tmp_path):
        run = fhnabc.fit(steps(), out=tmp_path, **PILOT)
        for opened in (fhnabc.load_run(tmp_path), pickle.loads(pickle.dumps(run))):
            assert opened.check().equals(run.check())
        again = fhnabc.fit(steps(), withhold=[sweep(ramp())], out=tmp_path, **PILOT)
        assert again.iterations.equals(run.iterations)  # with its seconds
        assert fhnabc.load_run(tmp_path).check()["stimulus"][18] == "ramp"

    def test_populations_are_pooled_and_each_observation_is_predicted(self):
        run = fhnabc.fit(steps()[::3], **PILOT | {"populations": 2})
        assert len(run.posterior) == 40 and "interval" not in str([run.warnings(), run.outcome()])
        assert run.predict(2, observation=3).shape == (2, len(run.observations[2].values))

    def test_damaged_sweeps_are_said_to_be_and_come_back(self, tmp_path):
        fhnabc.fit(steps(), out=tmp_path, **PILOT)
        (file := tmp_path / "fitted_and_withheld.parquet").write_bytes(file.read_bytes()[:-100])
        with pytest.raises(fhnabc.InputError, match="Run its fit again"):
            fhnabc.load_run(tmp_path).check()
        assert fhnabc.load_run(tmp_path).respond(pulse(0), STEP, 1).shape == (1, 1700)
        fhnabc.fit(steps(), out=tmp_path, **PILOT)
        assert len(fhnabc.load_run(tmp_path).check()) == 17

    def test_one_population_has_no_intervals_and_titles_stay_text(self, tmp_path):
        run = fhnabc.fit([replace(s, title="<b>$simulated^") for s in steps()[::3]], **PILOT)
        run.write_report(tmp_path)
        page = (tmp_path / "report.html").read_text("utf-8")
        for table in run.summary(), run.properties():
            assert table[["q05", "q95"]].isna().all(axis=None)
        assert "<b>" not in page and "our extension" in page
        assert page.count("<td>not determined</td>") == 17
        assert "need several" in page and "need several" in run._repr_html_()
        call = re.search(r"<pre>(.*)</pre>", page, re.S)[1].replace("&#39;", "'")
        repeated = eval(call, {"fhnabc": fhnabc, "run": run, "sweeps": steps()[::3]})
        assert repeated.particles.equals(run.particles)


class TestCommand:
    def test_it_says_its_choice_and_verdict_and_tests_on_another_file(self, tmp_path, capsys):
        file, other = write(steps(), tmp_path / "simulated.csv"), sweep(ramp())
        table = np.column_stack([other.times, other.voltage, other.current])
        header, ramps = "time (ms),V (mV),I (pA)", tmp_path / "simulated ramp.csv"
        np.savetxt(ramps, table, "%.3f", ",", header=header, comments="")
        out = ["--out", str(tmp_path / "run")]
        main(["fit", file, *STATED, *BRIEF, "--withhold", str(ramps), *out, "--no-report"])
        printed = capsys.readouterr()
        assert "Fitted: sweeps 1, 3, 6-8, 12, 17. Withheld" in printed.err
        assert re.match(
            r" +model +90% interval +cell +agrees\nrheobase .* 100 to 160 ", printed.out
        )
        assert "\nThe neuron is not predicted on the 11 sweeps" in printed.out
        assert "of 1 ramps" in printed.out and "q05" not in printed.out
        main(["report", out[1]])
        assert capsys.readouterr().out.startswith(printed.out)
        assert (tmp_path / "run/report.html").exists() and (tmp_path / "run/fit.png").exists()

    def test_check_says_what_would_be_fitted(self, tmp_path, capsys):
        main(["check", write(steps(), tmp_path / "simulated.csv"), *STATED, "--sweeps", "1,9"])
        assert "It can be fitted. Fitted: sweeps 1, 9." in capsys.readouterr().out

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            (["--model", "neuron"], "--currents and --pulse.*--model cell"),
            ([*STATED, "--sweep", "3"], "drop --sweep"),
            ([*STATED, "--withhold", "none.abf"], "none.abf"),
            (["--withhold", "3"], "--model neuron"),
        ],
    )
    def test_a_refusal_names_its_cure_and_writes_nothing(self, tmp_path, capsys, options, message):
        file = write(steps(), tmp_path / "simulated.csv")
        with pytest.raises(SystemExit) as stop:
            main(["fit", file, *options, "--out", str(tmp_path / "run")])
        assert stop.value.code and re.search(message, f"{stop.value}{capsys.readouterr().err}")
        assert not (tmp_path / "run").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "sizes"), [("delayed", range(-120, 520, 40)), ("sagging", range(-200, 320, 30))]
)
def test_a_cell_of_other_equations_is_predicted(kind, sizes):
    sweeps = conductance_cells.steps(kind, sizes)
    outcome = fhnabc.fit(sweeps, model="neuron", populations=1).outcome()
    assert outcome.fits, outcome


@pytest.fixture(scope="module")
def real_run(real_data):
    sweeps = fhnabc.read_sweeps(real_data / "cortex/C060112A3")
    return fhnabc.fit(sweeps, model="neuron", populations=1)


@pytest.mark.slow
def test_an_exported_real_cell_fires_in_brian_as_it_does_here(real_run, tmp_path):
    python = brian.installed(tmp_path / "environment")
    real_run.export(tmp_path / "my_neuron.py", "brian2", draws=brian.PATHS)
    holding, times = real_run.observations[0].input[0], np.arange(0, 700, brian.STEP)
    rising = np.clip((times - 50) / 600, 0, 1)
    currents = holding + np.array(
        [*(size * (rising > 0) for size in (-200, 200, 500)), 500 * rising]
    )
    theirs = brian.answers(python, tmp_path, [*currents, *currents[1:]], [1] * 4 + [0] * 3)

    quiet = replace(real_run, particles=real_run.particles.assign(diffusion=0.0))
    for current, voltages in zip(currents[1:], theirs["v"][4:], strict=True):
        for pair in zip(voltages, quiet.respond(current, brian.STEP, brian.PATHS), strict=True):
            there, here = (times[np.flatnonzero(is_rise(v))] for v in pair)
            both = min(len(there), len(here))
            assert both and abs(len(there) - len(here)) <= 1  # the last may fall beyond the end
            assert there[:both] == pytest.approx(here[:both], rel=0.005)

    for current, voltages, counts in zip(currents, theirs["v"], theirs["counts"], strict=False):
        ours = real_run.respond(current, brian.STEP, brian.PATHS)  # under the same draws
        assert np.array_equal(counts, count(voltages)) and counts.any() == (current[-1] > holding)
        assert counts.mean() == pytest.approx(count(ours).mean(), abs=0.3)
        for measure in (np.min, np.max, np.mean):
            assert measure(voltages, 1).mean() == pytest.approx(measure(ours, 1).mean(), abs=0.5)
        firsts = [np.argmax(v > -20, axis=1).mean() for v in (voltages, ours)]
        assert firsts[0] == pytest.approx(firsts[1], rel=0.02)
        if not counts.any():  # where the changes are the noise
            assert np.diff(voltages)[:, -2000:].std() == pytest.approx(
                np.diff(ours)[:, -2000:].std(), rel=0.1
            )

    alone, coupled = (brian.spikes_in_the_manuals_network(python, tmp_path, on) for on in (0, 1))
    assert 0 < alone < coupled


@pytest.mark.slow
def test_a_real_cell_that_is_fitted_on_steps_has_its_ramps_predicted(real_run):
    table, outcome = real_run.check(), real_run.outcome()
    assert table["title"][table["role"] == "fitted"].str.contains("IDrest|IV").all()
    assert outcome.fits and "ramps are right" in outcome.headline, outcome
    assert "series disagree" in str(outcome) and not re.search("drifts|budget|half", str(outcome))


@pytest.mark.slow
@pytest.mark.parametrize("cell", ["C060114A4", "C061128A5"])
def test_the_real_cells_that_drift_are_said_to(real_data, cell):
    run = fhnabc.fit(fhnabc.read_sweeps(real_data / "cortex" / cell), **PILOT)
    assert "its own steps miss its ramps" in str(run.outcome())
