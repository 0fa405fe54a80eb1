"""Every kind of verdict on made-up results: where the paper is right, and where it is wrong."""

from math import inf, nan

import made_up
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import acf, channels, cost, examples, grid, kernels, paths, recordings, runs, samplers
from scipy import stats

from fhnabc.priors import PARAMETERS
from paper.bands import against_bands
from paper.verdicts import judging
from paper.verdicts.findings import Finding, of_mean_repeat, of_share, over_repeats
from paper.verdicts.judging import CLAIMS
from paper.verdicts.published import AUTHORS_PATH, read_published
from paper.verdicts.report import as_markdown, gathered
from paper.verdicts.shown import band_columns

SHIFT, SAME = "stimulation shifts all four parameters up", "the posteriors agree"
OUR_PATH = AUTHORS_PATH | {"step": 1e-4}


def judged(study, history, observation="authors"):
    path = AUTHORS_PATH if observation == "authors" and study != "paths" else OUR_PATH
    return judging.verdicts(history, study, {"observation": observation, "path": path})


def verdicts(*arguments):
    return judged(*arguments).set_index(["case", "quantity"]).verdict


def priors(**exponential):
    return runs("prior", {"uniform": {}, "lognormal": {}, "exponential": exponential})


def percentiles(**tenth):
    return runs("percentile", {50: {}, 25: {}, 10: tenth})


def wasserstein(**own):
    return runs("summaries", {"structure": {}, "wasserstein": own})


def repeats(**last):
    return pd.concat([runs("kernel", {"standard": {}}), made_up.run(5, **last)])


def early(history, summaries, **factors):
    """With some columns multiplied in those runs' first two million simulations."""
    rows = (history.simulations < 2 * 10**6) & (history.summaries == summaries)
    return history.assign(
        **{k: history[k].where(~rows, f * history[k]) for k, f in factors.items()}
    )


def dipping(history):
    """Standard's ESS is the higher on average, but not in its tenth iteration."""
    dip = (history.kernel == "standard") & (history.iteration == 10)
    return history.assign(ess=history.ess.mask(dip, 500))


def late(history, **factors):
    """With some columns multiplied in the canonical runs, after two million simulations."""
    rows = (history.simulations > 2 * 10**6) & (history.summaries == "canonical")
    return history.assign(
        **{k: history[k].where(~rows, f * history[k]) for k, f in factors.items()}
    )


def ill_fitted(case, summary):
    history = recordings()
    history.loc[history.case == case, band_columns(summary)[:3]] = 0.5, 0.4, 0.6
    return history


