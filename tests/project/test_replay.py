"""The benchmark's scheduler, on jobs whose ends are known."""

from importlib import import_module

import pytest
from projects import ROOT


@pytest.mark.parametrize(
    ("cores", "priority", "ends"),
    [
        (8, 1, {"short": 2, "long": 6, "figure": 7}),
        (4, 1, {"short": 8, "long": 6, "figure": 9}),
        (4, -1, {"short": 2, "long": 8, "figure": 9}),
    ],
)
def test_jobs_wait_for_cores_and_inputs_and_go_by_priority(monkeypatch, cores, priority, ends):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    replay = import_module("replay")

    def job(name, seconds, *inputs, **more):
        return replay.Job(name, frozenset(inputs), frozenset([name]), alone=seconds, **more)

    jobs = [job("figure", 1, "short", "long"), job("short", 2)]
    jobs += [job("long", 6, threads=4, priority=priority)]
    assert {job.log: end for job, end in replay.schedule(jobs, cores).items()} == ends
