"""Fetch one file into the data folder, unless it is there, and hand the workflow a copy.

Snakemake deletes a job's outputs before it starts, so the download itself is no output.
"""

import json
import shutil
import sys
from pathlib import Path
from typing import Any

from fhnabc import InputError
from fhnabc.recordings.download import Client, DownloadError, sha256_of
from fhnabc.recordings.mendeley import DOWNLOADS, fetch_recording, list_recordings
from fhnabc.runtime.storage import atomic, write_text
from paper.job import Job, logger


def fetch(job: Job) -> None:
    def setting(key: str) -> Any:
        if key not in job.config["download"]:  # a config that downloads nothing need not have it
            raise InputError(f"The config lacks `download.{key}`. Add it.")
        return job.config["download"][key]

    data, output = Path(job.config["data"]), Path(job.output[0])
    client = Client(setting("timeout"), setting("attempts"))
    base_url = setting("base_url").rstrip("/")
    if output.suffix == ".json":
        write_text(json.dumps(list_recordings(data, base_url, client)), output)
        return
    if output.suffix == ".mat":
        source = fetch_recording(output.stem, data, base_url, client)
    elif not (source := data / DOWNLOADS / output.name).exists():
        expected = setting("authors_sha256")
        client.save(setting("authors_url"), source, lambda path: sha256_of(path) == expected)
    with atomic(output) as partial:
        shutil.copyfile(source, partial)


def main(job: Job) -> None:
    try:
        fetch(job)
    except DownloadError as error:
        logger.info("Failed: %s", error)  # the workflow ends with one message for all failures
        sys.exit(1)
