"""The config's settings for a download."""

from typing import Any

from fhnabc import InputError
from fhnabc.recordings.download import Client

from .job import Job


def setting(job: Job, key: str) -> Any:
    if key not in job.config["download"]:  # a config that downloads nothing need not have it
        raise InputError(f"The config lacks `download.{key}`. Add it.")
    return job.config["download"][key]


def server(job: Job) -> tuple[str, Client]:
    """The address of Mendeley Data's API, and a client."""
    client = Client(setting(job, "timeout"), setting(job, "attempts"))
    return setting(job, "base_url").rstrip("/"), client
