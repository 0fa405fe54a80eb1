"""How much of the fits' work is done. Snakemake counts jobs, of which a few take all the time."""

import re
import time
from contextlib import suppress
from pathlib import Path

from snakemake.logging import logger
from snakemake.settings.enums import Quietness

from ..cost import duration
from ..job import ORIGIN_FILE
from .plan import Plan

_SHORTEST_WAIT, _LONGEST_WAIT = 10, 120  # seconds between looks, which grow rarer in a long run
_ALMOST = 0.95  # of a fit that has not ended, however long it takes


def _is_of_this_run(plan: Plan, file: Path) -> bool:
    with suppress(OSError):
        return file.stat().st_mtime >= Path(plan.start_file).stat().st_mtime
    return False


def _work(plan: Plan, name: str) -> tuple[float, float]:
    """What a fit has done, by the last iteration in its log, and all that it has to do."""
    size, log = plan.size(name), Path(plan.results, "logs/runs", f"{name}.log")
    if _is_of_this_run(plan, Path(plan.results, "runs", name, ORIGIN_FILE)):
        return size.seconds(), size.seconds()
    with suppress(OSError):  # Snakemake deletes the log before a retry
        if _is_of_this_run(plan, log):
            for count in re.findall(r"([\d,]+) simulations,", log.read_text("utf-8"))[-1:]:
                done = size.seconds(int(count.replace(",", "")))
                return min(done, _ALMOST * size.seconds()), size.seconds()
    return 0, size.seconds()


class Progress:
    """The time left goes by the pace so far, so it needs no measurement and suits a cluster."""

    def __init__(self, plans: list[Plan]) -> None:
        self._plans = plans
        self._first: tuple[float, float] | None = None  # a time, and the work done by then
        self._last = 0.0

    def news(self, now: float) -> str:
        fits = [_work(plan, name) for plan in self._plans for name in plan.to_run.copy()]
        done, total = sum(done for done, _ in fits), sum(whole for _, whole in fits)
        if done in (self._last, total):
            return ""
        # The pace counts from the first work, as compiling and queueing come before that.
        self._last, self._first = done, self._first or (now, done)
        line = f"Fits: {sum(done == whole for done, whole in fits)} of {len(fits)} have ended, "
        line += f"and {min(done / total, 0.99):.0%} of their work is done."
        if (gain := done - self._first[1]) > 0:
            line += f" About {duration((now - self._first[0]) * (total - done) / gain)} left."
        return line


def show_progress(plans: list[Plan]) -> None:
    progress, began = Progress(plans), time.monotonic()
    while True:
        time.sleep(min(max(_SHORTEST_WAIT, (time.monotonic() - began) / 20), _LONGEST_WAIT))
        if line := progress.news(time.monotonic()):
            logger.info(line, extra={"quietness": Quietness.PROGRESS})
