"""The tree is as docs/architecture.md says, and the package asks for all that it uses."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from projects import ROOT

from fhnabc.runtime.sources import PACKAGE, dependencies
from paper.planning.params import ROOTS, STUB

SCRIPTS = sorted(STUB.parent.glob("*/*.py"))


def test_scripts_are_entry_points_that_use_neither_each_other_nor_the_command():
    for script in SCRIPTS:
        assert "\ndef main(job: Job)" in script.read_text("utf-8")
        files = dependencies(STUB, script, roots=ROOTS)
        assert set(files) & set(SCRIPTS) == {script}
        assert not [file for file in files if file.is_relative_to(PACKAGE / "cli")]


def installed_with(requirements, extras=("",), found=None):
    """The distributions that pip would install for these requirements."""
    found = set() if found is None else found
    for need in map(Requirement, requirements):
        wanted = not need.marker or any(need.marker.evaluate({"extra": e}) for e in extras)
        if wanted and ((name := canonicalize_name(need.name)) not in found or need.extras):
            found.add(name)
            installed_with(requires(name) or [], ("", *need.extras), found)
    return found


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
