# A study of several recordings goes on with those that can be had, and its outputs name the rest.


def await_recordings(study):
    """For input functions: a study's scenarios, less those whose recordings cannot be had."""
    if study == "channels" and plan.config["extras"]["dataset"] == "all":
        checkpoints.list_dataset.get()
        plan.study("channels", other_channels(plan.config, plan.studies["recordings"]))
    if (asked := ASKED_AS.get(study)) and plan.to_fetch(asked):
        checkpoints.ask_for_recordings.get(study=asked)
        plan.note_missing(asked)
    return plan.obtained(study)


def run_files(wildcards):
    await_recordings(wildcards.study)
    return [f"{run}/{name}" for run in plan.runs(wildcards.study) for name in RUN_FILES]


def output_inputs(item, wildcards):
    scenarios = await_recordings(item.study)
    return {} if plan.has_nothing(item.study) else item.inputs_for(scenarios)


def output_script(item, wildcards):
    script = "data/nothing_to_show.py" if plan.has_nothing(item.study) else item.script
    return script_and_code(script)(wildcards)


def rat_study_files(wildcards):
    """The paper's figures show no fit that is in free units or refined, so it brings its page."""
    beyond = [
        scenario for scenario in await_recordings("rats") if scenario.observation.is_beyond_paper
    ]
    return plan.files_of(RATS) + [file for s in beyond for file in report_files(s).values()]


def extras_files(wildcards):
    await_recordings("channels")
    return plan.files_of(EXTRAS)


def reported_verdicts(wildcards):
    studies = reporting.reported_studies(plan, workflow.dag_settings.targets)
    if "recordings" in studies:
        await_recordings("recordings")
    return verdict_files(studies)


def reason_to_ask_again(wildcards):
    """A file that is newer than the last answer. A changed param would need Snakemake's records."""
    answer = Path(plan.missing_file(wildcards.study))
    if not (answer.exists() and workflow.is_main_process):
        return []
    (stamp := answer.with_suffix(".asked")).write_text(str(time.time()))
    return str(stamp)
