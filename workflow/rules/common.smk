import os
import sys
from pathlib import Path

# The workflow runs the package that lies beside it, whichever version is installed.
PYTHON_PATHS = [str(Path(workflow.basedir, folder)) for folder in ("workflow/src", "workflow")]
sys.path[:0] = PYTHON_PATHS
PYTHON_PATHS += filter(None, [os.getenv("PYTHONPATH")])
os.environ.update(PYTHONPATH=os.pathsep.join(PYTHON_PATHS))

from fhnabc.runtime.process import limit_blas_threads

limit_blas_threads()

from fhnabc.results.run import RUN_FILES
from planning import handlers
from planning.configuration import observed_path
from planning.observations import authors_file
from planning.outputs import EXTRAS, RATS, SIMULATION, all_outputs
from planning.plan import Plan, as_json, code, engine_code
from planning.reproduction import EXTRA_STUDIES, PAPER_STUDIES
from planning.studies import listing_file

plan = Plan(config)
config.update(plan.config)  # scripts see numbers, not the text that YAML made of them
RESULTS = plan.results
OUTPUTS = all_outputs(plan)
ENVIRONMENT = str(Path(workflow.basedir, "envs/fhnabc.yaml"))
BEFORE_ANY_FIT = 10**9  # a priority


def files_of(*studies, recording=None):
    chosen = [o for o in OUTPUTS if o.study in studies or o.recording == recording]
    return [file for output in chosen for file in output.files(RESULTS).values()]


def reported(output):
    """An output's files, with the one that a browser shows marked for `snakemake --report`."""
    files, shown = output.files(RESULTS), "html" if output.is_table else "png"
    caption = f"../report/{output.name}.rst"
    return files | {shown: report(files[shown], caption=caption, category=output.study)}


def verdict_files(studies):
    return [f"{RESULTS}/verdicts/{study}.parquet" for study in studies]


def run_files(wildcards):
    if wildcards.selection == "channels" and plan.config["extras"]["dataset"] == "all":
        checkpoints.list_dataset.get()
        plan.update()
    return [f"{run}/{name}" for run in plan.runs(wildcards.selection) for name in RUN_FILES]


def on_retry(first):
    return lambda wildcards, attempt: first * attempt


onstart:
    handlers.lock_results(plan)


onsuccess:
    handlers.refresh_report(plan, workflow.dag)


onerror:
    handlers.refresh_report(plan, workflow.dag)
    handlers.explain_failed_downloads(plan, workflow.dag)
