"""Fetch one file into the data folder, unless it is there, and hand the workflow a copy.

Snakemake deletes a job's outputs before it starts, so the download itself is no output.
"""

import json
import shutil
import sys
from pathlib import Path

from paper.job import Job, logger, script
from fhnabc.runtime.storage import atomic, write_text
from paper.download import DownloadError, server, setting, sha256_of
from paper.mendeley import (
    DOWNLOADS,
    checksum_at_hand,
    fetch_recording,
    first_checksum_file,
    list_recordings,
)


def fetch(job: Job) -> None:
    data, output, (base_url, client) = Path(job.config["data"]), Path(job.output[0]), server(job)
    if output.suffix == ".json":
        write_text(json.dumps(list_recordings(data, base_url, client)), output)
        return
    if output.suffix == ".mat":
        source = fetch_recording(output.stem, data, base_url, client)
    elif not (source := data / DOWNLOADS / output.name).exists():
        expected = setting(job, "authors_sha256")
        client.save(setting(job, "authors_url"), source, lambda path: sha256_of(path) == expected)
    with atomic(output) as partial:
        shutil.copyfile(source, partial)
    if not (first := first_checksum_file(output)).exists():
        write_text(checksum_at_hand(output.name, data), first)


@script
def main(job: Job) -> None:
    try:
        fetch(job)
    except DownloadError as error:
        logger.info("Failed: %s", error)  # the workflow ends with one message for all failures
        sys.exit(1)
