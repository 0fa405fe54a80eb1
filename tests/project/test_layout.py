"""The tree is as docs/architecture.md says, and the package asks for all that it uses."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

from packaging.utils import canonicalize_name
from plain import THETA
from projects import ROOT, installed_with

from fhnabc._compat import MOVED
from fhnabc.runtime.sources import PACKAGE, dependencies
from paper.planning.params import ROOTS, SCRIPTS

EXTENSIONS = (
    "cells",
    "neuron",
    "free_units",
    "refinement",
    "assessment",
    "recordings",
    "cli",
    "_compat",
)


def test_scripts_are_entry_points_that_use_neither_each_other_nor_the_command():
    for script in (scripts := set(SCRIPTS.glob("*/*.py"))):
        text, files = script.read_text("utf-8"), dependencies(script, roots=ROOTS)
        assert "\n@script\ndef main(job: Job)" in text and ast.parse(text).body[-1].name == "main"
        assert re.search(r"^from (paper|fhnabc)\S*", text, re.MULTILINE)[0] == "from paper.job"
        assert set(files) & scripts == {script}
        assert not [file for file in files if file.is_relative_to(PACKAGE / "cli")]


def test_the_papers_fit_loads_no_extension(tmp_path):
    program = f"""
import sys, fhnabc
run = fhnabc.fit(fhnabc.simulate({THETA}, 20), budget=1, particles=20, pilot=100, out="run")
run.summary(), run.warnings()
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert "fhnabc.sampler.smc" in loaded
    assert not [name for name in EXTENSIONS if f"fhnabc.{name}" in loaded]


def test_no_live_module_loads_the_released_names():
    live = [f.relative_to(PACKAGE.parent).with_suffix("") for f in PACKAGE.rglob("*.py")]
    names = [".".join(f.parts).removesuffix(".__init__") for f in live if f.stem != "__main__"]
    program = "".join(f"import {name}\n" for name in names if "_compat" not in name)
    program += "import sys; print('fhnabc._compat' in sys.modules)\n"
    program += "import fhnabc.arrays; print('fhnabc._compat' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\nTrue\n"


def test_nothing_in_the_project_goes_through_an_old_name():
    old = {name for name, (home, *_) in MOVED.items() if not f"{home}.".startswith(f"{name}.")}
    for path in [*ROOT.glob("workflow/**/*.py"), *ROOT.glob("workflow/rules/*.smk")]:
        text = path.read_text("utf-8")
        assert not old & set(re.findall(r"from fhnabc\.(\S+) import", text)), path
        assert not re.search(r"\.is_free|settings\.span\(", text), path


def test_each_figure_and_table_has_its_rule_and_only_public_parts_of_snakemake_are_used():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]
    rules = "".join(path.read_text("utf-8") for path in files)
    for script in [*SCRIPTS.glob("figures/*fig[0-9]*.py"), *SCRIPTS.glob("tables/*.py")]:
        _, rule = rules.split(f"use rule draw as {script.stem.split('_')[0]} with:")
        assert "localrule: True" in rule.split("\n\n")[0]  # or a cluster would queue it
    public = {"current_basedir", "main_snakefile", "cores"}
    assert set(re.findall(r"(?<![/\w])workflow\.(\w+)", rules)) == public


def test_a_plain_install_brings_all_that_the_workflow_and_its_report_import():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    modules = {"pygments", "tabulate", "jinja2"}  # for `--report`, and pandas' tables
    for path in ROOT.glob("workflow/**/*.py"):
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.Import):
                modules |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.split(".")[0])
    installed, providers = installed_with(project["dependencies"]), packages_distributions()
    for module in modules - {"fhnabc", "paper", *sys.stdlib_module_names}:
        assert installed & set(map(canonicalize_name, providers[module])), module
