"""A user's own model, on an Ornstein-Uhlenbeck process whose posterior is known exactly."""

import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest
from fits import assert_same
from scipy import signal, stats

import fhnabc
from fhnabc import InputError, Model
from fhnabc.settings import CHOICES

STEP, PRIOR = 0.02, {"rate": (0.1, 5), "sigma": (0.05, 2)}
TINY = {"budget": 1000, "particles": 50, "pilot": 200}


def ornstein_uhlenbeck(theta, n, step, rng):
    """dX = -rate X dt + sigma dW, from its stationary law and without a step's error."""
    rate, sigma = theta
    memory, shocks = np.exp(-rate * step), sigma / np.sqrt(2 * rate) * rng.standard_normal(n)
    shocks[1:] *= np.sqrt(1 - memory**2)
    return signal.lfilter([1], [1, -memory], shocks)


def exact_posterior(v, rates, sigmas):
    """The means and sds of both parameters, on a grid with a flat prior."""
    rate, sigma = np.meshgrid(rates, sigmas)
    memory, variance = np.exp(-rate * STEP), sigma**2 / (2 * rate)
    left = variance * (1 - memory**2)
    squares = v[1:] @ v[1:] - 2 * memory * (v[1:] @ v[:-1]) + memory**2 * (v[:-1] @ v[:-1])
    logs = (
        stats.norm.logpdf(v[0], 0, variance**0.5) - (squares / left + len(v[1:]) * np.log(left)) / 2
    )
    weights, thetas = np.exp(logs - logs.max()).ravel(), np.c_[rate.ravel(), sigma.ravel()]
    mean = np.average(thetas, 0, weights)
    return mean, np.sqrt(np.average((thetas - mean) ** 2, 0, weights))


LONG = ornstein_uhlenbeck((1.5, 0.7), 2500, STEP, np.random.default_rng(1))
V, MODEL = LONG[:500], Model(PRIOR, ornstein_uhlenbeck)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A folder, and the run in it."""
    folder = tmp_path_factory.mktemp("custom")
    return folder, fhnabc.fit(V, STEP, model=MODEL, threads=1, out=folder, **TINY)


def errors_of_the_rate(sigma):
    """Of its mean in exact sds, and of its sd as a ratio, if the model takes sigma as known."""
    model = Model({"rate": PRIOR["rate"]}, lambda t, *rest: ornstein_uhlenbeck((*t, sigma), *rest))
    run = fhnabc.fit(LONG, STEP, model=model, budget=15_000, particles=400, pilot=1000, threads=1)
    (mean, _), (sd, _) = exact_posterior(LONG, np.linspace(*PRIOR["rate"], 1000), [0.7])
    return (run.summary()["mean"].item() - mean) / sd, run.summary()["sd"].item() / sd


def test_where_the_summaries_hold_nearly_all_information_it_gives_the_exact_posterior():
    """With sigma known, the variance says all about the rate, and both summaries see it."""
    shift, ratio = errors_of_the_rate(sigma=0.7)
    assert abs(shift) < 0.5 and 0.8 < ratio < 1.3


@pytest.mark.slow
def test_a_wrong_simulator_would_not():
    assert abs(errors_of_the_rate(sigma=0.9)[0]) > 1


@pytest.mark.slow
def test_with_both_parameters_it_holds_the_exact_posterior():
    """It is wider, as the summaries hardly see the fine detail that fixes sigma."""
    run = fhnabc.fit(LONG, STEP, model=MODEL, budget=20_000, particles=400, pilot=1000, threads=1)
    grids = (np.linspace(*ends, 800) for ends in PRIOR.values())
    (mean, sd), summary = exact_posterior(LONG, *grids), run.summary()
    assert list(summary.index) == list(PRIOR)
    assert (abs(summary["mean"] - mean) < summary["sd"]).all() and (summary["sd"] > 0.9 * sd).all()
    assert (summary["sd"] < np.ptp(list(PRIOR.values()), axis=1) / np.sqrt(12) / 2).all()


def test_the_seed_changes_the_particles_and_threads_do_not(stored):
    assert_same(fhnabc.fit(V, STEP, model=MODEL, threads=3, batch_size=7, **TINY), stored[1])
    other = fhnabc.fit(V, STEP, model=MODEL, seed=2, **TINY)
    assert not set(other.particles.rate) & set(stored[1].particles.rate)


@pytest.mark.parametrize(
    ("stop", "raised"), [(KeyboardInterrupt, KeyboardInterrupt), (ZeroDivisionError, InputError)]
)
def test_it_resumes_after_ctrl_c_or_a_fault_of_the_simulator(stored, tmp_path, stop, raised):
    calls = []

    def stopping(*arguments):
        calls.append(1)
        if len(calls) == 1000:
            raise stop
        return ornstein_uhlenbeck(*arguments)

    settings = TINY | {"model": Model(PRIOR, stopping), "threads": 1, "out": tmp_path}
    with pytest.raises(raised):
        fhnabc.fit(V, STEP, **settings)
    assert_same(fhnabc.fit(V, STEP, **settings), stored[1])
    assert len(calls) < 1000 + stored[1].iterations.simulations.max() - 400


@pytest.mark.parametrize(
    "other",
    [
        Model(PRIOR, lambda *arguments: 1.01 * ornstein_uhlenbeck(*arguments)),
        Model(PRIOR | {"rate": (0.1, 6)}, ornstein_uhlenbeck),
    ],
    ids=["simulator", "prior"],
)
def test_a_changed_model_does_not_pass_for_the_stored_one(stored, other):
    with pytest.raises(InputError, match="a finished run that differs in model"):
        fhnabc.fit(V, STEP, model=other, out=stored[0], **TINY)
    with pytest.warns(UserWarning, match="not those of the run"):
        fhnabc.load_run(stored[0]).with_model(other)


@pytest.mark.slow
def test_a_stored_or_pickled_run_opens_without_its_code(stored, tmp_path):
    folder, run = stored
    local = run.with_model(Model(PRIOR, lambda *arguments: ornstein_uhlenbeck(*arguments)))
    (tmp_path / "pickle").write_bytes(pickle.dumps(local))
    program = f"""
