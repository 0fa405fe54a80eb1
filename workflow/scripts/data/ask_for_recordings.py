"""Fetch recordings into the data folder, and note why any could not be had. That is no failure."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from paper.job import Job, script
from fhnabc.runtime.storage import write_text
from paper.download import DownloadError, server
from paper.mendeley import fetch_recording

AT_ONCE = 4


@script
def main(job: Job) -> None:
    data, (base_url, client) = Path(job.config["data"]), server(job)
    causes = {}

    def ask(file: str) -> None:
        try:
            fetch_recording(Path(file).stem, data, base_url, client)
        except DownloadError as error:
            causes[file] = str(error)

    with ThreadPoolExecutor(AT_ONCE) as pool:
        list(pool.map(ask, job.settings["files"]))
    write_text(json.dumps(causes, sort_keys=True), job.output[0])
