"""The standard routes: conda, snakedeploy, archives, reports, and a site's own profile."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from projects import ROOT, TINY, installed_with, snakemake
from snakemake.cli import parse_args

ENVIRONMENT = yaml.safe_load((ROOT / "envs/fhnabc.yaml").read_bytes())
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
ACTIONS = ROOT / ".github/workflows/ci.yml"
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def test_the_conda_file_pins_all_that_is_needed_as_the_other_pins_do():
    python, pip, libraries = ENVIRONMENT["dependencies"]
    assert ENVIRONMENT["channels"] == ["conda-forge"] and re.fullmatch(r"pip=[\d.]+", pip)
    (version,) = re.findall(r"^python=(3\.\d+\.\d+)$", python)
    pins = map(Requirement, (ROOT / "envs/requirements.txt").read_text().splitlines())
    there = {"python_full_version": version, "sys_platform": "linux", "platform_machine": "x86_64"}
    pinned = {f"{p.name}{p.specifier}" for p in pins if not p.marker or p.marker.evaluate(there)}
    assert set(libraries["pip"]) <= pinned
    needed = installed_with(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["formats"])
    assert "snakemake" in needed and needed <= {pin.split("==")[0] for pin in libraries["pip"]}
    assert not list(ROOT.glob("envs/*.sh"))  # which no container would run


@pytest.mark.parametrize(
    ("typed", "variable", "limit"),
    [
        ("", "", (100_000, 600)),
        ("--profile site", "", (5, 60)),
        ("", "site", (5, 60)),
        ("--profile site --profile profiles/slurm", "", (5, 60)),
        ("--executor slurm", "", (100, 1)),  # Snakemake's own
    ],
)
def test_a_limit_on_submissions_stays_the_sites(fresh, monkeypatch, typed, variable, limit):
    (fresh / "site").mkdir()
    (fresh / "site/config.yaml").write_text("max-jobs-per-timespan: 5/1m")
    monkeypatch.chdir(fresh)
    monkeypatch.setattr("sys.argv", ["snakemake", *typed.split()])
    monkeypatch.setenv("SNAKEMAKE_PROFILE", variable)
    if not variable:
        monkeypatch.delenv("SNAKEMAKE_PROFILE")
    _, options = parse_args(typed.split())
    assert (options.max_jobs_per_timespan.max_jobs, options.max_jobs_per_timespan.timespan) == limit
    assert options.keep_going


@pytest.mark.slow
def test_a_cluster_gets_the_calibration_in_a_few_small_submissions(fresh):
    sizes = {"calibration": {"datasets": 60}, "refinement": {"datasets": 20, "fine_paths": 20}}
    targets = "extrafig5", "extrafig8", "extrafig9", "fig04"
    printed = snakemake(
        fresh, *targets, "--profile=profiles/slurm", "--dry-run", cores=1024, extras=sizes
    )
    assert printed.count("Group job calibration") == 2
    assert len(re.findall("^ +rule fit:", printed, re.MULTILINE)) == 100
    assert len(re.findall("^rule fit:", printed, re.MULTILINE)) == 2


@pytest.mark.slow
def test_the_report_of_a_partial_run_holds_what_was_made(fresh):
    assert "no figure or table" in snakemake(fresh, "--report", "a.html", succeeds=False)
    snakemake(fresh, "fig02")
    snakemake(fresh, "--report", "a.html")
    report = (fresh / "a.html").read_text("utf-8")
    assert "fig02_observation.png" in report and "fig04_grid_posteriors.png" not in report


@needs_git
@pytest.mark.slow
def test_an_archive_holds_all_that_a_target_needs(fresh, tmp_path_factory, monkeypatch):
    """This `conda` makes empty environments. tests/stress/conda.sh takes the real one."""
    tools, unpacked = tmp_path_factory.mktemp("tools"), tmp_path_factory.mktemp("unpacked")
    info = json.dumps({"conda_prefix": str(tools), "platform": "linux-64"})
    (tools / "conda").write_text(
        f"""#!/bin/sh
