"""Compare new fits with the record, and fail if they differ."""

import sys
from collections import Counter
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from paper.job import Job, logger, script
from fhnabc import InputError
from paper.labels import listed
from paper.provenance import Provenance, of_inputs
from paper.record.comparing import BY_CHANCE, EXACT, compare, rounds_alike, too_many_part
from paper.record.files import Record

say = logger.warning  # at this level it reaches the terminal


def origin_of(provenance: Provenance, scenario: str) -> dict[str, Any]:
    return provenance["origins"][provenance["runs"][scenario]["origin"]]


def in_words(origin: dict[str, Any]) -> str:
    return (
        f"commit {origin['commit'] or 'unknown'}, numba {origin['versions']['numba']}, "
        f"{origin['cpu_model']} with {origin['instruction_set']}"
    )


@script
def main(job: Job) -> None:
    for study, files in job.settings["left_out"].items():
        say(
            "Left out of %s: the runs that need %s in %s.",
            study,
            listed(files),
            job.settings["data"],
        )
    if not job.settings["runs"]:
        raise InputError("No run's data are at hand. Name a study, which downloads them.")
    record, refits = Record(Path(job.settings["record"])), job.table("history")
    (now,), found, structure_based = of_inputs(job).values(), [], {}
    for study, runs in groupby(job.settings["runs"], itemgetter("study")):
        history, then, shown = record.table(study), record.entry(study)["provenance"], ""
        for old, new in map(itemgetter("recorded", "refit"), runs):
            origins = origin_of(then, old), origin_of(now, new)
            heading = "Recorded by {}.\nRefitted by {}.".format(*map(in_words, origins))
            if heading != shown:
                say("\nThe study %s.\n%s", study, heading)
                shown = heading
            refit = refits[refits["scenario"] == new]
            result = compare(history[history["scenario"] == old], refit, rounds_alike(*origins))
            same_data = then["runs"][old]["data_sha256"] == now["runs"][new]["data_sha256"]
            words = result.words + " The data's checksum is not the record's." * (not same_data)
            verdict = "matches" if result.matches else "DIFFERS"
            say("  %s, by the %s comparison: %s\n    %s", verdict, result.kind, old, words)
            found.append(result)
            if refit["summaries"].iloc[0] == "structure" and not refit["refinement"].any():
                structure_based[new] = result

    matches = Counter(result.kind for result in found if result.matches)
    differ = len(found) - matches.total()
    counts = len(found), matches[EXACT], matches[BY_CHANCE], differ
    say("\nOf %d runs, %d match exactly, %d within Monte Carlo error, and %d differ.", *counts)
    if are_many := too_many_part(list(structure_based.values())):
        say("Most structure-based runs part from the record, which chance does not explain.")
    if differ or are_many:
        say("The code does not give the record. If that is meant, renew it: see docs/record.md.")
        sys.exit(1)
