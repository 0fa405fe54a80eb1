"""`fhnabc export`. The test in the real Brian 2 is with the real cells, in test_neuron_fits.py."""

import ast
import runpy
from dataclasses import replace

import numpy as np
import pytest
from files import command
from simulated_steps import THETA, count, is_rise, pulse, ramp, steps, with_truth

import fhnabc
from fhnabc.results.stored_series import Source

TITLE = 'simulated """\nraise SystemExit  # $cell \\ é'


@pytest.fixture(scope="module")
def run():
    return with_truth(steps()[::3], source=Source(TITLE))


def exported(run, folder, **options):
    run.export(folder / "my_neuron.py", "python", **options)
    return runpy.run_path(str(folder / "my_neuron.py"))


@pytest.mark.parametrize(
    ("current", "step"), [(pulse(400), 0.5), (ramp()[::8], 2), (pulse(500), 0.05)]
)
def test_the_plain_file_answers_as_the_run_does(run, tmp_path, current, step):
    quiet = replace(run, particles=run.particles.assign(diffusion=0.0))
    ours, theirs = (
        quiet.respond(current, step, 1),
        exported(run, tmp_path)["respond"](current, step, noise=0),
    )
    # Rounding to float32 shifts each spike a little more than the last, so the first two are taken.
    until = np.flatnonzero(is_rise(ours[0]))[1] + round(5 / step)
    assert theirs[:, :until] == pytest.approx(ours[:, :until], abs=0.1)
    assert count(theirs) == count(ours) and np.median(np.abs(theirs - ours)) < 0.01


def test_it_holds_whole_draws_by_their_weight_and_the_verdict(run, tmp_path):
    first = run.particles.index < 10
    mixed = run.particles.assign(
        lag=100 + 50.0 * first, sag=0.3 * first, weight=0.02 + 0.06 * first
    )
    names = exported(run := replace(run, particles=mixed), tmp_path, draws=400)
    draws = names["DRAWS"]
    assert np.mean(draws[:, -1] > 0) == pytest.approx(0.8, abs=0.06)
    assert (
        np.array_equal(draws[:, -1] > 0, draws[:, -3] > 100) and (draws[:, :-3] == THETA[:-3]).all()
    )
    assert names["VERDICT"][0] == run.outcome().headline and names["FITTED_TO"] == TITLE
    assert not np.array_equal(*(names["respond"](pulse(0)[:50], 0.5, seed=k) for k in (1, 2)))


@pytest.mark.parametrize(("to", "needs"), [("python", {"math"}), ("brian2", {"brian2"})])
def test_the_command_writes_a_file_that_needs_no_fhnabc(run, tmp_path, capsys, to, needs):
    run.save(tmp_path / "run")
    done = command(capsys, "export", tmp_path / "run", "--to", to, "--out", tmp_path / "new/n.py")
    assert done.code == 0 and "The neuron is predicted" in done.out
    nodes = list(ast.walk(ast.parse((tmp_path / "new/n.py").read_text("utf-8"))))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert imported == {"numpy", *needs}


def test_an_edited_file_is_kept(run, tmp_path):
    for _ in range(2):
        run.export(file := tmp_path / "my_neuron.py", "python")
    file.write_text("mine")
    with pytest.raises(fhnabc.InputError, match="`overwrite`"):
        run.export(file, "python")
    assert file.read_text() == "mine" and "respond" in exported(run, tmp_path, overwrite=True)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("n.py", {"to": "nest"}, "Choose from brian2, python"),
        ("n.py", {"to": "python", "draws": 0}, "`draws`"),
        ("brian2.py", {"to": "brian2"}, "hide the library"),
        ("", {"to": "python"}, "is a folder"),
    ],
)
def test_a_refusal_writes_nothing(run, tmp_path, name, options, message):
    with pytest.raises(fhnabc.InputError, match=message):
        run.export(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_only_a_neuron_is_exported(series, tmp_path):
    with pytest.raises(fhnabc.InputError, match="`model` neuron"):
        fhnabc.fit(series, budget=1, particles=20, pilot=100).export(tmp_path / "n.py", "python")
