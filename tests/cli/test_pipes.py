"""A reader that leaves early, as `head` does, gets no error and loses no work."""

import os
import subprocess
import sys

import pytest
from files import CASES

QUICK = ["--budget=1", "--particles=20", "--pilot=100", "--no-report", "--out=run"]


@pytest.mark.parametrize(
    ("arguments", "with_errors", "made"),
    [
        (["check", CASES / "clean.csv"], False, "."),
        (["fit", "--help"], False, "."),
        (["fit", CASES / "clean.csv", *QUICK], True, "run/particles.parquet"),
    ],
    ids=["check | head", "--help | head", "fit 2>&1 | head"],
)
@pytest.mark.slow
def test_a_closed_pipe(tmp_path, monkeypatch, arguments, with_errors, made):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": writer, "stderr": writer if with_errors else subprocess.PIPE}
    done = subprocess.run([sys.executable, "-m", "fhnabc", *arguments], cwd=tmp_path, **streams)
    os.close(writer)
    assert done.returncode == 0 and not done.stderr and (tmp_path / made).exists()
