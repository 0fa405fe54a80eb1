"""What the workflow's rules and scripts import. Every script imports it before the package."""

import sys
from pathlib import Path

# The workflow runs the package that lies beside it. Under conda Snakemake drops PYTHONPATH, and an
# installed copy would come first.
sys.path.insert(0, str(Path(__file__).parents[1] / "src"))

from fhnabc.runtime.process import collect_garbage_rarely

collect_garbage_rarely()
