"""What a result rests on. Each job hands it on in its Parquet files: see docs/formats.md."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fhnabc.runtime.storage import read_metadata

from .job import ORIGIN_FILE, Job
from .labels import listed
from .origin import origin

Provenance = dict[str, Any]  # of one study
# The config's keys that change no result, and may name a user's folders.
LOCAL_KEYS = (
    *("results", "data", "download", "resources", "record", "study", "verify"),
    *("cells", "reference_group", "keep_unreproduced", "cell_fits", "own_model"),
    *("cell_model", "outcomes"),
)


def portable(config: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if key not in LOCAL_KEYS}


def _stored_origin(folder: Path) -> dict[str, Any]:
    """The runs of earlier releases have none."""
    file = folder / ORIGIN_FILE
    return json.loads(file.read_bytes()) if file.exists() else {}


def run_folders(job: Job) -> dict[str, Path]:
    """By scenario, for a job whose settings are the labels of its input `runs`."""
    in_order = dict.fromkeys(Path(file).parent for file in job.input.runs)
    return {labels["scenario"]: run for labels, run in zip(job.settings, in_order, strict=True)}


def of_runs(folders: Mapping[str, Path], config: Mapping[str, Any]) -> Provenance:
    """`folders` has each scenario's run. Runs that share an origin give its index."""
    origins: list[dict[str, Any]] = []
    runs = {}
    for scenario, folder in folders.items():
        metadata, stored = read_metadata(folder / "iterations.parquet"), _stored_origin(folder)
        stored.pop("basis", None)  # only `plan` needs it
        times = {key: stored.pop(key, None) for key in ("started", "finished")}
        made_by = {key: metadata[key] for key in ("code_sha256", "versions", "cpu")} | stored
        origins += [made_by] * (made_by not in origins)
        own = {key: metadata[key] for key in ("seed", "data_sha256", "data_length", "settings")}
        runs[scenario] = {"origin": origins.index(made_by), **times, **own}
    return {"config": portable(config), "origins": origins, "runs": runs}


def measured_here(study: str, provenance: Provenance) -> dict[str, Any]:
    """The metadata of a table that this job measured, on those runs or on none."""
    return {"provenance": {study: provenance | {"measured_by": origin()}}}


def provenance_of(file: str | Path) -> dict[str, Provenance]:
    return read_metadata(file).get("provenance", {})


def of_inputs(job: Job) -> dict[str, Provenance]:
    """By study."""
    tables = (file for file in job.input if str(file).endswith(".parquet"))
    return {study: own for file in tables for study, own in provenance_of(file).items()}


def origins_of(provenance: Provenance) -> list[dict[str, Any]]:
    """Of its runs, or else of the job that measured it."""
    return provenance["origins"] or list(filter(None, [provenance.get("measured_by")]))


def record_note(job: Job) -> str:
    if not job.settings.get("from_record"):
        return ""
    recorded = [own for own in of_inputs(job).values() if own.get("recorded")]
    commits = {made_by.get("commit") for own in recorded for made_by in origins_of(own)}
    named = listed(sorted(filter(None, commits)))
    detail = f" (commit {named})" * bool(named) if recorded else ", by its config alone"
    return f"From the record of fhnabc's published run{detail}."


def metadata_of(job: Job) -> dict[str, Any]:
    """For what is made from the job's inputs."""
    return {"from_record": job.settings.get("from_record", False), "provenance": of_inputs(job)}
