"""HTTP with timeouts, bounded retries, checksums and atomic files."""

import hashlib
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import requests

from fhnabc import __version__
from fhnabc.errors import InputError
from fhnabc.runtime.storage import atomic

from .job import Job

logger = logging.getLogger("fhnabc.workflow")
Result = TypeVar("Result")

_HEADERS = {"User-Agent": f"fhnabc/{__version__} (a reproduction of arXiv:2405.17972)"}
_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_LONGEST_PAUSE = 60.0  # seconds
_MOST_BYTES = 2 * 10**9


class DownloadError(Exception):
    """The server did not give what was asked for."""


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Client:
    timeout: float = 30.0  # seconds of silence
    attempts: int = 3
    pause: float = 1.0  # seconds before the second attempt; it doubles

    def _get(self, url: str, use: Callable[[requests.Response], Result], **query: Any) -> Result:
        for attempt in range(1, self.attempts + 1):
            pause = self.pause * 2 ** (attempt - 1)
            try:
                with requests.get(
                    url, query, headers=_HEADERS, timeout=self.timeout, stream=True
                ) as response:
                    if response.ok:
                        return use(response)
                    cause = f"HTTP {response.status_code}"
                    if response.status_code not in _PASSING_STATUSES:
                        break
                    if (wish := response.headers.get("Retry-After", "")).isdecimal():
                        pause = max(pause, int(wish))
            except requests.JSONDecodeError:
                cause = "the answer is not JSON"
            except requests.RequestException as error:
                cause = f"no complete answer ({type(error).__name__})"
            except DownloadError as error:
                cause = str(error)
            if attempt < self.attempts:
                logger.info("%s: %s. Trying again.", url, cause)
                time.sleep(min(pause, _LONGEST_PAUSE))
        raise DownloadError(f"{url}: {cause}")

    def listing(self, url: str, **query: Any) -> list[Any]:
        entries = self._get(url, requests.Response.json, **query)
        if not isinstance(entries, list):
            raise DownloadError(f"{url}: the answer is not a list")
        return entries

    def save(self, url: str, path: Path, is_sound: Callable[[Path], bool]) -> None:
        def write(response: requests.Response) -> None:
            with atomic(path) as partial:
                with partial.open("wb") as file:
                    for chunk in response.iter_content(1 << 16):
                        file.write(chunk)
                        if file.tell() > _MOST_BYTES:
                            raise DownloadError("the answer is far too large")
                if not is_sound(partial):
                    raise DownloadError("the answer fails its checksum")

        self._get(url, write)


def setting(job: Job, key: str) -> Any:
    if key not in job.config["download"]:  # a config that downloads nothing need not have it
        raise InputError(f"The config lacks `download.{key}`. Add it.")
    return job.config["download"][key]


def server(job: Job) -> tuple[str, Client]:
    """The address of Mendeley Data's API, and a client."""
    client = Client(setting(job, "timeout"), setting(job, "attempts"))
    return setting(job, "base_url").rstrip("/"), client
