"""Install the lowest versions that pyproject.toml allows, and run the tests on them.

Usage: python tests/stress/lowest_versions.py [--resolve]
With --resolve, pip only checks that those versions can be installed together.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
stated = [*project["dependencies"], *extras["formats"], *extras["arviz"]]
install = ["-m", "pip", "install", "--quiet", *(line.replace(">=", "==") for line in stated)]

if project["requires-python"] != ">={}.{}".format(*sys.version_info):
    print("The lowest versions have wheels only for the lowest Python, so they are not checked.")
    sys.exit(sys.argv[1:] != ["--resolve"])
if sys.argv[1:] == ["--resolve"]:
    sys.exit(subprocess.call([sys.executable, *install, "--dry-run", "--ignore-installed"]))
with tempfile.TemporaryDirectory() as folder:
    python = Path(folder, "bin/python")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    for_tests = ["pytest", "hypothesis", "efel"]
    subprocess.run([python, *install, *for_tests, "--editable", ROOT], check=True)
    sys.exit(subprocess.call([python, "-m", "pytest"], cwd=ROOT))