RIGHT = {
    "examples": examples,
    "grid": grid,
    "paths": paths,
    "cost": cost,
    "priors": priors,
    "kernels": kernels,
    "recordings": recordings,
    "percentiles": percentiles,
    "wasserstein": wasserstein,
    "repeats": repeats,
    "acf": acf,
    "samplers_structure": lambda: samplers("structure"),
    "samplers_canonical": lambda: samplers("canonical"),
    "channels": channels,
}
BACK_AT_THE_TRUTH = {
    f"{name}_median": truth / (truth - 2 * sd)
    for name, truth, sd in zip(PARAMETERS, made_up.TRUTH, made_up.SDS, strict=True)
}
JUST_ABOVE = {f"{name}_median": 0.75 for name in PARAMETERS}
# A study, a part of the words of the claims that differ, and the results in which they do.
WRONG = [
    ("grid", "the step", lambda: grid(lambda t, step: (200 / t * step / 0.02) ** 0.5)),
    ("grid", "shorter duration", lambda: grid(lambda t, step: {200: 1, 100: 2, 50: 1.8}[t])),
    ("grid", "close to the truth", lambda: grid(shift=0.6)),
    ("grid", "the truth", lambda: grid(shift=1.8)),
    ("grid", "correlated", lambda: grid().assign(epsilon_sigma_correlation=0.1)),
    ("examples", "alike", lambda: examples(same=0.1)),
    ("priors", "rare", lambda: priors().assign(rejected_kappa=2000)),
    ("cost", "too high", lambda: early(cost(), "canonical", **JUST_ABOVE)),
    ("cost", "interval of β", lambda: late(cost(), beta_q95=1.1)),
    ("cost", "interval of σ", lambda: late(cost(), sigma_q95=1.1)),
    ("cost", "interval of σ", lambda: late(cost(), sigma_q95=0.92)),
    ("cost", "sooner", lambda: early(cost(), "structure", gamma_sd=50)),
    *[
        ("recordings", f"{summary} of {case}", lambda c=case, s=summary: ill_fitted(c, s))
        for case in ("1553", "1554", "1608", "1609")
        for summary in ("density", "spectrum")
    ],
    ("paths", "cover", lambda: paths(error=3)),
    ("cost", "bias", lambda: cost(shift=-0.2)),
    ("cost", "bias", lambda: early(cost({"shift": -2}), "structure", **BACK_AT_THE_TRUTH)),
    ("cost", "too high", lambda: early(cost(), "canonical", gamma_median=0.2, beta_median=0.2)),
    ("cost", "the wider", lambda: early(cost(), "canonical", sigma_q95=0.7)),
    ("cost", "centred", lambda: early(cost(), "structure", gamma_median=1.05)),
    ("cost", "hardly change after", lambda: early(cost(), "structure", gamma_q95=1.06)),
    ("cost", "rejections", lambda: cost(redraws=0.9)),
    ("cost", "faster", lambda: cost(slowness=0.9)),
    ("cost", " run ", lambda: cost(slowness=0.7)),
    ("cost", " run ", lambda: cost(slowness=1.4)),
    ("kernels", "olcm needs", lambda: kernels(saving=0.9)),
    ("kernels", "narrower", lambda: kernels(width=1.1)),
    ("kernels", "sample size", lambda: dipping(kernels())),
    ("kernels", "sample size", lambda: kernels(ess=950)),
    ("recordings", "shifts", lambda: recordings().assign(beta_mean=[3, 3.5, 3.6, 4])),
    *[
        (history.__name__, SAME, lambda history=history, change=change: history(**change))
        for history in (priors, percentiles, wasserstein, repeats)
        for change in ({"shift": 0.6}, {"width": 1.35}, {"width": 100}, {"width": 0.7})
    ],
    ("acf", "widen", lambda: acf(instead={"width": 0.9})),
    ("acf", "widen", lambda: acf(instead={"width": 1.35})),
    ("acf", "move the means", lambda: acf(structure={"shift": 0.5})),
    ("acf", "move the means", lambda: acf(instead={"shift": 0.6})),
    ("acf", "add little", lambda: acf(beside={"width": 0.7})),
    *[
        (f"samplers_{kind}", words, lambda kind=kind, change=change: samplers(kind, **change))
        for kind, savings in (("structure", (1.5, 10)), ("canonical", (3,)))
        for words, change in [
            *[
                (f"{k} is", {k: {"saving": s}})
                for k in ("sis", "hybrid", "fullcondopt")
                for s in savings
            ],
            ("hybrid is", {"hybrid": {"saving": 8, "ess": 900, "ess_of_means": 9}}),
        ]
    ],
    ("samplers_structure", "the posterior", lambda: samplers("structure", log={"width": 0.7})),
    ("samplers_structure", "the run time", lambda: samplers("structure", log={"slowness": 1.4})),
    ("samplers_structure", "the run time", lambda: samplers("structure", log={"slowness": 0.7})),
    ("channels", "similar", lambda: channels(factor=1.3)),
]


def claims_in(study, history):
    return verdicts(study, history)[study]


@pytest.mark.parametrize("study", RIGHT)
def test_every_claim_agrees_where_the_paper_is_right(study):
    words = [claim.words for claim in CLAIMS if claim.study == study]
    assert claims_in(study, RIGHT[study]()).to_dict() == dict.fromkeys(words, "agrees")


