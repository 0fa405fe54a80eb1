import os
import sys
from pathlib import Path

PROJECT = Path(workflow.basedir).resolve()

# The workflow runs the package that lies beside it, whichever version is installed.
PYTHON_PATHS = [str(PROJECT / folder) for folder in ("workflow/src", "workflow")]
sys.path[:0] = PYTHON_PATHS
PYTHON_PATHS += filter(None, [os.getenv("PYTHONPATH")])
os.environ.update(PYTHONPATH=os.pathsep.join(PYTHON_PATHS), FHNABC_PROJECT=str(PROJECT))

from fhnabc.runtime.process import limit_blas_threads

limit_blas_threads()

from fhnabc.results.run import RUN_FILES
from paper.planning import handlers
from paper.planning.configuration import observed_path
from paper.planning.observations import authors_file
from paper.planning.outputs import EXTRAS, RATS, SIMULATION
from paper.planning.params import as_json, backdate_stub, caption, script_and_code
from paper.planning.plan import Plan
from paper.planning.studies import listing_file, other_channels
from paper.verdicts.claims import SHOWN, UNSHOWN, studies_with
from paper.verdicts.report import PUBLISHED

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
    return [f"{RESULTS}/verdicts/{study}.parquet" for study in studies]


def run_files(wildcards):
    if wildcards.study == "channels" and plan.config["extras"]["dataset"] == "all":
        checkpoints.list_dataset.get()
        plan.study("channels", other_channels(plan.config, plan.studies["recordings"]))
    return [f"{run}/{name}" for run in plan.runs(wildcards.study) for name in RUN_FILES]


def on_retry(first):
    return lambda wildcards, attempt: first * attempt


onstart:
    handlers.lock_results(plan)


onsuccess:
    handlers.refresh_report(plan, workflow.dag)


onerror:
    handlers.refresh_report(plan, workflow.dag)
    handlers.explain_failed_downloads(plan, workflow.dag)