case "$1" in
  info) echo '{info}';;
  --version) echo conda 26.1.0;;
  config) echo '{{"get": {{"channel_priority": "strict"}}}}';;
  env) for last; do :; done; mkdir -p "$last";;
esac
"""
    )
    (tools / "conda").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tools}{os.pathsep}{os.environ['PATH']}")
    for words in (["init"], ["add", "."]):  # Snakemake archives the files that git knows
        subprocess.run(["git", *words], cwd=fresh, check=True)
    snakemake(fresh, "fig02", "--archive", "all.tar")
    with tarfile.open(fresh / "all.tar") as archive:
        archive.extractall(unpacked, filter="data")
    snakemake(unpacked, "fig02")
    assert (unpacked / "results/figures/fig02_observation.pdf").exists()


@needs_git
@pytest.mark.slow
@pytest.mark.parametrize("host", ["github.com", "gitlab.com"])
def test_snakedeploy_makes_a_workflow_that_runs(fresh, tmp_path_factory, host):
    """Git is told to find the address in a local folder, and may use no other protocol."""
    pytest.importorskip("snakedeploy", reason="needs snakedeploy, which needs Python 3.12 at most")
    work, url = tmp_path_factory.mktemp("deployed"), f"https://{host}/owner/fhnabc"
    settings = {f"url.{fresh}.insteadOf": url, "user.name": "test", "user.email": "test@localhost"}
    env = os.environ | {"GIT_ALLOW_PROTOCOL": "file", "GIT_CONFIG_COUNT": str(len(settings))}
    env["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))  # for Snakemake's own clone
    for k, (key, value) in enumerate(settings.items()):
        env |= {f"GIT_CONFIG_KEY_{k}": key, f"GIT_CONFIG_VALUE_{k}": value}

    def run(*command, cwd=work):
        done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]
        return done.stdout + done.stderr

    for words in ("init", "add .", "commit -m first", "tag v1", "rm -r workflow", "commit -m next"):
        run("git", *words.split(), cwd=fresh)
    deploy = "from snakedeploy.client import main; main()"
    printed = run(sys.executable, "-c", deploy, "deploy-workflow", url, ".", "--tag", "v1")
    assert "error prone" not in printed
    shutil.copy(TINY, work / "config/config.yaml")
    command = [sys.executable, "-m", "snakemake", "--cores=2"]
    run(*command, "fig02")
    assert (work / "results/figures/fig02_observation.pdf").exists()
    assert "Nothing to be done" in run(*command, "fig02", "--dry-run")
    shutil.copy(ROOT / "workflow/presets/demo.yaml", work / "config/config.yaml")
    assert "rule fig17:" in run(*command, "--dry-run")  # the default target is the paper


def test_github_runs_the_checks_on_the_pythons_that_the_manual_names():
    job = yaml.safe_load(ACTIONS.read_bytes())["jobs"]["checks"]
    assert job["steps"][-1] == {"run": ".ci/run"}
    tested = re.search(
        r"tested on Python (.*?)\.\s", (ROOT / "docs/installing.md").read_text("utf-8")
    )
    assert re.findall(r"3\.\d+", tested[1]) == job["strategy"]["matrix"]["python"]


@pytest.mark.skipif(not shutil.which("actionlint"), reason="needs actionlint")
def test_actionlint_passes_the_actions_and_not_a_misspelt_one():
    def lint(text):
        return subprocess.run(["actionlint", "-"], input=text, text=True).returncode

    assert (
        lint(ACTIONS.read_text()) == 0 != lint(ACTIONS.read_text().replace("matrix.p", "matrix.q"))
    )


def test_the_catalog_finds_its_files():
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_bytes())["usage"]
    assert usage["software-stack-deployment"]["conda"] and (ROOT / "workflow/Snakefile").exists()
    assert all(
        word in (ROOT / "README.md").read_text("utf-8") for word in ("Snakemake", "workflow")
    )
