"""Made-up histories of each study, in which the paper is right about everything."""

from itertools import combinations, product

import numpy as np
import pandas as pd

from fhnabc.priors import PARAMETERS
from paper.verdicts.published import AUTHORS_PATH, DURATIONS, EXAMPLE_THETAS, STEPS, read_published
from paper.verdicts.shown import band_columns

TRUTH, SDS = np.array(AUTHORS_PATH["theta"]), np.array([0.01, 0.087, 0.062, 0.023])
UNSHOWN_SAMPLERS = ("sis", "hybrid", "fullcondopt")
SETTINGS = {
    **{"paper_sampler": True, "percentile": 50, "center": False, "prior": "uniform"},
    **{"duration": 200, "obs_step": 0.02, "summaries": "structure", "kernel": "standard"},
    **{"oversubscribed": False, "budget": 10**6, "machine": "one"},
}


def run(repeat=1, shift=0, width=1, saving=1, slowness=1, redraws=1, ess=900, **settings):
    """Its means lie `shift` of SDS from the truth, and its sds are `width` times those."""
    settings = SETTINGS | settings
    spent = np.geomspace(2000, 2 * settings["budget"], 25)
    mean, sd = TRUTH + shift * SDS, width * SDS
    statistics = {"mean": mean, "median": mean, "sd": sd, "q05": mean - 1.6 * sd}
    statistics |= {"q95": mean + 1.6 * sd, "unweighted_sd": 0.85 * sd}
    columns = {
        "scenario": f"{settings} {repeat}",
        "repeat": repeat,
        "iteration": np.arange(1, 26),
        "simulations": spent,
        "threshold": (saving * spent) ** -0.3,
        "seconds": slowness * spent / 5e4,
        "rejected_prior": redraws * np.diff(spent, prepend=0) / 10,
        "rejected_kappa": 0,
        "ess": ess,
        "ess_of_means": ess,
        "started": 100.0 * repeat,
        "finished": 100.0 * repeat + 50,
        **{f"{a}_{b}_correlation": 0.6 for a, b in combinations(PARAMETERS, 2)},
    }
    for (kind, values), (k, name) in product(statistics.items(), enumerate(PARAMETERS)):
        columns[f"{name}_{kind}"] = values[k]
    return pd.DataFrame(columns | settings)


def runs(key, cases, repeats=4, **common):
    """`cases` maps each value of `key` to what is special about its runs. They scatter by 1%."""
    random, frames = np.random.default_rng(1), []
    for (value, own), repeat in product(cases.items(), range(1, repeats + 1)):
        given = {"shift": 0, "width": 1, "saving": 1, "slowness": 1} | common | own
        given["shift"] += random.normal(0, 0.01)
        for name in ("width", "saving", "slowness"):
            given[name] *= random.lognormal(0, 0.01)
        frames.append(run(repeat, **{key: value} | given))
    return pd.concat(frames, ignore_index=True)


def grid(width=lambda duration, step: np.sqrt(200 / duration), **common):
    rows = [
        runs("obs_step", {step: {"width": width(duration, step)}}, duration=duration, **common)
        for duration, step in product(DURATIONS, STEPS)
    ]
    return pd.concat(rows).assign(gamma_beta_correlation=0.92)


def paths(count=30, error=0.5, width=1):
    """Each path's means are off by `error` sds or so, and its sds by 10%."""
    random = np.random.default_rng(1)
    return pd.concat(
        run(
            repeat,
            shift=random.normal(0, error) * np.sqrt(200 / duration),
            width=width * np.sqrt(200 / duration) * random.lognormal(0, 0.1),
            duration=duration,
            obs_step=step,
        ).tail(1)
        for repeat in range(1, count + 1)
        for duration, step in zip(DURATIONS, STEPS, strict=True)
    )


def cost(structure=None, **canonical):
    canonical = {"shift": -0.4, "width": 0.25, "slowness": 1.1, "redraws": 2} | canonical
    history = runs(
        "summaries", {"structure": structure or {}, "canonical": canonical}, budget=10**7
    )
    is_canonical, spent = history.summaries == "canonical", history.simulations
    history.loc[is_canonical & (spent < 2e6), history.filter(regex="_(median|q95)").columns] *= 1.5
    for name, sd in zip(PARAMETERS[2:], SDS[2:], strict=True):
        history.loc[is_canonical & (spent > 2e6), f"{name}_q95"] += 2.4 * sd
    for name in ("gamma_sd", "beta_sd"):  # both narrow, and the canonical ones later
        history[name] *= 1 + np.where(is_canonical, 3e7, 1e5) / spent
    return history


def examples(same=0.02, long=10_000):
    """Gaps between summaries, which under one theta shrink as the paths grow."""
    rows = [
        (repeat, duration, summary, gap * (1 + repeat / 50), 0.25)
        for repeat, summary in product(range(1, 5), ("density", "spectrum"))
        for duration, gap in ((200, 0.14), (long, same if summary == "spectrum" else 0.02))
    ]
    table = pd.DataFrame(rows, columns=["repeat", "duration", "summary", "same", "other"])
    return table.assign(thetas=str(EXAMPLE_THETAS))


def kernels(**olcm):
    cases = {"standard": {}, "olcm": {"saving": 4, "ess": 600, "width": 0.8} | olcm}
    later = runs("kernel", cases).query("repeat > 1")
    return pd.concat([runs("kernel", cases, 1, budget=10**7), later])


def acf(structure=None, instead=None, beside=None):
    cases = {"structure": structure or {}, "acf": {"width": 1.1, "shift": 0.3} | (instead or {})}
    return runs("summaries", cases | {"structure_acf": beside or {}})


def samplers(summaries, **changes):
    saving = {"structure": 4, "canonical": 6}[summaries]
    cases = {"standard": {}, "log": {}, "olcm": {"saving": 4}}
    cases |= {name: {"saving": saving} for name in UNSHOWN_SAMPLERS}
    return runs("kernel", cases | changes, summaries=summaries)


def of_published(study):
    """Runs that end on exactly the published numbers."""
    rows = read_published().query("study == @study")
    ends = rows.pivot(index="case", columns="quantity", values="published").reset_index()
    return ends.assign(
        scenario=ends.case, repeat=1, ess_of_means=800, simulations=10**8, **SETTINGS
    )


def recordings():
    runs = of_published("recordings")
    settings = {"budget": 2 * 10**6, "center": True, "prior": "rat", "stand_in": False}
    for summary in ("density", "spectrum"):
        settings |= dict(zip(band_columns(summary), (0.05, 0.03, 0.07, 0.2), strict=True))
    return runs.assign(dataset=runs.case, label=runs.case, channel=1, **settings)


def channels(factor=1.01):
    first = recordings()
    other = first.assign(channel=2, scenario=first.case + "b", gamma_mean=factor * first.gamma_mean)
    return pd.concat([first, other])


def timings(ratio=1.5, repetitions=5000):
    rows = [
        (duration, step, summaries, time, repetitions)
        for duration, step in product(DURATIONS, STEPS)
        for summaries, time in (("structure", 10 * ratio), ("canonical", 10))
    ]
    columns = ["duration", "obs_step", "summaries", "microseconds", "repetitions"]
    return pd.DataFrame(rows, columns=columns).assign(oversubscribed=False)
