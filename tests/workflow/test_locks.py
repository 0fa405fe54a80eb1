"""One Snakemake at a time writes the results, and one job at a time runs a scenario."""

import errno
import time
from contextlib import suppress
from unittest.mock import Mock

import psutil
import pytest
from filelock import FileLock
from projects import planned, snakemake, start

from paper.planning import command_line, handlers

PATH = "results/observations/simulated.parquet"


def test_a_second_snakemake_is_refused(fresh):
    (fresh / "results").mkdir()
    with FileLock(fresh / "results/.lock"):
        assert "another Snakemake is writing" in snakemake(
            fresh, PATH, "--no-hooks", succeeds=False
        )
    assert not (fresh / PATH).exists()


@pytest.mark.slow
def test_nothing_is_deleted_beside_a_run_but_one_may_look(copy):
    with FileLock(copy / "results/.lock"):
        assert "another Snakemake" in snakemake(copy, PATH, "--delete-all-output", succeeds=False)
        assert not planned(copy, PATH)
    assert (copy / PATH).exists()


@pytest.mark.slow
@pytest.mark.parametrize("options", ["-tn", "--executor=dryrun"])
def test_a_dry_run_takes_no_lock_and_deletes_no_log(copy, options):
    (copy / "results/logs/download").mkdir(exist_ok=True)
    (copy / "results/logs/download/1554.mat.log").write_text("Failed: no network")
    (copy / "results/figures/fig02_observation.png").unlink()
    before = {path: path.stat().st_mtime for path in copy.glob("results/logs/**/*.log")}
    with FileLock(copy / "results/.lock"):
        assert "rule fig02:" in snakemake(copy, "fig02", options)
    assert {path: path.stat().st_mtime for path in copy.glob("results/logs/**/*.log")} == before


@pytest.mark.slow
def test_without_flock_it_warns_and_goes_on(fresh):
    (fresh / "results").mkdir()
    (fresh / "results/.lock").touch()
    fault = "import errno, fcntl\ndef fail(*_): raise OSError(errno.ENOSYS, '')\nfcntl.flock = fail"
    assert "results cannot be locked" in snakemake(fresh, PATH, on_start=fault)
    assert (fresh / PATH).exists()


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_so_it_does_whichever_way_flock_fails(tmp_path, monkeypatch, capsys, code):
    monkeypatch.setattr("fcntl.flock", Mock(side_effect=OSError(code, "no locks here")))
    handlers._lock_results(Mock(results=tmp_path))
    assert "cannot be locked" in capsys.readouterr().err


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError


@pytest.mark.slow
def test_a_killed_snakemakes_fit_saves_its_work_and_stops(fresh):
    target, endless = "results/aggregates/grid/history.parquet", {"grid": 10**12}
    with start(fresh, target, cores=1, budgets=endless) as process:
        try:
            wait_for(lambda: list(fresh.glob("results/runs/*/*/*/checkpoint-*")))
        finally:
            jobs = psutil.Process(process.pid).children(recursive=True)
            process.kill()
        try:
            (log,) = fresh.glob("results/logs/runs/*/*/*.log")
            wait_for(lambda: "Interrupted" in log.read_text())
            wait_for(lambda: not any(map(is_working, jobs)))
        finally:
            for job in filter(is_working, jobs):
                job.kill()
    assert "Interrupted" in log.read_text() and not list(fresh.glob("results/runs/**/*.lock"))


def is_working(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(
    ("typed", "only_looks", "targets"),
    [
        ("--cores all extras", False, {"extras"}),
        ("all extras -c 2 --no-hooks", False, {"all", "extras"}),
        ("-np -d extras -q all", True, set()),
        ("--dry-run --delete-all-output", True, set()),
        ("--report=a.html", True, set()),
        ("--report a.html --report-after-run", False, set()),
        ("--rulegraph", True, set()),
        ("--touch --notemp", False, set()),
        ("-tn", True, set()),
        ("all -e dryrun", True, {"all"}),
        ("--exec=touch", False, set()),
        ("--archive all.tar", True, set()),
        ("plan --cores 2", True, set()),
        ("plan all --cores 2", False, {"all"}),
        ("--forcerun extras", False, {"extras"}),
        ("--jobs", False, set()),  # not Snakemake's, but of a program that calls it
    ],
)
def test_what_a_command_line_asks_for(monkeypatch, typed, only_looks, targets):
    monkeypatch.setattr("sys.argv", ["snakemake", *typed.split()])
    assert command_line.only_looks() == only_looks
    assert {"all", "extras"} & set(command_line.targets()) == targets
