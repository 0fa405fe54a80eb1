"""Following a refusal's advice ends it, on the command line and in Python."""

import ast
import inspect
import re
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
import yaml
from files import CASES, V, command, csv, followed, times
from hypothesis import example, given, settings
from hypothesis import strategies as st
from projects import ROOT

import fhnabc
from fhnabc import InputError, cli, fitting
from fhnabc.errors import with_all_cures
from fhnabc.model._paper import PAPER
from fhnabc.recordings.options import OPTIONS
from fhnabc.series import _checks
from fhnabc.settings import Settings, settings_for

LONG = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 60, seed=3)
STEPS = [0.002, 0.01, 0.02, 1 / 30, 0.05, 0.1, 1 / 7, 2.48, 4]
SMALL = ["--budget=100", "--particles=20", "--pilot=100"]


def keywords(error):
    call = ast.parse(f"f({str(error).partition('To go on, pass: ')[2]})", mode="eval").body
    assert call.keywords, error
    return {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}


def some_of(**choices):
    optional = {name: st.sampled_from(values) for name, values in choices.items()}
    return st.fixed_dictionaries({}, optional=optional)


TRACES = st.builds(
    lambda gain, offset, holes: np.where(np.isin(range(3001), holes), np.nan, gain * LONG + offset),
    st.sampled_from([1, 45, 1e-3, 1e-6, -300]),
    st.sampled_from([0, 9, -25]),
    st.lists(st.sampled_from([0, 70, 1500, 3000]), max_size=2),
)
WINDOWS = {"start": [0.33, 5.9, 1e6], "duration": [0.1, 5, 1e6], "scale": [0.01, -7, 1e-7]}


@settings(max_examples=150)
@given(
    values=TRACES,
    step=st.sampled_from(STEPS),
    clock=st.sampled_from([("time (ms)", 1), ("time", 1), ("time", 1e-3), ("t_us", 1e3), None]),
    fault=st.sampled_from([None, "gap", "repeats", "stimulus", "ramp"]),
    options=some_of(
        **WINDOWS,
        channel=[4, "no such"],
        sweep=[2],
        variable=["v"],
        obs_step=[0.03, 0.2],
        sim_step=[0.02, 0.007],
    ),
    switches=st.sets(st.sampled_from(["--center", "--resample"])),
)
@pytest.mark.slow
def test_on_the_command_line(
    tmp_path, capsys, monkeypatch, values, step, clock, fault, options, switches
):
    monkeypatch.setattr(_checks, "MOST_STEPS", 100_000)
    rows = np.arange(len(values))
    first = {"stimulus": {"stim": 9.0 * (rows % 500 < 9)}, "ramp": {"x (V)": rows / 999}}
    times = {clock[0]: step * clock[1] * rows} if clock else {}
    frame = pd.DataFrame(times | first.get(fault, {}) | {"it's V": values})
    frame = frame.iloc[
        {"gap": np.r_[:900, 950:3001], "repeats": np.r_[:900, 899:3001]}.get(fault, rows)
    ]
    frame.to_parquet(path := tmp_path / "a.parquet", index=False)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    flags += sorted(switches)
    code, _, err = command(capsys, "check", path, *flags)
    if code:
        assert (code, err.count("Error:")) == (2, 1) and "`" not in err
        assert command(capsys, "check", path, *followed(flags, err)).code == 0, err


def test_a_coarse_step_is_refined_where_a_wider_window_would_meet_a_gap(tmp_path, capsys):
    rows, flags = np.r_[:900, 950:3001], ["--obs-step=0.2", "--sim-step=0.02"]
    path = csv(tmp_path, {"time (ms)": 0.002 * rows, "V": LONG[rows]})
    refusal = command(capsys, "check", path, *flags).err
    assert command(capsys, "check", path, *followed(flags, refusal)).code == 0


def test_advice_leads_to_the_voltage_unless_another_channel_was_chosen(tmp_path, capsys):
    path = csv(tmp_path, {"time (ms)": times(), "I (pA)": 300 * V, "Vm (mV)": 45 * V})
    assert "add: --channel Vm --scale" in command(capsys, "check", path).err
    assert "add: --scale" in command(capsys, "check", path, "--channel=1").err


class Accepted(Exception):
    pass