import pickle, fhnabc
for run in fhnabc.load_run({str(folder)!r}), pickle.load(open("pickle", "rb")):
    print(run.summary().to_json(), run.warnings(), "rate" in run._repr_html_())
"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed == f"{run.summary().to_json()} {run.warnings()} True\n" * 2


def test_a_stored_run_simulates_once_it_is_given_its_model(stored):
    opened = fhnabc.load_run(stored[0])
    with pytest.raises(InputError, match=r"does not hold.*with_model"):
        opened.predict()
    with pytest.raises(InputError, match="This run is of rate, sigma, and that model is of a"):
        opened.with_model(Model({"a": (0, 1)}, ornstein_uhlenbeck))
    assert np.array_equal(opened.with_model(MODEL).predict(5), stored[1].predict(5))
    assert fhnabc.fit(V, STEP, model=MODEL, out=stored[0], **TINY).predict(5).shape == (5, len(V))


def test_data_in_any_units_give_the_same_fit(stored):
    in_kelvin = Model(PRIOR, lambda *arguments: 300 + ornstein_uhlenbeck(*arguments) / 1024)
    run = fhnabc.fit(300 + V / 1024, STEP, model=in_kelvin, **TINY)
    np.testing.assert_allclose(run.summary(), stored[1].summary(), rtol=1e-3)
    np.testing.assert_allclose(1024 * (run.predict(3) - 300), stored[1].predict(3), atol=1e-3)


