"""Gather a study's runs into two tables, which docs/formats.md describes."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc import Run, load_run
from fhnabc.priors import PRIORS
from fhnabc.results._statistics import correlations, ess_of_means, parameters_in, summarise
from fhnabc.runtime.storage import write_parquet
from fhnabc.settings import Settings
from paper.provenance import of_runs, run_folders


def statistics(particles: pd.DataFrame) -> dict[str, float]:
    summary, matrix = summarise(particles), correlations(particles)
    names = parameters_in(particles)
    return {
        **{f"{name}_{kind}": summary.at[name, kind] for name in summary.index for kind in summary},
        **{f"{a}_{b}_correlation": matrix.at[a, b] for a, b in combinations(names, 2)},
        "ess_of_means": ess_of_means(particles),
        **{f"{name}_unweighted_sd": particles[name].std() for name in names},
    }


def ranks(posterior: pd.DataFrame, truth: pd.Series) -> dict[str, float]:
    """The weight below each true value, which is all that a study of coverage needs."""
    names = parameters_in(posterior)
    below = {f"{p}_rank": posterior["weight"] @ (posterior[p] < truth[p]) for p in names}
    return below | {"redraws": int(truth["redraws"])}


def describe(result: Run, labels: dict[str, Any]) -> dict[str, Any]:
    settings, length = result.metadata["settings"], result.metadata["data_length"]
    fixed = ("particles", "pilot", "sim_step", "span_factor")
    return labels | {
        "duration": round((length - 1) * settings["obs_step"], 6),
        "n": length - 1,
        **{key: settings[key] for key in ("obs_step", "summaries", "kernel", "percentile")},
        **{key: settings[key] for key in ("budget", "particles", "center", "sim_step", "seed")},
        **{key: result.metadata[key] for key in ("threads", "cpu")},
        "oversubscribed": result.metadata.get("oversubscribed", False),
        "data_mean": np.nan if result.fitted is None else result.fitted.mean(),
        "paper_sampler": settings["prior"] == PRIORS.get(labels["prior"])
        and all(settings[key] == getattr(Settings, key) for key in fixed),
    }


@script
def main(job: Job) -> None:
    histories, particles = [], []
    folders = run_folders(job)
    provenance = of_runs(folders, job.config)
    truths = job.table("thetas").set_index("repeat") if job.input.thetas else None
    # A column has one type, so one channel that is chosen by name makes text of all.
    named = any(isinstance(labels.get("channel"), str) for labels in job.settings)
    for labels in job.settings:
        labels |= {"channel": str(labels["channel"])} if named and "channel" in labels else {}
        result, run = load_run(folders[labels["scenario"]]), provenance["runs"][labels["scenario"]]
        declined = result.refinement.declined if result.refinement else ""
        result = result.unrefined if declined else result
        # Of several populations, the history is the first one's, and ends with their pool.
        pooled, result = result.posterior, result.populations[0]
        *earlier, (last, _) = result.particles.groupby("iteration")
        by_iteration = {r: statistics(rows) for r, rows in [*earlier, (last, pooled)]}
        history = result.iterations.join(pd.DataFrame(by_iteration).T, on="iteration")
        if truths is not None:
            history = history.assign(**ranks(result.posterior, truths.loc[labels["repeat"]]))
        refinement = {"refinement": history.get("refinement", False), "declined": declined}
        when = {key: run[key] or np.nan for key in ("started", "finished")}
        when["machine"] = provenance["origins"][run["origin"]].get("machine", "")
        histories.append(history.assign(**refinement, **describe(result, labels), **when))
        # Only first repeats are drawn along their way, so the others keep their last particles.
        kept = result.particles if labels["repeat"] == 1 else result.posterior
        particles.append(kept.assign(scenario=labels["scenario"]))
    metadata = {"provenance": {job.wildcards.study: provenance}}
    for name, frames in (("history", histories), ("particles", particles)):
        write_parquet(pd.concat(frames) if frames else pd.DataFrame(), job.output[name], metadata)
