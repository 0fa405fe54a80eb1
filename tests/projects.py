"""Snakemake, run as users run it, in a folder that `fhnabc init` laid out."""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]
TINY = ROOT / "tests/data/tiny.yaml"
ODD_LABEL, ODD_GROUP = "a_b & 50% $x", "=_$<b>|\\x$"


def snakemake(project, *arguments, succeeds=True, on_start="", cores=2, **overlay):
    """Each Python process, Snakemake's and its jobs', first runs the code `on_start`."""
    (project / "hooks").mkdir(exist_ok=True)
    (project / "hooks/sitecustomize.py").write_text(on_start)
    (project / "overlay.yaml").write_text(yaml.safe_dump(overlay | {"results": "results"}))
    command = [sys.executable, "-m", "snakemake", *arguments, f"--cores={cores}"]
    done = subprocess.run(
        [*command, "--configfile", TINY, project / "overlay.yaml"],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(project / "hooks")},
        capture_output=True,
        text=True,
    )
    assert (done.returncode == 0) == succeeds, done.stderr[-5000:]
    return done.stdout + done.stderr


def planned(project, *targets, **overlay):
    """How many jobs of each rule would run."""
    printed = snakemake(project, *targets, "--dry-run", **overlay)
    return Counter(re.findall(r"^(?:local)?rule (\w+):", printed, re.MULTILINE))
