"""Fetch one file into the data folder, unless it is there, and hand the workflow a copy.

Snakemake deletes a job's outputs before it starts, so the download itself is no output.
"""

import json
import shutil
import sys
from pathlib import Path

from fhnabc import InputError
from fhnabc.recordings.download import Client, DownloadError, sha256_of
from fhnabc.recordings.mendeley import DOWNLOADS, fetch_recording, list_recordings
from fhnabc.runtime.storage import atomic, write_text
from paper.job import Job, logger


def fetch(job: Job) -> None:
    settings, data, output = job.config["download"], Path(job.config["data"]), Path(job.output[0])
    client = Client(settings["timeout"], settings["attempts"])
    base_url = settings["base_url"].rstrip("/")
    if output.suffix == ".json":
        write_text(json.dumps(list_recordings(data, base_url, client)), output)
        return
    if output.suffix == ".mat":
        source = fetch_recording(output.stem, data, base_url, client)
    elif not (source := data / DOWNLOADS / output.name).exists():
        expected = settings["authors_sha256"]
        client.save(settings["authors_url"], source, lambda path: sha256_of(path) == expected)
    with atomic(output) as partial:
        shutil.copyfile(source, partial)


def main(job: Job) -> None:
    try:
        fetch(job)
    except KeyError as key:  # a config that downloads nothing need not have these
        raise InputError(f"The config lacks `download.{key.args[0]}`. Add it.") from None
    except DownloadError as error:
        logger.info("Failed: %s", error)  # the workflow ends with one message for all failures
        sys.exit(1)
