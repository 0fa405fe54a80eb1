from pathlib import Path

from fhnabc.results.report_files import PAGE, PICTURE
from fhnabc.results._record import RUN_FILES
from fhnabc.results.stored_series import SERIES_FILE
from paper.job import ORIGIN_FILE
from paper.planning import PROJECT, command_line, reporting
from paper.planning.observations import authors_file
from paper.planning.outputs import EXTRAS, RATS, SIMULATION, SINGLE, Output, kind_of
from paper.planning.params import as_json, caption, code_of, relative_if_inside, untracked
from paper.planning.plan import ASKED_AS
from paper.planning.studies import listing_file, other_channels
from paper.verdicts.published import PUBLISHED
from paper.verdicts.unshown import UNSHOWN

plan = config.pop("plan")
config.update(plan.config)
RESULTS = plan.results
ENVIRONMENT = str(PROJECT / "envs/fhnabc.yaml")
BEFORE_ANY_FIT = 10**12  # a priority
CONFIG = untracked(plan.config)  # a param, since scripts are given only the outermost config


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
    if "truth" in settings:
        settings["outside_prior"] = plan.notes(
            settings["truth"], settings.get("priors", ["uniform"])
        )

    if plan.own_file:
        settings["own_model"] = Path(plan.own_file).name

    def script(wildcards):
        return "data/nothing_to_show.py" if plan.has_nothing(study) else own

    def as_given(wildcards):
        shown = [scenario.observation.labels for scenario in plan.obtained(study)]
        common = {"missing": plan.missing_labels(study), "from_record": plan.from_record}
        return as_json(settings | {"recordings": shown} | common)

    code = lambda wildcards: code_of(script(wildcards))(wildcards)
    return {"script": script, "code": code, "caption": caption(own), "settings": as_given}


def verdict_files(studies):
    return [reporting.verdict_file(plan, study) for study in studies]


def judged_tables(wildcards):
    measured = {"timings": f"{AGGREGATES}/timings.parquet", "examples": rules.examples.output.gaps}
    history = measured.get(wildcards.study) or plan.aggregate(wildcards.study)["history"]
    return {
        "history": history,
        "bands": [f"{AGGREGATES}/bands.parquet"] * (wildcards.study == "recordings"),
    }


def run_with_series(scenario):
    return [f"{RESULTS}/runs/{scenario.name}/{name}" for name in (*RUN_FILES, SERIES_FILE)]


def report_files(scenario):
    folder = f"{RESULTS}/fits/{scenario.observation.folder}"
    return {"page": f"{folder}/{PAGE}", "picture": f"{folder}/{PICTURE}"}


def on_retry(first):
    return lambda wildcards, attempt: first * attempt
