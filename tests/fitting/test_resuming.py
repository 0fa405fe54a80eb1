import errno
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import files
import numpy as np
import pytest
from fits import SMALL, assert_same, fit_counting, short_path

import fhnabc
from fhnabc import InputError, checkpoints
from fhnabc.results import provenance
from fhnabc.runtime.storage import atomic
from fhnabc.sampler.smc import Sampler


@pytest.mark.parametrize("stop_after", [1, 9, 50])
def test_ctrl_c_loses_no_batch(series, tmp_path, stop_after):
    whole, total = fit_counting(series, None)
    assert fit_counting(series, tmp_path, stop_after) == (None, stop_after)
    resumed, rest = fit_counting(series, tmp_path, threads=1)
    assert_same(resumed, whole)
    assert stop_after + rest == total
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "fitted_series.parquet",
        "iterations.parquet",
        "particles.parquet",
    ]


def test_a_long_iteration_is_saved_on_the_way(series, tmp_path, monkeypatch):
    saved = []
    monkeypatch.setattr(checkpoints, "SECONDS_BETWEEN_CHECKPOINTS", 0)
    monkeypatch.setattr(checkpoints.RunFolder, "save", lambda _, state: saved.append(state))
    fit_counting(series, tmp_path)
    assert any(state.unfinished is not None for state in saved)


def test_a_larger_budget_continues_the_run(series, tmp_path):
    whole, total = fit_counting(series, None, budget=30_000)
    _, first = fit_counting(series, tmp_path)
    assert fit_counting(series, tmp_path)[1] == 0
    continued, rest = fit_counting(series, tmp_path, budget=30_000)
    assert_same(continued, whole)
    assert first + rest == total


@pytest.mark.parametrize("change", ["settings", "data", "code", "damage", "truncation"])
def test_a_foreign_or_damaged_checkpoint_is_not_used(series, tmp_path, change, monkeypatch):
    fit_counting(series, tmp_path, stop_after=30)
    (checkpoint,) = tmp_path.iterdir()
    content, settings = checkpoint.read_bytes(), {"seed": 2} if change == "settings" else {}
    series[5] += 1e-9 * (change == "data")
    if change == "code":
        monkeypatch.setattr(provenance, "engine_hash", lambda *_: "edited")
    if change == "damage":
        checkpoint.write_bytes(content[:999] + bytes([content[999] ^ 1]) + content[1000:])
    if change == "truncation":
        checkpoint.write_bytes(content[:-9])
    (run, batches), (whole, total) = (fit_counting(series, o, **settings) for o in (tmp_path, None))
    assert_same(run, whole)
    assert batches == total


@pytest.mark.parametrize("other", [{"seed": 2}, {"budget": 500}])
def test_a_different_finished_run_is_only_replaced_when_asked(series, tmp_path, other):
    first, _ = fit_counting(series, tmp_path)
    with pytest.raises(InputError, match="`overwrite`"):
        fit_counting(series, tmp_path, **other)
    assert_same(fhnabc.load_run(tmp_path), first)
    fit_counting(series, tmp_path, overwrite=True, **other)
    assert_same(fhnabc.load_run(tmp_path), fit_counting(series, None, **other)[0])


def test_a_full_disk_keeps_the_last_checkpoint(series, tmp_path):
    usual, writes = Path.write_bytes, []

    def filling(path, content):
        writes.append(usual(path, content[:100] if len(writes) == 4 else content))
        if len(writes) == 5:
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.MonkeyPatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Path, "write_bytes", filling)
        fit_counting(series, tmp_path)
    (resumed, rest), (whole, total) = (fit_counting(series, out) for out in (tmp_path, None))
    assert_same(resumed, whole)
    assert rest < total


@pytest.fixture(scope="module")
def uninterrupted():
    return fhnabc.fit(short_path(), budget=5e4, particles=100, pilot=500)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
@pytest.mark.slow
def test_the_command_resumes_after_a_signal(
    series, uninterrupted, tmp_path, capsys, monkeypatch, stop
):
    np.save(tmp_path / "v.npy", series)
    command = [sys.executable, "-m", "fhnabc", "fit", "v.npy", "--out", "run", "--file-step=0.02"]
    command += ["--budget=5e4", "--particles=100", "--pilot=500", "--threads=1", "--no-report"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if line.startswith("iteration  4"))
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode != 0
    monkeypatch.chdir(tmp_path)
    again = files.command(capsys, *command[3:])
    assert again.code == 0
    assert "Resuming after iteration" in again.err and "Posterior after" in again.out
    assert_same(fhnabc.load_run(tmp_path / "run"), uninterrupted)


@pytest.mark.parametrize(
    ("other", "named"),
    [({"seed": 2}, r"`seed` \(1 there, 2 here\)"), ({"prior": "rat"}, "prior")],
)
def test_reusing_a_folder_names_the_setting_that_differs(series, tmp_path, other, named):
    fhnabc.fit(series, out=tmp_path, **SMALL)
    with pytest.raises(InputError, match=rf"a finished run that differs in {named}\. Choose"):
        fhnabc.fit(series, out=tmp_path, **SMALL | other)


def test_only_a_damaged_run_is_called_damaged(series, tmp_path):
    fhnabc.fit(series, out=tmp_path, **SMALL)
    (tmp_path / "particles.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match="damaged"):
        fhnabc.fit(series, out=tmp_path, **SMALL)


def test_two_threads_can_write_one_file_at_once(tmp_path):
    both_have_written = threading.Barrier(2, timeout=60)

    def write(text):
        with atomic(tmp_path / "file") as partial:
            partial.write_text(text)
            both_have_written.wait()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, ["one", "the other"]))
    assert [path.read_text() for path in tmp_path.iterdir()] in (["one"], ["the other"])


@pytest.mark.parametrize("seeds", [(1, 1), (1, 2)])
def test_two_threads_in_a_folder_without_locks_leave_one_whole_run(
    series, tmp_path, seeds, monkeypatch
):
    monkeypatch.setattr(checkpoints, "lock_at", lambda _: None)
    both_have_ended, usual = threading.Barrier(2, timeout=60), checkpoints.RunFolder.finish

    def finish_together(folder, run):
        both_have_ended.wait()
        usual(folder, run)

    monkeypatch.setattr(checkpoints.RunFolder, "finish", finish_together)
    with ThreadPoolExecutor(2) as pool:
        fits = [pool.submit(fhnabc.fit, series, out=tmp_path, seed=s, **SMALL) for s in seeds]
    refusals = [str(fit.exception()) for fit in fits if fit.exception()]
    assert len(refusals) == len(set(seeds)) - 1 and all("`seed`" in text for text in refusals)
    assert_same(fhnabc.load_run(tmp_path), next(f.result() for f in fits if not f.exception()))


def test_a_second_fit_waits_for_the_first_and_takes_its_result(series, tmp_path, monkeypatch):
    started, waits, usual, fits = threading.Event(), threading.Event(), Sampler.run, []

    def run_once_the_other_waits(*arguments):
        fits.append(started.set())
        assert waits.wait(30)
        return usual(*arguments)

    monkeypatch.setattr(Sampler, "run", run_once_the_other_waits)
    monkeypatch.setattr(checkpoints.logger, "warning", lambda *_: waits.set())
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(fhnabc.fit, series, out=tmp_path, **SMALL)
        assert started.wait(200)
        assert_same(fhnabc.fit(series, out=tmp_path, **SMALL), first.result())
    assert len(fits) == 1
