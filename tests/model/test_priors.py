from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import stats

from fhnabc import InputError
from fhnabc.priors import PRIORS, prior_from
from fhnabc.runtime.streams import iteration_key, proposal_keys

KEYS = proposal_keys(iteration_key(1, 1), 0, 20_000)
LAWS = {
    "lognormal": [stats.lognorm(sd) for sd in (1, 0.5, 1, 0.75)],
    "exponential": [stats.expon(scale=1 / rate) for rate in (3, 0.5, 0.5, 1)],
}


@pytest.mark.parametrize("name", LAWS)
def test_draws_and_densities_follow_scipys_laws_where_kappa_is_positive(name):
    prior, random = prior_from(name), np.random.default_rng(1)
    thetas, redraws = prior.draw(KEYS)
    expected = np.column_stack([law.rvs(50_000, random_state=random) for law in LAWS[name]])
    allowed = 4 * expected[:, 1] > expected[:, 0]
    assert (4 * thetas[:, 1] > thetas[:, 0]).all()
    assert stats.ks_2samp(thetas, expected[allowed]).pvalue.min() > 1e-3
    assert len(KEYS) / (len(KEYS) + redraws.sum()) == pytest.approx(allowed.mean(), abs=0.01)
    log_density = sum(law.logpdf(x) for law, x in zip(LAWS[name], thetas.T, strict=True))
    assert prior.log_density(thetas) == pytest.approx(log_density)


@pytest.mark.parametrize(("name", "high"), [("uniform", (0.5, 6, 6, 1)), ("rat", (1, 10, 10, 3))])
def test_a_uniform_priors_gamma_starts_at_a_quarter_of_epsilon(name, high):
    thetas = prior_from(name).draw(KEYS).thetas
    low = np.where([0, 1, 0, 0], thetas[:, :1] / 4, 0.01)
    assert stats.kstest((thetas - low) / (high - low), "uniform").pvalue.min() > 1e-3
    assert prior_from(name).log_density(thetas) == pytest.approx(-np.log(high - low).sum(axis=1))


def test_the_config_and_the_package_hold_the_same_priors():
    config = yaml.safe_load((Path(__file__).parents[2] / "config.yaml").read_text("utf-8"))
    assert config["priors"] == PRIORS


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        ("flat", "Choose from uniform"),
        (PRIORS["uniform"] | {"beta": [2, 1]}, "beta"),
        (PRIORS["lognormal"] | {"epsilon": [9, 0.5]}, "almost no mass"),
    ],
)
def test_an_impossible_prior_is_refused(prior, message):
    with pytest.raises(InputError, match=message):
        prior_from(prior)
