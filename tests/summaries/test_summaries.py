from pathlib import Path

import numpy as np
import pandas as pd
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import wasserstein_distance

import fhnabc
from fhnabc.summaries import SUMMARIES
from fhnabc.summaries._target import Target
from fhnabc.summaries.canonical import summarise_rows
from fhnabc.summaries.density import BINS, _bin_in_floats, bandwidth, bin_linearly, estimate_density
from fhnabc.summaries.quantiles import interquartile_range
from fhnabc.summaries.spectrum import area_gap, observe_spectrum, spectrum_errors

R_FILES = sorted(Path(__file__).parents[1].glob("data/r/*.csv.gz"))


@pytest.fixture(params=R_FILES, ids=lambda path: path.name.split(".")[0])
def r(request):
    return {
        name: rows.to_numpy() for name, rows in pd.read_csv(request.param).groupby("quantity").value
    }


def relative_l1(ours, theirs):
    assert np.shape(ours) == np.shape(theirs)
    return np.abs(ours - theirs).sum() / np.abs(theirs).sum()


def test_float64_summaries_match_r(r):
    y = r["series"]
    assert relative_l1(fhnabc.spectral_density(y, r["span"][0]), r["spectrum"]) < 1e-9
    assert relative_l1(fhnabc.invariant_density(y), r["density"]) < 1e-9
    assert relative_l1(fhnabc.canonical_summaries(y), r["canonical"]) < 1e-9
    assert bandwidth(y.copy()) == pytest.approx(r["bandwidth"][0], rel=1e-9)


def test_the_samplers_float32_summaries_match_r(r):
    paths, error = r["series"].astype(np.float32)[np.newaxis], np.full(1, np.nan)
    from_r = observe_spectrum(r["series"], r["span"][0])._replace(values=r["spectrum"].copy())
    spectrum_errors(paths, np.ones(1, bool), from_r, error)
    assert error[0] * from_r.length / r["spectrum"].sum() < 1e-4
    assert relative_l1(estimate_density(paths[0]), r["density"]) < 1e-4
    assert relative_l1(summarise_rows(paths)[0], r["canonical"]) < 1e-4


def test_the_plain_summaries_match_r(r):
    assert relative_l1(plain.spectrum(r["series"], r["span"][0])[0], r["spectrum"]) < 1e-9
    assert relative_l1(plain.density(r["series"]), r["density"]) < 1e-9
    assert relative_l1(plain.canonical(r["series"]), r["canonical"]) < 1e-9


@st.composite
def any_series(draw):
    """Walks, noise and heavy tails, perhaps with many ties or partly off the density's grid."""
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    y = random.standard_t(draw(st.sampled_from([2, 30])), draw(st.integers(100, 1500)))
    y = y.cumsum() if draw(st.booleans()) else y
    y = np.round(y / y.std(), draw(st.sampled_from([0, 1, 15])))
    return draw(st.floats(-3, 3)) + y * draw(st.floats(0.01, 3))


@given(any_series(), st.integers(0, 90))
def test_summaries_match_the_plain_ones(y, span):
    assert relative_l1(fhnabc.spectral_density(y, span), plain.spectrum(y, span)[0]) < 1e-9
    assert relative_l1(fhnabc.invariant_density(y), plain.density(y)) < 1e-9
    assert relative_l1(fhnabc.canonical_summaries(y), plain.canonical(y)) < 1e-9


@given(any_series(), st.floats(0.2, 5), st.integers(0, 90))
def test_the_area_gap_never_exceeds_the_spectral_error(y, factor, span):
    """A rescaled series is the hardest case: its error is exactly the gap between the areas."""
    observed, error = observe_spectrum(y, span), np.zeros(1)
    paths = (factor * y).astype(np.float32)[np.newaxis]
    spectrum_errors(paths, np.ones(1, bool), observed, error)
    assert area_gap(paths[0], observed) <= error[0]


@pytest.mark.parametrize("span", [0, 2, 6, 40])
@pytest.mark.parametrize("n", [1000, 1125])
def test_nor_does_it_with_all_power_at_either_end_of_the_spectrum(span, n):
    """There, half of the whole circle's area differs most from that of the bins compared."""
    t = np.arange(n)
    waves = [np.cos(2 * np.pi * k * t / n) for k in (1, 2, n // 4, n // 2 - 1, n // 2)]
    paths = np.array([size * wave for wave in waves for size in (0.1, 0.9, 1.1, 3)], np.float32)
    for wave in waves:
        observed, errors = observe_spectrum(wave, span), np.zeros(len(paths))
        spectrum_errors(paths, np.ones(len(paths), bool), observed, errors)
        gaps = np.array([area_gap(path, observed) for path in paths])
        assert (gaps <= errors).all() and gaps.max() > 0


@given(any_series(), st.sampled_from([1, 3, 70]), st.sampled_from([0.01, 0.0137, 0.1]))
def test_binning_in_integers_gives_the_same_bits_as_in_floats(y, copies, width):
    y, low = np.tile(y, copies).astype(np.float32), -width * BINS / 2
    in_floats = _bin_in_floats(y, np.float32(low - width), np.float32(1 / width))
    assert np.array_equal(bin_linearly(y, low, width), in_floats)


@given(any_series(), st.sampled_from([1, 30]))
def test_the_quartiles_are_numpys(y, copies):
    y = np.concatenate([y * (1 + k / 100) for k in range(copies)])
    expected = np.diff(np.quantile(y, [0.25, 0.75]))[0]
    assert interquartile_range(y, y.mean(), y.std()) == pytest.approx(expected, abs=1e-12)


def test_every_distance_matches_its_definition(series):
    paths = np.array([fhnabc.simulate((0.1, 1.5, b, 0.3), 20) for b in (0.5, 0.8, 1.0, 3.0)])
    spectrum, length = plain.spectrum(series, 6)
    alpha, acf = spectrum.sum() / length, plain.acf(series, 25)
    structure = np.array(list(map(plain.structure_distance(series, 6), paths)))
    spectral = np.array([np.abs(plain.spectrum(y, 6)[0] - spectrum).sum() / length for y in paths])
    lagged = alpha * np.array([relative_l1(plain.acf(y, 25), acf) for y in paths])
    moments = np.array(list(map(plain.canonical, paths)))
    scale = np.abs(moments - moments.mean(axis=0)).mean(axis=0)
    expected = {
        "structure": structure,
        "canonical": np.linalg.norm((moments - plain.canonical(series)) / scale, axis=1),
        "wasserstein": spectral + [alpha * wasserstein_distance(y, series) for y in paths],
        "acf": structure - spectral + lagged,
        "structure_acf": structure + lagged,
    }
    paths = paths.astype(np.float32)
    target = Target(series, 6, False, lambda statistic: statistic(paths))
    for name, distances in expected.items():
        assert SUMMARIES[name](target)(paths, np.inf) == pytest.approx(distances, rel=2e-4), name


@pytest.mark.parametrize("name", SUMMARIES)
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_path_that_is_not_finite_has_no_finite_distance(series, name, bad):
    paths = np.array([series, series[::-1], series], np.float32)
    target = Target(series, 6, False, lambda statistic: statistic(paths))
    paths[2, 500] = bad
    distances = SUMMARIES[name](target)(paths, 1.0)
    assert np.isfinite(distances).tolist() == [True, True, False]
