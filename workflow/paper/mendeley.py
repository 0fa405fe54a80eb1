"""The rat recordings of B. Metcalfe on Mendeley Data: doi:10.17632/ybhwtngzmm.1, CC BY 4.0."""

import fnmatch
import hashlib
import logging
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from fhnabc.runtime.locks import lock_at
from fhnabc.runtime.storage import atomic

from .download import Client, DownloadError, sha256_of

logger = logging.getLogger("fhnabc.workflow")

DATASET = "ybhwtngzmm"
DATASET_PAGE = f"https://data.mendeley.com/datasets/{DATASET}/1"
DOWNLOADS = "downloads"  # the part of the data folder that is ours to write
_ARCHIVE, _RECORDINGS = f"{DATASET}.zip", 20
_PAGE_SIZE, _MOST_PAGES = 100, 50
_DAMAGED_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError)


def _files_below(data: Path, pattern: str) -> Iterator[Path]:
    """Links to folders are followed, but never to one already seen or one that holds `data`."""
    seen = {*data.resolve().parents, (data / DOWNLOADS).resolve()}
    for folder, children, files in os.walk(data, followlinks=True):
        children.sort()
        if (real := Path(folder).resolve()) in seen:
            children.clear()
            continue
        seen.add(real)
        yield from filter(Path.is_file, (Path(folder, n) for n in fnmatch.filter(files, pattern)))


def dropped_files(data: Path, pattern: str) -> list[Path]:
    """What the user has put anywhere in the data folder."""
    return sorted(_files_below(data, pattern))


def _all_files(data: Path, pattern: str) -> list[Path]:
    return [*dropped_files(data, pattern), *(data / DOWNLOADS).glob(pattern)]


def _members(archive: Path) -> dict[str, str]:
    """The folder-qualified name of each recording in an archive, by its file name."""
    with suppress(*_DAMAGED_ARCHIVE), zipfile.ZipFile(archive) as zipped:
        return {PurePosixPath(name).name: name for name in zipped.namelist()}
    return {}


def _extract(archive: Path, target: Path, sha256: str | None = None) -> bool:
    try:
        if not (member := _members(archive).get(target.name)):
            return False
        with zipfile.ZipFile(archive) as zipped:
            content = zipped.read(member)  # checks the archive's own CRC
    except _DAMAGED_ARCHIVE as error:
        logger.warning("Skipping the damaged archive %s (%s).", archive, error)
        return False
    if sha256 and hashlib.sha256(content).hexdigest() != sha256:
        raise DownloadError(f"{target.name} in the archive fails its checksum")
    with atomic(target) as partial:
        partial.write_bytes(content)
    return True


def _is_whole_archive(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as zipped:
            return zipped.testzip() is None
    except _DAMAGED_ARCHIVE:
        return False


def _listed_files(client: Client, base_url: str) -> Iterator[dict[str, Any]]:
    dataset = f"{base_url}/datasets/{DATASET}"
    for folder in client.listing(f"{dataset}/folders/1"):
        start, previous = 0, None
        for _ in range(_MOST_PAGES):  # the server may give less than a page, or ignore paging
            query = {"folder_id": folder["id"], "version": 1, "$start": start, "$limit": _PAGE_SIZE}
            page = client.listing(f"{dataset}/files", **query)
            if not page or page == previous:
                break
            yield from page
            start, previous = start + len(page), page


def _whole_dataset(data: Path, client: Client, base_url: str) -> Path:
    """The "Download All" archive. Jobs that need it together download it once, if they can lock."""
    archive = data / DOWNLOADS / _ARCHIVE
    with lock_at(archive.with_suffix(".lock")) or nullcontext():
        if not archive.exists():
            client.save(f"{base_url}/zip/{DATASET}/download/1", archive, _is_whole_archive)
    return archive


def _download(target: Path, data: Path, client: Client, base_url: str) -> None:
    sha256 = None
    try:
        listed = (
            file for file in _listed_files(client, base_url) if file["filename"] == target.name
        )
        if (file := next(listed, None)) is None:
            raise DownloadError(f"the dataset does not list {target.name}")
        url, sha256 = (file["content_details"][key] for key in ("download_url", "sha256_hash"))
        client.save(url, target, lambda path: sha256_of(path) == sha256)
    except (DownloadError, KeyError, TypeError) as error:
        cause = error if isinstance(error, DownloadError) else "the listing has an unknown form"
        logger.info("%s. Trying the whole dataset's archive.", cause)
        if not _extract(_whole_dataset(data, client, base_url), target, sha256):
            raise DownloadError(f"the dataset has no {target.name}") from error


def _archives(data: Path) -> list[Path]:
    return [*dropped_files(data, "*.zip"), *(data / DOWNLOADS).glob(_ARCHIVE)]


def is_at_hand(number: str, data: Path) -> bool:
    name = f"{number}.mat"
    return any(_all_files(data, name)) or any(name in _members(path) for path in _archives(data))


def checksum_at_hand(name: str, data: Path) -> str:
    """Return the CRC of the file that a download would take from the data folder, if any."""
    for archive in dropped_files(data, "*.zip"):
        if member := _members(archive).get(name):
            with zipfile.ZipFile(archive) as zipped:
                return str(zipped.getinfo(member).CRC)
    kept = data / DOWNLOADS / name
    return str(zlib.crc32(kept.read_bytes())) if kept.is_file() else ""


def first_checksum_file(copy: Path) -> Path:
    """It says what was at hand when the workflow first made that copy of a download."""
    return copy.with_name(f".{copy.name}.crc")


def fetch_recording(number: str, data: Path, base_url: str, client: Client) -> Path:
    """The file of one recording. The network is used only if the data folder cannot give it."""
    if dropped := dropped_files(data, f"{number}.mat"):
        return dropped[0]
    target = data / DOWNLOADS / f"{number}.mat"
    is_extracted = any(_extract(path, target) for path in dropped_files(data, "*.zip"))
    if not (is_extracted or target.exists()):
        _download(target, data, client, base_url)
    return target


def list_recordings(data: Path, base_url: str, client: Client) -> list[str]:
    """The numbers of all the dataset's recordings."""

    def numbers(names: Iterable[str]) -> list[str]:
        return sorted({name[:4] for name in names if re.fullmatch(r"\d{4}\.mat", name)})

    for found in (
        numbers(name for path in _archives(data) for name in _members(path)),
        numbers(path.name for path in _all_files(data, "*.mat")),
    ):
        if len(found) >= _RECORDINGS:
            return found
    with suppress(DownloadError, KeyError, TypeError):
        if found := numbers(file["filename"] for file in _listed_files(client, base_url)):
            return found
    return numbers(_members(_whole_dataset(data, client, base_url)))