@pytest.mark.parametrize(("study", "words", "history"), WRONG)
@pytest.mark.slow
def test_a_claim_differs_where_it_is_wrong_and_no_other_does(study, words, history):
    found = claims_in(study, history())
    assert set(found.index[found == "differs"]) == {key for key in found.index if words in key}


def test_every_claim_has_a_case_in_which_it_differs():
    for claim in CLAIMS:
        assert bool(claim.place) == (claim.study != "paths")
        assert any(study == claim.study and words in claim.words for study, words, _ in WRONG)


def test_an_effect_within_the_scatter_is_undecided_and_so_is_any_in_one_run():
    null = claims_in("acf", acf(instead={"width": 1, "shift": 0}))
    assert null.tolist() == ["undecided", "undecided", "agrees"]
    assert set(claims_in("acf", acf().query("repeat == 1"))) == {"undecided"}


def test_runs_are_compared_at_equal_effort():
    """Both narrow alike, and one happens to go on for longer."""
    history = wasserstein()
    for column in history.filter(like="_sd"):
        history[column] *= (history.simulations / 1e6) ** -0.7
    shorter = history[(history.summaries == "structure") | (history.simulations < 1.2e6)]
    ends = shorter.groupby("summaries").gamma_sd.last()
    assert ends.max() > 1.35 * ends.min() and claims_in("wasserstein", shorter)[SAME] == "agrees"


@pytest.mark.parametrize("study", [study for study in RIGHT if study != "examples"])
def test_a_nan_in_one_run_is_a_failure(study):
    history = RIGHT[study]().reset_index(drop=True)
    measured = history.filter(regex="^(eps|gam|bet|sig|threshold|seconds|ess)").columns
    history[measured] = history[measured].astype(float)
    history.loc[history.scenario == history.scenario.iloc[-1], measured] = nan
    found = set(claims_in(study, history))
    assert "failed" in found and "not run" not in found


def test_a_run_that_stopped_before_its_budget_fails():
    history = samplers("structure").query("kernel != 'hybrid' or repeat != 2 or simulations < 1e5")
    found = claims_in("samplers_structure", history)
    assert found.index[found != "agrees"].tolist() == ["hybrid is comparable to olcm"]
    assert found["hybrid is comparable to olcm"] == "failed"


def test_a_posterior_of_a_run_that_stopped_early_is_not_judged():
    history = paths()
    history["simulations"] = history.simulations.where(history.repeat != 3, 4000)
    assert set(verdicts("paths", history)) == {"failed"}
    found = verdicts("recordings", recordings().assign(simulations=[10**8, 4000, 10**8, 10**8]))
    assert (found["1553", "beta_sd"], found["1554", "beta_sd"]) == ("agrees", "failed")


def test_of_two_fits_of_a_recording_the_one_with_the_papers_settings_counts():
    again = recordings().query("case == '1554'").assign(scenario="again", budget=500, beta_sd=9)
    found = verdicts("recordings", pd.concat([again, recordings()]))
    assert found.equals(verdicts("recordings", recordings()))


@pytest.mark.parametrize(
    "change",
    [
        {"oversubscribed": True},
        {"started": nan},
        {"machine": lambda history: history.summaries},
        {
            end: lambda history, end=end: history[end] + 1000 * (history.summaries == "structure")
            for end in ("started", "finished")
        },
    ],
    ids=["too many threads", "no clock", "two machines", "the canonical runs first"],
)
def test_times_that_are_not_fair_decide_nothing(change):
    found = claims_in("cost", cost(slowness=0.7).assign(**change))
    assert list(found.index[found != "agrees"]) == [key for key in found.index if " run " in key]
    assert set(found) == {"agrees", "undecided"}


def test_runs_side_by_side_have_taken_turns():
    together = cost().assign(started=0.0, finished=lambda history: 100.0 - history.repeat)
    assert set(claims_in("cost", together)) == {"agrees"}


