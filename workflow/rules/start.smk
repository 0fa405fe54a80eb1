# What is done once, however many plans the rules serve: finding the code, and taking the lock.

import os
import sys
from contextlib import suppress

from snakemake.exceptions import WorkflowError

# The workflow runs the package that lies beside it, whichever version is installed.
PYTHON_PATHS = [str(PROJECT / folder) for folder in ("workflow/src", "workflow")]
sys.path[:0] = PYTHON_PATHS
PYTHON_PATHS += filter(None, [os.getenv("PYTHONPATH")])
os.environ.update(PYTHONPATH=os.pathsep.join(PYTHON_PATHS))

import paper  # first, as it makes the other imports quicker
from fhnabc.runtime.process import limit_blas_threads

limit_blas_threads()

from paper.planning import handlers
from paper.planning.configuration import over_defaults
from paper.planning.plan import Plan

plan = Plan(over_defaults(config) if IS_A_MODULE else config)
config["plan"] = plan
PLANS = [plan]  # those that may download and fit

CORES = 0
with suppress(WorkflowError):  # a cluster needs none
    CORES = workflow.cores
handlers.begin(PLANS, CORES, IS_A_MODULE)


onsuccess:
    handlers.end_on_failed_downloads(PLANS)


onerror:
    handlers.end_on_failed_downloads(PLANS)
