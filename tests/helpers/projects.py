"""Snakemake, run as users run it, in a folder that `fhnabc init` laid out."""

import os
import re
import runpy
import subprocess
import sys
from collections import Counter
from importlib.metadata import requires
from pathlib import Path
from textwrap import dedent

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from snakemake.utils import update_config

from paper.planning.plan import Plan

ROOT = Path(__file__).parents[2]
TINY = ROOT / "tests/data/tiny.yaml"
ODD_LABEL, ODD_GROUP = "a_b & 50% $x", "=_$<b>|\\x$"
ODD_CELL = "../{x} $(y) <i>é"


def start(project, *arguments, on_start="", cores=2, **overlay):
    """Each Python process, Snakemake's and its jobs', first runs the code `on_start`."""
    (project / "hooks").mkdir(exist_ok=True)
    (project / "hooks/sitecustomize.py").write_text(on_start)
    (project / "overlay.yaml").write_text(yaml.safe_dump(overlay | {"results": "results"}))
    command = [sys.executable, "-m", "snakemake", *arguments, f"--cores={cores}"]
    return subprocess.Popen(
        [*command, "--configfile", TINY, project / "overlay.yaml"],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(project / "hooks"), "PYTHONDONTWRITEBYTECODE": ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def snakemake(project, *arguments, succeeds=True, **options):
    """What it printed."""
    process = start(project, *arguments, **options)
    printed, _ = process.communicate()
    assert (process.returncode == 0) == succeeds, printed[-5000:]
    return printed


def planned(project, *targets, **overlay):
    """How many jobs of each rule would run."""
    printed = snakemake(project, *targets, "--dry-run", **overlay)
    return Counter(re.findall(r"^ *(?:local)?rule (\w+):", printed, re.MULTILINE))


def blocks(page, after):
    """The Python code that follows those words on a page of the manual, up to the next heading."""
    text = (ROOT / page).read_text("utf-8").split(after)[1].split("\n##")[0]
    return [dedent(block) for block in re.findall(r"```python\n(.*?) *```", text, re.DOTALL)]


def default_config():
    return yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))


def plan_from(config):
    plan = Plan(config)
    runpy.run_path(ROOT / "workflow/rules/studies.smk", {"plan": plan, "config": plan.config})
    return plan


def plan_with(tmp_path, overlay="{}"):
    config = default_config() | {"data": str(tmp_path)}
    update_config(config, yaml.safe_load(overlay))
    return plan_from(config)


def installed_with(requirements, extras=("",), found=None):
    """The distributions that pip would install for these requirements."""
    found = set() if found is None else found
    for need in map(Requirement, requirements):
        wanted = not need.marker or any(need.marker.evaluate({"extra": e}) for e in extras)
        if wanted and ((name := canonicalize_name(need.name)) not in found or need.extras):
            found.add(name)
            installed_with(requires(name) or [], ("", *need.extras), found)
    return found