def test_the_published_numbers_agree_but_for_the_misprint():
    found = verdicts("recordings", recordings())
    assert found.value_counts().to_dict() == {"agrees": 100, "not run": 1}
    assert found["1554", "sigma_q95"] == "not run"


def table_2():
    history = made_up.of_published("summaries")
    return history.assign(summaries=history.case, budget=10**7)


@pytest.mark.parametrize(
    ("study", "case", "quantity", "within", "beyond"),
    [
        ("summaries", "structure", "gamma_mean", 0.02, 0.023),
        ("recordings", "1554", "gamma_mean", 0.2, 0.22),
        ("recordings", "1554", "beta_sd", 0.11, 0.12),
        ("recordings", "1554", "gamma_q05", 0.3, 0.33),
        ("recordings", "1554", "beta_q95", 0.27, 0.28),
        ("recordings", "1554", "data_mean", 2.5e-5, 3.5e-5),
    ],
)
@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.slow
def test_a_number_differs_just_beyond_its_tolerance(study, case, quantity, within, beyond, sign):
    for change, verdict in ((within, "agrees"), (beyond, "differs"), (nan, "failed")):
        history = recordings() if study == "recordings" else table_2()
        history.loc[history.case == case, quantity] += sign * change
        assert verdicts(study, history)[case, quantity] == verdict


@pytest.mark.parametrize(
    ("quantity", "within", "beyond"),
    [
        ("epsilon_gamma_correlation", 0.255, 0.253),  # the paper has 0.430
        ("epsilon_gamma_correlation", 0.578, 0.579),
        ("gamma_beta_correlation", 0.9792, 0.9791),  # and 0.986
        ("gamma_beta_correlation", 0.9905, 0.9907),
    ],
)
def test_a_correlation_is_judged_on_fishers_scale(quantity, within, beyond):
    for value, verdict in ((within, "agrees"), (beyond, "differs"), (nan, "failed")):
        found = verdicts("recordings", recordings().assign(**{quantity: value}))
        assert found["1554", quantity] == verdict


@pytest.mark.parametrize(
    ("needed", "verdict"), [(280, "differs"), (480, "agrees"), (600, "differs")]
)
def test_a_threshold_is_judged_by_the_simulations_that_it_takes(needed, verdict):
    """The threshold falls so slowly that it is within 10% of the paper's in all three."""
    history = kernels()
    history["threshold"] = 0.02 * (history.simulations / (1000 * needed)) ** -0.1
    found = judged("kernels", history).set_index(["case", "quantity"])
    row = found.loc["olcm", "simulations_to_0.02"]
    assert (row.verdict, row.ours) == (verdict, pytest.approx(1000 * needed))
    assert f"needs from {1000 * needed * 1.025**-10:,.0f} to" in row.reason


def test_the_first_threshold_differs_just_beyond_its_tolerance():
    for factor, verdict in ((1.05, "agrees"), (1.07, "differs")):
        found = verdicts("grid", grid().assign(threshold=factor * 0.35))
        assert found["T 200, step 0.02", "first_threshold"] == verdict


@pytest.mark.parametrize(
    ("ratio", "scatter", "verdict", "blames_weights"),
    [
        (1.02, 0.02, "agrees", False),
        (1.15, 0.02, "differs", True),
        (0.85, 0.02, "differs", False),
        (1.15, 0.06, "agrees", False),
        (1.4, 0.5, "differs", True),
    ],
)
def test_an_sd_may_be_as_far_off_as_the_repeats_are(ratio, scatter, verdict, blames_weights):
    history = runs("summaries", {"structure": {}, "canonical": {}}, 10, budget=10**7)
    sds = 0.069 * ratio * np.exp(scatter * (-1) ** history.repeat)
    found = judged("cost", history.assign(gamma_sd=sds, gamma_unweighted_sd=sds / 1.15))
    row = found.set_index(["case", "quantity"]).loc["structure", "gamma_sd"]
    assert (row.verdict, "left them out" in row.reason) == (verdict, blames_weights)
    assert f"weights it is {0.06 * ratio:.3g}" in row.reason


