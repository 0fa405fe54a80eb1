"""The report's files in a run's folder, which may also hold a user's files of the same names."""

import logging
from pathlib import Path

from ..runtime.storage import StrPath

logger = logging.getLogger(__name__)
PAGE, PICTURE = "report.html", "fit.png"
SIGNATURE = "Made by fhnabc"  # near the start of both


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return SIGNATURE.encode() in file.read(500)


def may_replace(path: Path) -> bool:
    if not path.exists() or (path.is_file() and _is_ours(path)):
        return True
    logger.warning("Warning: %s is not fhnabc's, so it is left alone. Move it away.", path)
    return False


def remove_report(folder: StrPath) -> None:
    for path in (Path(folder, PAGE), Path(folder, PICTURE)):
        if path.is_file() and _is_ours(path):
            path.unlink()
