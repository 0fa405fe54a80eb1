# A study of several recordings goes on with those that can be had, and its outputs name the rest.


def obtained(study):
    """For input functions: a study's scenarios, less those whose recordings cannot be had."""
    if study == "channels" and plan.config["extras"]["dataset"] == "all":
        checkpoints.list_dataset.get()
        plan.study("channels", other_channels(plan.config, plan.studies["recordings"]))
    if (asked := ASKED_AS.get(study)) and plan.to_fetch(asked):
        checkpoints.ask_for_recordings.get(study=asked)
        plan.note_missing(asked)
    return plan.obtained(study)


def run_files(wildcards):
    obtained(wildcards.study)
    return [f"{run}/{name}" for run in plan.runs(wildcards.study) for name in RUN_FILES]


def output_inputs(item, wildcards):
    scenarios = obtained(item.study)
    return {} if plan.has_nothing(item.study) else item.inputs_for(scenarios)


def output_script(item, wildcards):
    script = "data/nothing_to_show.py" if plan.has_nothing(item.study) else item.script
    return script_and_code(script)(wildcards)


def rat_study_files(wildcards):
    """The paper's figures show no fit that is in free units or refined, so it brings its page."""
    beyond = [scenario for scenario in obtained("rats") if scenario.observation.is_beyond_paper]
    return plan.files_of(RATS) + [file for s in beyond for file in report_files(s).values()]


def extras_files(wildcards):
    obtained("channels")
    return plan.files_of(EXTRAS)