def test_noise_in_the_widths_is_not_taken_for_an_effect_of_the_step():
    history, random = grid(repeats=10), np.random.default_rng(1)
    for name in PARAMETERS:
        noise = history.scenario.map(
            {s: random.lognormal(0, 0.1) for s in history.scenario.unique()}
        )
        low, high = history[f"{name}_q05"], history[f"{name}_q95"]
        history[f"{name}_q95"] = low + (high - low) * noise
    history["ess"] = history.ess.mask(history.scenario == history.scenario.iloc[-1], 94)
    row = judged("grid", history).set_index("quantity").loc["the step hardly changes the intervals"]
    assert row.verdict == "agrees" and "94 (T 50, step 0.08, repeat 10)" in row.reason


@given(st.lists(st.floats(-10, 10), min_size=2, max_size=12).filter(lambda x: np.ptp(x) > 0.01))
def test_the_jackknife_of_a_mean_is_students_interval(values):
    expected = stats.ttest_1samp(values, 0).confidence_interval(0.9)
    found = of_mean_repeat(float, np.array(values), 0, inf, "")
    assert found.scatter == pytest.approx(tuple(expected), abs=1e-9)


def test_a_curve_of_the_model_keeps_to_the_usual_share_and_a_shifted_one_does_not():
    x, random = np.linspace(-4, 4, 200), np.random.default_rng(1)

    def curves(count, centre=0):
        bumps = np.sin(np.outer(np.arange(1, 9), x) + random.uniform(0, 7, (count, 8, 1)))
        return np.exp(-((x - centre) ** 2) / 2 + 0.03 * bumps.sum(axis=1))

    model = curves(500)
    found = [against_bands(own, model) for own in curves(200)]
    assert 0.02 < np.mean([outside > usual for outside, usual in found]) < 0.09
    outside, usual = against_bands(curves(1, 0.5)[0], model)
    assert outside.min() > 2 * usual


def test_the_bands_reach_their_own_recording():
    shares = {"density": [0.5, 0.6, 0.55], "spectrum": [0.1, 0.3, 0.2]}
    rows = [("1554", summary, share, 0.2) for summary in shares for share in shares[summary]]
    bands = pd.DataFrame(rows, columns=["scenario", "summary", "outside", "usual"])
    found = claims_in("recordings", judging.with_bands(recordings(), bands))
    assert found[found != "agrees"].to_dict() == {
        "the density of 1554 is fitted well": "differs",
        "the spectrum of 1554 is fitted well": "undecided",
    }


def test_short_example_paths_get_no_verdict():
    assert set(verdicts("examples", examples(long=2000))) == {"not run"}


def test_speed_is_counted_apart_from_the_method():
    slow = [judged("timings", made_up.timings(ratio=5)), judged("cost", cost(slowness=0.7))]
    report = gathered(slow).query("verdict == 'differs'")
    text = " ".join(as_markdown(gathered(slow), []).split())
    assert (report.about == "speed").sum() == 11 and "| All on speed | 0 | 11 |" in text
    assert f"| {(report.about == 'method').sum()} | 0 | 0 | 0 |" in text.split("All on the")[1]


def test_the_cost_ratios_of_table_4():
    assert set(verdicts("timings", made_up.timings())) == {"agrees"}
    assert set(verdicts("timings", made_up.timings(ratio=2.2))) == {"differs"}
    assert set(verdicts("timings", made_up.timings().assign(oversubscribed=True))) == {"undecided"}
    assert set(verdicts("timings", made_up.timings(repetitions=50))) == {"not run"}


def test_on_our_own_path_numbers_are_of_other_data_and_general_claims_are_judged():
    found = verdicts("grid", grid(), "simulated")
    assert found.value_counts().to_dict() == {"other data": 77, "not run": 9, "agrees": 3}
    assert set(verdicts("summaries", table_2(), "simulated")) == {"other data"}
    assert verdicts("grid", grid().assign(beta_sd=nan), "simulated").eq("failed").sum() == 10


