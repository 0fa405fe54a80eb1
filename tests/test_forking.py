"""A forked job behaves as one that Snakemake starts itself."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from paper.forking.client import SERVER
from projects import ROOT, snakemake

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")

PATHS = {"PYTHONPATH": str(ROOT / "workflow")}
SERVING = f"""
import os
from paper.forking.starting import start_server
start_server()
print(os.environ["{SERVER}"], flush=True)
input()
"""
ASKING = """
import json, sys
from snakemake.iocontainers import Params
from types import SimpleNamespace
from paper.forking.client import run
params = Params(fromdict={"script": json.dumps({"path": sys.argv[1]})})
files = dict(input=[], output=[], log=[sys.argv[1] + ".log"])
run(SimpleNamespace(params=params, wildcards=[], threads=1, config={}, **files))
"""
SCRIPT = """
import os, sys, time, pandas
from fhnabc.errors import InputError
def wait():
    try:
        print(os.getpid(), flush=True)
        time.sleep(100)
    finally:
        print("saved")
def main(job):
    {}
"""


@contextmanager
def serving():
    """The server's socket, and the process that stands for Snakemake."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "process_group": 0}
    with subprocess.Popen([sys.executable, "-c", SERVING], env=os.environ | PATHS, **pipes) as main:
        yield main.stdout.readline().strip(), main
        main.communicate("\n", timeout=100)


@pytest.fixture(scope="module")
def server():
    with serving() as (path, _):
        yield path


def ask(server, folder, body, group=None, **environment):
    (folder / "script.py").write_text(SCRIPT.format(body))
    return subprocess.Popen(
        [sys.executable, "-c", ASKING, folder / "script.py"],
        env=os.environ | PATHS | {SERVER: server} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        process_group=group,
    )


def test_each_job_has_its_own_environment_and_a_fresh_process(server, tmp_path):
    body = "print(os.getenv('WORD'), hasattr(pandas, 'mark'), os.getpid()); pandas.mark = 1"
    for given in ({"WORD": "one"}, {}):
        job = ask(server, tmp_path, body, **given)
        word, marked, pid = job.communicate()[0].split()
        assert (word, marked, job.returncode) == (given.get("WORD", "None"), "False", 0)
        assert int(pid) != job.pid


@pytest.mark.parametrize(
    ("body", "code", "said"),
    [
        ("raise InputError('Do this.')", 2, "Error: Do this."),
        ("1 / 0", 1, "ZeroDivisionError"),
        ("os.kill(os.getpid(), 9)", 1, "memory runs out"),
    ],
)
def test_a_failure_reaches_snakemake(server, tmp_path, body, code, said):
    job = ask(server, tmp_path, body)
    assert said in job.communicate()[1] and job.returncode == code


def test_a_job_saves_its_work_and_stops_when_its_client_is_killed(server, tmp_path):
    job = ask(server, tmp_path, "wait()")
    job.stdout.readline()
    job.kill()
    printed, said = job.communicate(timeout=50)
    assert printed == "saved\n" and "Interrupted" in said


def test_ctrl_c_ends_the_job_and_the_server_and_leaves_nothing(tmp_path):
    with serving() as (path, main):
        job = ask(path, tmp_path, "wait()", group=main.pid)
        job.stdout.readline()
        os.killpg(main.pid, signal.SIGINT)
        assert job.communicate(timeout=50)[0] == "saved\n" and job.returncode == 130
    assert not Path(path).parent.exists()
    with pytest.raises(ProcessLookupError):
        os.killpg(main.pid, 0)


def test_without_a_server_the_job_runs_in_place(tmp_path):
    job = ask(str(tmp_path / "gone"), tmp_path, "print(os.getpid())")
    assert int(job.communicate()[0]) == job.pid


def test_the_workflow_forks_its_jobs_and_gets_the_same_results(finished, fresh, monkeypatch):
    notes = [note.read_text() for note in finished.glob("hooks/*.json")]
    assert len(notes) > 40 and all("forking/server.py" in note for note in notes)
    monkeypatch.setenv(SERVER, "off")
    snakemake(fresh, table := "results/aggregates/grid/particles.parquet")
    assert pd.read_parquet(fresh / table).equals(pd.read_parquet(finished / table))
