import os
import sys
from contextlib import suppress
from pathlib import Path

from snakemake.exceptions import WorkflowError

PROJECT = Path(workflow.basedir).resolve()

# The workflow runs the package that lies beside it, whichever version is installed.
PYTHON_PATHS = [str(PROJECT / folder) for folder in ("workflow/src", "workflow")]
sys.path[:0] = PYTHON_PATHS
PYTHON_PATHS += filter(None, [os.getenv("PYTHONPATH")])
os.environ.update(PYTHONPATH=os.pathsep.join(PYTHON_PATHS), FHNABC_PROJECT=str(PROJECT))

import paper  # first, as it makes the other imports quicker
from fhnabc.runtime.process import limit_blas_threads

limit_blas_threads()

from fhnabc.results.report_files import PAGE, PICTURE
from fhnabc.results._record import RUN_FILES
from fhnabc.results.stored_series import SERIES_FILE
from paper.planning import command_line, handlers, reporting
from paper.planning.observations import authors_file
from paper.planning.outputs import EXTRAS, RATS, SIMULATION, SINGLE, Output, kind_of
from paper.planning.params import as_json, caption, code_of
from paper.planning.plan import ASKED_AS, Plan
from paper.planning.studies import listing_file, other_channels
from paper.verdicts.published import PUBLISHED
from paper.verdicts.unshown import UNSHOWN

plan = Plan(config)
config.update(plan.config)  # scripts see numbers, not the text that YAML made of them
RESULTS = plan.results
ENVIRONMENT = str(PROJECT / "envs/fhnabc.yaml")
BEFORE_ANY_FIT = 10**9  # a priority

cores = 0
with suppress(WorkflowError):  # a cluster needs none
    cores = workflow.cores
handlers.begin(plan, cores)


def relative_if_inside(path):
    """So that moving the project reruns nothing."""
    path = path.resolve()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def files(name, part, **place):
    """An output's files, which thereby join the targets of its part of the results."""
    plan.outputs.append(output := Output(name, part, **place))
    files = output.files(RESULTS)
    shown = "html" if "html" in files else "png"  # for `snakemake --report`
    return files | {shown: report(files[shown], caption="../report/output.rst", category=part)}


def log_of(rule):
    return f"{RESULTS}/logs/outputs/{rule}.log"


def made_by(name, study="", **settings):
    """The params of an output: its script of that name, and the settings that the script gets."""
    own = f"{kind_of(name)}/{name}.py"

    def script(wildcards):
        return "data/nothing_to_show.py" if plan.has_nothing(study) else own

    def as_given(wildcards):
        shown = [scenario.observation.labels for scenario in plan.obtained(study)]
        return as_json(settings | {"recordings": shown, "missing": plan.missing_labels(study)})

    code = lambda wildcards: code_of(script(wildcards))(wildcards)
    return {"script": script, "code": code, "caption": caption(own), "settings": as_given}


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


onsuccess:
    handlers.end_on_failed_downloads(plan)


onerror:
    handlers.end_on_failed_downloads(plan)