def test_the_papers_sds_are_typical_only_of_paths_with_such_sds():
    for width, verdict in ((1, "agrees"), (1.5, "differs"), (0.6, "differs")):
        found = verdicts("paths", paths(width=width)).drop("paths", level="case")
        assert found.tolist() == [verdict] * 12
    assert set(verdicts("paths", paths(count=19))) == {"not run"}


def test_a_file_with_another_mean_is_other_data():
    history = recordings()
    history.loc[history.case == "1608", "data_mean"] = 0.00271
    found = verdicts("recordings", history)
    assert found["1608"].value_counts().to_dict() == {"other data": 22, "differs": 1}
    assert set(found["1553"]) == {"agrees"} and found["recordings", SHIFT] == "other data"


def test_a_claim_about_a_run_that_is_left_out_gets_no_verdict():
    found = verdicts("recordings", recordings().query("dataset != '1609'"))
    assert SHIFT not in found["recordings"] and len(found["recordings"]) == 6
    assert found["1553", "gamma_mean"] == "agrees"


@pytest.mark.parametrize("change", [{"budget": 10**6}, {"paper_sampler": False}, {"center": False}])
def test_other_settings_get_no_verdict(change):
    found = verdicts("recordings", recordings().assign(**change))
    assert set(found.drop("data_mean", level="quantity")) == {"not run"}


@pytest.mark.parametrize("change", [{"dataset": None}, {"channel": 2}])
def test_other_data_is_not_compared(change):
    assert judged("recordings", recordings().assign(**change)).empty


@given(st.lists(st.floats(-10, 10), min_size=2, max_size=12).filter(lambda x: np.ptp(x) > 0.01))
def test_the_scatter_of_repeats_is_students_interval(values):
    expected = stats.ttest_1samp(values, 0).confidence_interval(0.9)
    assert over_repeats(values, 0, inf, "").scatter == pytest.approx(tuple(expected))


@given(st.integers(0, 30))
def test_the_scatter_of_a_share_is_wilsons_interval(count):
    expected = stats.binomtest(count, 30).proportion_ci(0.9, "wilson")
    assert of_share(count / 30, 30, 0, "").scatter == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("scatter", "verdict"),
    [
        ((1.1, 1.9), "agrees"),
        ((0.9, 1.5), "undecided"),
        ((0, 3), "undecided"),
        ((2.1, 3), "differs"),
    ],
)
def test_a_verdict_needs_the_whole_scatter_on_one_side(scatter, verdict):
    assert Finding(np.mean(scatter), 1, 2, "", scatter).verdict == verdict


def test_the_report_is_in_words_and_names_the_missing_recordings():
    report = gathered([judged("recordings", recordings().query("dataset == '1554'"))])
    assert len(report) == len(read_published()) + len(CLAIMS)
    text = " ".join(as_markdown(report, ["1553", "1608", "1609"]).split())
    assert "| 1554 | mean of ε | 0.028 | 0.028 | 0.0263 to 0.0297 | agrees | 0.4 sd, as" in text
    assert "correlation of γ and β" in text and "95% quantile of σ" in text and "_" not in text
    assert "no file is at hand: 1553, 1608 and 1609." in text


def test_the_report_counts_each_number_once_and_gives_each_claim_its_place():
    report = gathered([judged("grid", grid()), judged("paths", paths())])
    text = " ".join(as_markdown(report, []).split())
    in_grid = judged("grid", grid()).verdict.eq("agrees").sum()
    assert (
        f"| All on the method | {in_grid} |" in text
        and report.verdict.eq("agrees").sum() == in_grid + 15
    )
    assert "| a shorter duration widens the intervals | Section 4.1, Figure 3 |" in text
    assert report.place[report.source.str.startswith("Text")].str.len().gt(0).all()
