import os
import sys
import time
from functools import partial
from pathlib import Path

PROJECT = Path(workflow.basedir).resolve()

# The workflow runs the package that lies beside it, whichever version is installed.
PYTHON_PATHS = [str(PROJECT / folder) for folder in ("workflow/src", "workflow")]
sys.path[:0] = PYTHON_PATHS
PYTHON_PATHS += filter(None, [os.getenv("PYTHONPATH")])
os.environ.update(PYTHONPATH=os.pathsep.join(PYTHON_PATHS), FHNABC_PROJECT=str(PROJECT))

from fhnabc.runtime.process import collect_garbage_rarely, limit_blas_threads

collect_garbage_rarely()
limit_blas_threads()

from fhnabc.results.report_files import PAGE, PICTURE
from fhnabc.results.run import RUN_FILES
from fhnabc.results.stored_series import SERIES_FILE
from paper.forking.starting import share_imports
from paper.planning import handlers, reporting
from paper.planning.observations import authors_file
from paper.planning.outputs import EXTRAS, RATS, SIMULATION
from paper.planning.params import as_json, backdate_stub, caption, script_and_code
from paper.planning.plan import ASKED_AS, Plan
from paper.planning.studies import listing_file, other_channels
from paper.verdicts.published import PUBLISHED
from paper.verdicts.unshown import UNSHOWN

backdate_stub()
plan = Plan(config)
config.update(plan.config)  # scripts see numbers, not the text that YAML made of them
RESULTS = plan.results
ENVIRONMENT = str(PROJECT / "envs/fhnabc.yaml")
BEFORE_ANY_FIT = 10**9  # a priority


def relative_if_inside(path):
    """So that moving the project reruns nothing."""
    path = path.resolve()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def reported(output):
    """An output's files, with the one that a browser shows marked for `snakemake --report`."""
    files, shown = output.files(RESULTS), "html" if output.is_table else "png"
    marked = report(files[shown], caption="../report/output.rst", category=output.part)
    return files | {shown: marked}


def verdict_files(studies):
    return [reporting.verdict_file(plan, study) for study in studies]


def judged_table(wildcards):
    if wildcards.study == "timings":
        return rules.timings.output[0]
    return plan.aggregate(wildcards.study)["history"]


def run_with_series(scenario):
    return [f"{RESULTS}/runs/{scenario.name}/{name}" for name in (*RUN_FILES, SERIES_FILE)]


def report_files(scenario):
    folder = f"{RESULTS}/fits/{scenario.observation.folder}"
    return {"page": f"{folder}/{PAGE}", "picture": f"{folder}/{PICTURE}"}


def on_retry(first):
    return lambda wildcards, attempt: first * attempt


onstart:
    handlers.lock_results(plan)
    handlers.announce_threads(workflow)
    handlers.stop_polling(workflow)
    share_imports(workflow)


onsuccess:
    handlers.end_on_failed_downloads(plan, workflow.dag)


onerror:
    handlers.end_on_failed_downloads(plan, workflow.dag)