def test_one_negative_parameter_with_an_odd_name_is_drawn_and_reported(tmp_path):
    def shifted(theta, *rest):
        return theta[0] + ornstein_uhlenbeck((1.5, 0.7), *rest)

    run = fhnabc.fit(V - 3, STEP, model=Model({"<b>$\\x$": (-6, 2)}, shifted), **TINY)
    assert run.summary().q05.item() < -3 < run.summary().q95.item() < -2
    low, high = run.plot().axes[-1].get_xlim()
    assert low < -3 < high < 0
    run.write_report(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;$\\x$" in page and "<b>" not in page and "FitzHugh" not in page


def test_the_check_passes_the_right_model_and_not_a_wrong_one():
    def white(theta, n, step, rng):
        return theta[0] * rng.standard_normal(n)

    noise, model = white([1], 500, 1, np.random.default_rng(1)), Model({"sd": (0.1, 3)}, white)
    assert fhnabc.fit(noise, 1, model=model, **TINY).outcome().fits  # no neuron may be so rough
    outcome = fhnabc.fit(V, STEP, model=model, **TINY).outcome()
    assert not outcome.table.fits["roughness"] and "`units`" not in str(outcome)


@pytest.mark.parametrize("name", ["kernel", "summaries"])
def test_every_kernel_and_choice_of_summaries_serves_it(name):
    for choice in CHOICES[name]:
        run = fhnabc.fit(V, STEP, model=MODEL, **TINY | {name: choice, "budget": 400})
        assert not run.metadata["stopped"] and run.iterations.threshold.diff().max() < 0


def test_a_finer_step_and_a_burn_in_reach_the_simulator():
    model = Model({"a": (0, 1)}, lambda a, n, step, rng: a * np.sin(step * np.arange(n)))
    with pytest.warns(UserWarning, match="one path for two seeds"):
        run = fhnabc.fit(V, 0.1, model=model, sim_step=0.025, burn_in=2, **TINY | {"budget": 1})
    (path,), wave = run.predict(1), np.sin(2 + 0.1 * np.arange(len(V)))
    np.testing.assert_allclose(path, path[0] / wave[0] * wave, atol=1e-5)


def test_paths_that_are_not_finite_are_counted_rejections():
    def exploding(theta, *rest):
        return ornstein_uhlenbeck(theta, *rest) * (
            1 if theta[0] < 4 else np.inf if theta[1] < 1 else 1e300
        )

    run = fhnabc.fit(V, STEP, model=Model(PRIOR, exploding), **TINY)
    assert run.iterations.rejected_nonfinite[0] > 0 and run.particles.rate.max() < 4


def test_a_posterior_among_many_such_paths_is_warned_of_and_can_be_checked(stored):
    def unstable(theta, n, step, rng):
        return ornstein_uhlenbeck(theta, n, step, rng) * rng.choice([1, 1, 1, 1e300])

    run = fhnabc.fit(V, STEP, model=Model(PRIOR, unstable), **TINY)
    assert "not finite" not in str(stored[1].warnings())
    with warnings.catch_warnings(action="error"):
        assert "paths were not finite" in run.warnings()[0] and run.check().fits["sd"]


@pytest.mark.parametrize(
    ("simulate", "message"),
    [
        (lambda theta, n, step, rng: 1 // 0, r"raised ZeroDivisionError.* at rate = .*, sigma = "),
        (lambda theta, n: np.zeros(n), "raised TypeError.*takes 2 positional arguments"),
        (lambda theta, n, *_: np.zeros(n + 1), r"shape \(501,\).*of shape \(500,\)"),
        (lambda theta, n, *_: np.zeros((n, 2)), r"shape \(500, 2\).*the observed variable"),
        (lambda theta, n, *_: np.zeros(n, complex), "returned complex128"),
        (lambda theta, n, *_: (np.zeros(n), 1), r"returned \(array"),
        (lambda *_: None, "returned None"),
    ],
)
def test_a_faulty_simulator_is_named(simulate, message):
    with pytest.raises(InputError, match=f"(?s)The model's simulator.*{message}"):
        fhnabc.fit(V, STEP, model=Model(PRIOR, simulate), **TINY)


def test_noise_that_does_not_come_from_the_seed_is_warned_of():
    own = np.random.default_rng(1)
    unseeded = Model(PRIOR, lambda theta, n, step, _: ornstein_uhlenbeck(theta, n, step, own))
    with pytest.warns(UserWarning, match="Draw all its noise from `rng`"):
        fhnabc.fit(V, STEP, model=unseeded, **TINY | {"budget": 1})


def test_a_simulator_that_seeds_itself_is_warned_of_for_as_long_as_its_run_lasts(tmp_path):
    seeded = Model(PRIOR, lambda *given: ornstein_uhlenbeck(*given[:3], np.random.default_rng(0)))
    with pytest.warns(UserWarning, match="one path for two seeds"):
        fhnabc.fit(V, STEP, model=seeded, out=tmp_path, **TINY | {"budget": 1})
    assert "far too narrow" in fhnabc.load_run(tmp_path).warnings()[0]


@pytest.mark.parametrize("sampler", ["paper", "metropolis"])
def test_a_model_that_is_nan_over_most_of_its_prior_is_fitted(sampler):
    def narrow(theta, *rest):
        return ornstein_uhlenbeck(theta, *rest) if theta[0] < 5 else np.full(rest[0], np.nan)

    model, settings = Model(PRIOR | {"rate": (0.1, 150)}, narrow), {"budget": 8000, "pilot": 1000}
    with warnings.catch_warnings(action="error"):
        run = fhnabc.fit(V, STEP, model=model, sampler=sampler, **TINY | settings)
    assert run.iterations.rejected_nonfinite[0] > 900 and run.particles.rate.max() < 5
    assert run.summary().at["sigma", "q05"] < 0.7 < run.summary().at["sigma", "q95"] < 1.3


def test_a_fixed_value_reaches_the_simulator_and_a_distribution_opens_without_its_code(tmp_path):
    model = Model({"rate": 1.5, "sigma": stats.lognorm(0.1, scale=0.2)}, ornstein_uhlenbeck)
    run = fhnabc.fit(V, STEP, model=model, out=tmp_path, **TINY | {"budget": 4000})
    opened = fhnabc.load_run(tmp_path)
    assert opened.parameters == ["sigma"] and opened.warnings() == run.warnings()
    assert "sigma piles up far out in the prior's upper tail" in str(run.warnings())
    assert run.predict().std() == pytest.approx(run.summary()["mean"].item() / 3**0.5, rel=0.1)
    with pytest.raises(InputError, match="with_model"):
        opened.check()
    opened.with_model(model).write_report(tmp_path)
    assert "; rate fixed at 1.5." in (tmp_path / "report.html").read_text("utf-8")


def test_parameters_with_the_names_of_arvizs_dimensions_reach_it():
    pytest.importorskip("arviz")
    model = Model(
        {"draw": PRIOR["rate"], "chain": PRIOR["sigma"], "draw_": (0, 1)},
        lambda t, *rest: ornstein_uhlenbeck(t[:2], *rest),
    )
    run = fhnabc.fit(V, STEP, model=model, **TINY | {"budget": 1})
    with pytest.warns(UserWarning, match="ArviZ reserves the name"):
        posterior = run.to_arviz().posterior
    assert list(posterior.data_vars) == ["draw__", "chain_", "draw_"]
    assert set(posterior["chain_"].values.ravel()) <= set(run.posterior["chain"])


def test_the_check_has_spikes_where_the_data_or_the_user_say_so(stored):
    def features(v, simulate, **said):
        model = Model({"rate": (0.1, 0.5), "sigma": (0.2, 1)}, simulate, **said)
        return list(fhnabc.fit(v, STEP, model=model, **TINY | {"budget": 1}).check().index[:4])

    def neuron(theta, n, step, rng):
        return fhnabc.simulate(
            (theta[0], 1.5, 0.8, theta[1]), (n - 1) * step, step, rng.integers(2**32)
        )

    firing = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 50)
    assert (
        features(firing, neuron)[0]
        == features(V, ornstein_uhlenbeck, spikes=True)[0]
        == "spike count"
    )
    without = ["median", "kurtosis", "crossings", "memory"]
    assert features(firing, neuron, spikes=False) == list(stored[1].check().index[:4]) == without


def test_the_features_without_spikes_are_scipys(stored):
    centred, observed = V - V.mean(), stored[1].check().observed
    correlations = np.correlate(centred, centred, "full")[len(V) - 1 :] / (centred @ centred)
    falling = correlations[: np.argmax(correlations <= 0.5) + 1]
    memory = STEP * np.interp(-0.5, -falling, np.arange(len(falling)))
    crossings = np.sum(np.diff(np.sign(centred)) > 0)
    expected = [np.median(V), stats.kurtosis(V, fisher=False), crossings, memory]
    assert observed.iloc[:4].tolist() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("prior", "settings", "message"),
    [
        ({}, {}, "Give ranges by name"),
        ({"a": (1, 1)}, {}, "low < high"),
        ({"a": (0, np.inf)}, {}, "Give finite"),
        ({"a": 3}, {}, "fixes every parameter"),
        ({"a": "3"}, {}, "The prior's a is '3'"),
        (PRIOR | {"sigma": np.nan}, {}, "The prior's sigma is nan"),
        ({"a": stats.poisson(2)}, {}, "a continuous SciPy distribution"),
        ({"a": stats.lognorm}, {}, "a continuous SciPy distribution"),
        ({"a": stats.norm(0, -1)}, {}, "a continuous SciPy distribution"),
        ({"weight": (0, 1)}, {}, "cannot be called 'weight'"),
        (PRIOR, {"units": "free"}, "`units` is for the paper's model"),
        (PRIOR, {"prior": "rat"}, "`prior` is for the paper's model"),
        (PRIOR, {"refine": True}, "`refine` is for the paper's model"),
        (PRIOR, {"model": "mine"}, "`model` is 'mine'"),
        (PRIOR | {"sigma": (-1, 1)}, {"kernel": "log"}, "needs positive parameters"),
    ],
)
def test_refusals(prior, settings, message):
    with pytest.raises(InputError, match=message):
        fhnabc.fit(V, STEP, **{"model": Model(prior, ornstein_uhlenbeck)} | TINY | settings)