@settings(max_examples=150)
@given(
    values=TRACES,
    step=st.sampled_from(STEPS),
    options=some_of(**WINDOWS, center=[True], sim_step=[0.02, 0.007]),
)
@example(values=np.resize(45 * LONG, 400_000), step=0.05, options={})
def test_in_python(monkeypatch, values, step, options):
    def stop(*_):
        raise Accepted

    monkeypatch.setattr(fitting, "describe_run", stop)
    with pytest.raises(Accepted):
        try:
            fhnabc.fit(values, step, **options)
        except InputError as error:
            taken = {*inspect.signature(fhnabc.fit).parameters, *vars(Settings())}
            assert set(re.findall(r"`(\w+)`", str(error))) <= taken
            fhnabc.fit(values, step, **options | keywords(error))


@pytest.mark.parametrize("step", [0.02, 1 / 30, 0.05, 2.48])
def test_the_longest_duration_is_accepted_and_is_the_longest(step):
    chosen, _ = settings_for(step, {})
    with pytest.raises(InputError, match="too long") as refusal:
        PAPER.check_length(10**6 + 2, chosen)
    (stated,) = re.findall(r"to ([\d.]+) or less", str(refusal.value))
    length = int(float(stated) / step + 1e-6) + 1
    assert (length - 1) * chosen.thinning <= 10**6 < length * chosen.thinning


def test_read_recording_gives_all_its_cures_as_keywords():
    wrong = {"sweep": 2, "channel": "nope", "obs_step": 0.03, "duration": 99}
    with pytest.raises(InputError) as refusal:
        fhnabc.read_recording(CASES / "two_clocks.mat", **wrong)
    assert set(cures := keywords(refusal.value)) == {"variable", *wrong}
    assert np.array_equal(fhnabc.read_recording(CASES / "two_clocks.mat", **cures).values, -V)


@pytest.mark.parametrize("last", [{}, {"a": 1}, "endless"])
def test_cures_that_do_not_end_it_are_not_offered(last):
    def attempt(cures):
        if not cures:
            raise InputError("First.", a=1)
        raise InputError("Second.", **({"a": cures["a"] + 1} if last == "endless" else last))

    with pytest.raises(InputError, match=r"^First\. Second\.$"):
        with_all_cures(attempt)


@given(st.floats(1e-3, 3))
def test_any_step_gets_a_simulation_step_and_the_usual_one_where_it_divides(step):
    chosen, note = settings_for(step, {})
    assert chosen.thinning * chosen.sim_step == pytest.approx(step)
    assert min(step, 0.01) <= chosen.sim_step <= 0.02 and bool(note) == (chosen.sim_step != 0.02)
    assert settings_for(0.02 * round(1 + 50 * step), {})[0].sim_step == 0.02


def test_every_option_is_a_keyword_a_flag_a_key_and_in_the_manual():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text("utf-8"))
    keys = schema["properties"]["recordings"]["items"]["properties"]
    assert set(inspect.signature(fhnabc.read_recording).parameters) == {"path", *OPTIONS}
    every = {*OPTIONS, "thin", *(field.name for field in fields(Settings))}
    assert every == {*cli.READING, *cli.FITTING, "center"} and every <= set(keys)
    assert all(
        f"| `{name}` |" in (ROOT / "docs/recordings.md").read_text("utf-8") for name in OPTIONS
    )


def test_a_prior_from_a_file(tmp_path, capsys):
    prior = "family: uniform\nepsilon: [6e-1, 2]\ngamma: [0, 30]\nbeta: [11, 12]\nsigma: [0.1, 1]"
    (path := tmp_path / "wide.yaml").write_text(prior)
    flags = ["--prior", path, "--out", tmp_path, *SMALL]
    assert command(capsys, "fit", CASES / "clean.csv", *flags).code == 0
    run = fhnabc.load_run(tmp_path)
    assert run.particles.beta.between(11, 12).all() and run.particles.epsilon.min() > 0.6
    same = fhnabc.fit(V, prior=path, budget=100, particles=20, pilot=100)
    assert same.particles.equals(run.particles)


@pytest.mark.parametrize(
    "content",
    [
        None,
        "",
        "uniform",
        "[1, 2]",
        "a: [",
        "family: [a]",
        "\0",
        "{family: uniform, epsilon: '12', gamma: [1, 2], beta: [1, 2], sigma: [1, 2]}",
    ],
)
def test_a_bad_prior_file_gets_one_message(tmp_path, capsys, content):
    if content is not None:
        (tmp_path / "a.yml").write_text(content)
    code, _, err = command(capsys, "check", CASES / "clean.csv", "--prior", tmp_path / "a.yml")
    assert code == 2 and re.fullmatch(r"Error: Cannot \w+ the prior .*a\.yml: .*\n", err)
